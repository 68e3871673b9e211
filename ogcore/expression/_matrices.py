"""Products, determinants and linear systems of matrices of expressions. Constants are never rounded."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ogcore.expression._expr import Expr, Rational, number, rational, real
from ogcore.expression._operands import ONE, ZERO, Objects, as_value, each, filled, is_sparse, is_total, objects, values
from ogcore.expression._refusals import refusal
from ogcore.machine._deadline import spend
from ogcore.machine._rounding import default_mode
from ogcore.values._array import IntervalArray
from ogcore.values._interval_type import Interval

# A determinant with unknowns in it has up to n * 2^(n - 1) products.
LARGEST_SYMBOLIC = 10
LARGEST_RESIDUAL = 2.0**-33

_MINUS_ONE = number(-1)


class Line(NamedTuple):
    """A row or a column."""

    entries: dict[int, Expr]  # by place, in order. Zeros are left out.
    is_sparse: bool  # then a zero that is left out is never multiplied, as in SciPy


def matmul(left: Any, right: Any) -> Objects:
    """left @ right. A term with a factor 0 is dropped if the other factor is defined everywhere."""
    left, right = _factor(left), _factor(right)
    if not (left.shape and right.shape) or left.shape[-1] != right.shape[-min(2, len(right.shape))]:
        raise ValueError(f"the shapes {left.shape} and {right.shape} do not fit in a matrix product")
    rows, columns = left.shape[-2:-1], right.shape[-1:] if len(right.shape) > 1 else ()
    if len(left.shape) > 2 or len(right.shape) > 2:
        stack = np.broadcast_shapes(left.shape[:-2], right.shape[:-2])
        lefts, rights = (np.broadcast_to(factor, stack + factor.shape[-2:]) for factor in (left, right))
        items = (item for index in np.ndindex(stack) for item in matmul(lefts[index], rights[index]).flat)
        return filled(items, stack + rows + columns)
    across, down = _rows(left), _rows(right.T if columns else right)
    doubts_across, doubts_down = _doubts(across, down, left.shape[-1]), _doubts(down, across, left.shape[-1])
    products = (
        _inner(row, column, row_doubts, column_doubts)
        for row, row_doubts in zip(across, doubts_across, strict=True)
        for column, column_doubts in zip(down, doubts_down, strict=True)
    )
    return filled(products, rows + columns)


def _factor(matrix: Any) -> Any:
    """Numbers stay numbers, so that a large matrix costs no more than its nonzero entries."""
    is_numeric = type(matrix) in (np.ndarray, np.matrix) and matrix.dtype.kind in "biuf"
    return matrix if is_sparse(matrix) else np.asarray(matrix) if is_numeric else values(matrix)


def _rows(matrix: Any) -> list[Line]:
    """Those of a matrix, or a vector as one row."""
    sparse = is_sparse(matrix)
    matrix = matrix if len(matrix.shape) == 2 else matrix.reshape(1, matrix.shape[0])
    if sparse:
        matrix = matrix.tocoo()
        order = np.lexsort((matrix.col, matrix.row))
        rows, columns, entries = matrix.row[order], matrix.col[order], matrix.data[order]
    else:
        with default_mode():
            is_kept = [rational(item) != 0 for item in matrix.flat] if matrix.dtype.kind == "O" else matrix != 0
        rows, columns = np.nonzero(np.reshape(is_kept, matrix.shape))
        entries = matrix[rows, columns]
    lines = [Line({}, sparse) for _ in range(matrix.shape[0])]
    for row, column, entry in zip(rows.tolist(), columns.tolist(), map(as_value, objects(entries)), strict=True):
        spend(1)
        known = lines[row].entries
        known[column] = known[column] + entry if column in known else entry
    return lines


def _doubts(lines: list[Line], others: list[Line], length: int) -> list[list[int]]:
    """For each line, the places of the entries that may be undefined, if the other factor has zeros to meet them."""
    if all(other.is_sparse or len(other.entries) == length for other in others):
        return [[] for _ in lines]
    return [[place for place, entry in line.entries.items() if not is_total(entry)] for line in lines]


def _inner(row: Line, column: Line, row_doubts: list[int], column_doubts: list[int]) -> Expr:
    total = None
    spend(min(len(row.entries), len(column.entries)) + 1)
    for place in min(row.entries, column.entries, key=len):
        if place in row.entries and place in column.entries:
            total = _plus_product(total, row.entries[place], column.entries[place])
    for line, doubts, other in ((row, row_doubts, column), (column, column_doubts, row)):
        for place in doubts:
            if place not in other.entries:
                total = _plus_product(total, ZERO, line.entries[place])
    return ZERO if total is None else total


def _plus_product(total: Expr | None, a: Expr, b: Expr) -> Expr:
    for factor, other in ((a, b), (b, a)):
        if type(factor.known) in (int, float) and factor.known in (1, -1):
            if factor.known == 1:
                return other if total is None else total + other
            return -other if total is None else total - other
    term = a**2 if a is b and a.op != "constant" else a * b
    return term if total is None else total + term


def determinant(matrix: Any) -> Expr:
    square = _square(matrix)
    exact = _rationals(square)
    return _minors(square)[(1 << len(square)) - 1] if exact is None else number(_eliminate(exact))


def solve(matrix: Any, right: Any) -> Objects:
    """It is undefined exactly where the matrix is singular."""
    square = _square(matrix)
    size, exact = len(square), _rationals(square)
    if size > LARGEST_SYMBOLIC and (inverse := _enclosed_inverse(square)) is not None:
        return matmul(inverse, right)
    if exact is not None:
        rows = [[*row, *(int(i == j) for j in range(size))] for i, row in enumerate(exact)]
        if not _eliminate(rows):
            raise np.linalg.LinAlgError("Singular matrix")
        return matmul(filled((number(item) for row in rows for item in row[size:]), square.shape), right)
    minors = _minors(square)
    quotient: Objects = matmul(_adjugate(square, minors), right) / filled([minors[(1 << size) - 1]], ())
    return quotient


def _enclosed_inverse(square: Objects) -> Objects | None:
    """For a matrix A of numbers whose exact inverse would take long. None unless the enclosure is sharp.

    Let R be any matrix, C = I - R A, and c the largest sum of magnitudes in a row of C. If c < 1, A is regular and its
    inverse is R + (C + C^2 + ...) R. So each entry is that of R, give or take c/(1 - c) times the largest
    magnitude in that column of R.
    """
    if not all(item.op == "constant" and item.known is not None for item in square.flat):
        return None
    matrix = IntervalArray(each(lambda item: item.value, square))
    with default_mode():
        try:
            guess = np.linalg.inv(matrix.mid)
        except np.linalg.LinAlgError:
            return None
        if not np.isfinite(guess).all():
            return None
        residual = np.eye(len(square)) - IntervalArray(guess) @ matrix
        c = abs(residual).sum(axis=1).hi.max()
        if not c < LARGEST_RESIDUAL:
            return None
        radii = (IntervalArray(abs(guess).max(axis=0)) * (Interval(c) / (1 - Interval(c)))).hi
        return each(real, objects(guess + IntervalArray(-radii, radii)))


def _square(matrix: Any) -> Objects:
    square = values(matrix)
    if square.ndim != 2 or square.shape[0] != square.shape[1]:
        raise np.linalg.LinAlgError(f"expected one square matrix, not the shape {square.shape}")
    return square


def _rationals(square: Objects) -> list[list[Any]] | None:
    rows = [[rational(item) for item in row] for row in square]
    return None if any(None in row for row in rows) else rows


def _eliminate(rows: list[list[Rational]]) -> Rational:
    """Gauss-Jordan elimination in place, on the first columns. It gives their determinant."""
    product: Rational = 1
    for k in range(len(rows)):
        chosen = next((i for i in range(k, len(rows)) if rows[i][k]), None)
        if chosen is None:
            return 0
        rows[k], rows[chosen] = rows[chosen], rows[k]
        pivot = Fraction(rows[k][k])
        product *= pivot if chosen == k else -pivot
        rows[k] = [item and item / pivot for item in rows[k]]
        for i, row in enumerate(rows):
            if i != k and row[k]:
                spend(8 * len(row))
                rows[i] = [item - row[k] * other if other else item for item, other in zip(row, rows[k], strict=True)]
    return product


def _minors(square: Objects) -> dict[int, Expr]:
    """For each choice of columns, by its bits, the determinant with as many of the first rows.

    Each is expanded along its last row, so there is no division and no pivot to choose.
    """
    size = len(square)
    if size > LARGEST_SYMBOLIC:
        raise refusal(
            f"a matrix with unknowns or intervals in it is inverted only up to {LARGEST_SYMBOLIC} rows. "
            "In place of y = solve(A, b), make y unknowns too, with the equations A @ y - b"
        )
    minors = {0: ONE}
    for count, row in enumerate(square.tolist(), 1):
        for columns in combinations(range(size), count):
            bits = sum(1 << column for column in columns)
            minors[bits] = _signed_sum(
                (count + place + 1, row[column], minors[bits - (1 << column)]) for place, column in enumerate(columns)
            )
    return minors


def _adjugate(square: Objects, above: dict[int, Expr]) -> Objects:
    """By Laplace's expansion, each cofactor is a sum of minors of the rows above it times minors of those below."""
    size = len(square)
    mirrored = _minors(square[::-1, ::-1])
    below = {int(f"{bits:0{size}b}"[::-1], 2): minor for bits, minor in mirrored.items()}
    adjugate = np.empty_like(square)
    for i, j in np.ndindex(size, size):
        others = [1 << column for column in range(size) if column != j]
        choices = ((sum(places), sum(others[k] for k in places)) for places in combinations(range(size - 1), i))
        parity, rest = i + j + i * (i - 1) // 2, sum(others)
        adjugate[j, i] = _signed_sum((parity + moves, above[bits], below[rest - bits]) for moves, bits in choices)
    return adjugate


def _signed_sum(terms: Iterable[tuple[int, Expr, Expr]]) -> Expr:
    """The sum of (-1)^k * a * b. A term with a factor 0 is dropped if the other factor is defined everywhere."""
    total = None
    for k, a, b in terms:
        spend(2)
        if not ((_is_zero(a) and is_total(b)) or (_is_zero(b) and is_total(a))):
            total = _plus_product(total, _MINUS_ONE if k % 2 else ONE, _plus_product(None, a, b))
    return ZERO if total is None else total


def _is_zero(item: Expr) -> bool:
    return item.known is not None and rational(item) == 0
