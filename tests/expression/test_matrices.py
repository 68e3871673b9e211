"""Linear systems of expressions, against SymPy's exact inverse."""

from fractions import Fraction

import numpy as np
import pytest
import sympy

import ogcore as og
from ogcore.expression._expr import as_expr, postorder, rational, substituted


@pytest.mark.parametrize("size", range(1, 8))
@pytest.mark.parametrize("share_of_zeros", [0, 0.5])
def test_an_inverse_is_exact_at_rational_points(size, share_of_zeros):
    rng = np.random.default_rng(size)
    pattern = (rng.random((size, size)) >= share_of_zeros) | np.eye(size, dtype=bool)
    values = rng.integers(1, 1000, (size, size)) * pattern
    unknowns = og.variables("a", shape=(size, size))
    inverse = np.linalg.inv(np.where(pattern, unknowns, 0))
    point = {unknowns[index].value: as_expr(int(values[index])) for index in np.ndindex(size, size)}
    found = [rational(item) for item in substituted([as_expr(item) for item in inverse.flat], point)]
    assert found == [Fraction(item.p, item.q) for item in sympy.Matrix(values.tolist()).inv()]


def test_the_cofactors_of_ten_rows_share_their_minors():
    solution = np.linalg.solve(og.variables("a", shape=(10, 10)), np.ones(10))
    assert sum(node.op == "mul" for node in postorder(*solution)) <= 3 * 10 * 2**9
