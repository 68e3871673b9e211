"""Arrays of unknowns in boxes, systems and callables."""

import numpy as np
import pytest

import ogcore as og
from support.reading import residuals

x = og.variables("x", shape=3)
y = og.variables("y")
SIDES = [[0, 1], [2, 3], [4, 5]]


@pytest.mark.parametrize(
    "sides",
    [SIDES, np.array(SIDES), tuple(map(tuple, SIDES)), og.IntervalArray([0, 2, 4], [1, 3, 5])]
    + [[og.Interval(0, 1), (2, 3), "[4, 5]"], np.array([og.Interval(*side) for side in SIDES])],
)
def test_an_array_takes_a_side_for_each_element(sides):
    assert og.System(x @ x == 1, {"x": sides}).box.tolist() == SIDES
    assert og.System(lambda x: x[0] - x[2], {"x": sides}).box.tolist() == SIDES
    assert og.Function(x[0] + 10 * x[2]).enclose({"x": sides}) == og.Interval(40, 51)


@pytest.mark.parametrize("side", [(-2, 2), [-2, 2], np.array([-2, 2]), og.Interval(-2, 2), "[-2, 2]"])
def test_one_side_serves_all_elements(side):
    system = og.System([x[0] <= y], {"y": (0, 1), "x": side, x[1]: (0, None)})
    assert system.variables == ("y", "x[0]", "x[1]", "x[2]")
    assert system.box.tolist() == [[0, 1], [-2, 2], [0, np.inf], [-2, 2]]
    assert og.Function(x.sum()).enclose({"x": side}) == og.Interval(-6, 6)


def test_matrix_constraints():
    matrix = np.array([[1, 1, 0], [0, 1, -1]])
    result = og.solve(og.System([matrix @ x == 0, x @ x == 3, x[:1] >= 0], {"x": (-2, 2)}))
    assert result.complete and result.solutions.mean(axis=2).round(9).tolist() == [[1, -1, -1]]


def test_a_matrix_of_unknowns():
    root = og.variables("R", shape=(2, 2))
    system = og.System(root @ root == [[7, 10], [15, 22]], {"R": (0.9, 5)})
    assert og.solve(system).solutions.mean(axis=2).round(9).tolist()[0] == [1, 2, 3, 4]
    box = np.arange(8).reshape(2, 2, 2)
    assert og.System(lambda R: R[1, 0], {"R": box}).functions[0].enclose({"R": box}) == og.Interval(4, 5)


def test_the_size_comes_from_text_too():
    assert og.System("v[0] + v[2] = 1", {"v": (0, 1)}).variables == ("v[0]", "v[1]", "v[2]")


def test_callables_receive_arrays():
    box = {"x": SIDES, "y": (0, 1)}
    for function in (lambda x, y: x - y, lambda y, x: x - y, lambda u, v: u - v, lambda z: z[:3] - z[3]):
        assert residuals(og.System(function, box), 1, 2, 3, 10) == [-9, -8, -7]
    for function in (lambda x: x @ [1, 2, 3], lambda v: v @ [1, 2, 3], lambda a, b, c: a + 2 * b + 3 * c):
        assert og.Function(function, x).enclose([1, 10, 100]) == og.Interval(321)
    assert og.Function(lambda v: v[0] - v[1], "a b").enclose([5, 1]) == og.Interval(4)
    assert og.System([], [(0, 1)] * 4, variables=[y, x]).variables == ("y", "x[0]", "x[1]", "x[2]")


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: og.System(x == 0, {"x": SIDES[:2]}), ValueError, r"shape \(3,\).*shape \(2,\)"),
        (lambda: og.System(x == 0, {"x": SIDES * 2}), ValueError, r"shape \(3,\).*shape \(6,\)"),
        (lambda: og.Function(x.sum()).enclose({"x": SIDES[:2]}), ValueError, "shape"),
        (lambda: og.System(x == 0, {"x": [(0, 1), (3, 2), (0, 1)]}), ValueError, r"'x\[1\]'"),
        (lambda: og.System(x == 0, {"x": np.ma.array(SIDES, mask=np.eye(3, 2))}), ValueError, "masked"),
        (lambda: og.System(x == 0, {"x": np.full((3, 2), np.nan)}), ValueError, "NaN"),
        (lambda: og.System([x[2], og.variables("x", shape=2)], {"x": (0, 1)}), ValueError, "two arrays"),
        (lambda: og.Function(x[0] + x[1]).enclose({"x": [og.pi, og.pi]}), TypeError, "IntervalArray"),
        (lambda: og.Function(x + 1), TypeError, "VectorFunction"),
    ],
)
def test_refusals(make, error, message):
    with pytest.raises(error, match=message):
        make()


def test_diff():
    assert og.Function(og.diff(x[0] ** 3 * x[1], x[0]), x).enclose([2, 5, 0]) == og.Interval(60)
    assert str(og.diff("a*b", "b")) == "a" and str(og.diff(y, x[0])) == "0"
    jacobian = og.diff(np.array([[1, 2, 3], [4, 5, 6]]) @ x**2, x)
    assert [[og.Function(e, x).enclose([1, 1, 10]).lo for e in row] for row in jacobian] == [[2, 4, 60], [8, 10, 120]]
    assert og.diff(og.diff(np.prod(x), x), x).shape == (3, 3)
    with pytest.raises(ValueError, match="not a variable"):
        og.diff(y, y + 1)


def test_sympys_arrays_and_clashes():
    sympy = pytest.importorskip("sympy")
    a, b = sympy.IndexedBase("a"), sympy.IndexedBase("b")
    system = og.System([a[0] - a[1], b[0, 1] - 1], {a: (0, 1), "b": (2, 3)})
    assert system.variables == ("a[0]", "a[1]", "b[0,0]", "b[0,1]") and system.box[:, 0].tolist() == [0, 0, 2, 2]
    plain, positive = sympy.Symbol("t"), sympy.Symbol("t", positive=True)
    attempts = [
        lambda: og.System([plain - 1], {positive: (0, 3)}),
        lambda: og.System([plain - 1], {"t": (0, 3)}, objective=positive),
        lambda: og.System([sympy.Symbol("s") - plain], {"s": (0, 3)}, parameters={positive: 1}),
        lambda: og.roots([plain - 1, positive - 2], [(0, 3)]),
        lambda: og.Function(plain, [positive]),
    ]
    for attempt in attempts:
        with pytest.raises(ValueError, match="'t'"):
            attempt()
