"""Systems made in Python."""

import numpy as np
import pytest

import ogcore as og
from support.reading import residuals

x, y = og.variables("x y")
BOX = {"y": (0, 1), "x": "[-0.1, 2]"}


def test_every_form_of_constraint():
    sources = ["x^2 = y", "x == 1", "x - 2*y", "x > y", "x in [1, 7]", "integer(x/2)", x <= y, x * y]
    system = og.System([*sources, lambda x: x < 1, lambda x, y: [x + y, y >= 1], og.Function("x + 1")], BOX)
    assert system.variables == ("y", "x")
    assert residuals(system, 3, 5) == [22, 4, -1, 2, 4, -2, 2.5, 2, 15, 4, 8, 2, 6]
    relations = " ".join(constraint.relation for constraint in system.constraints)
    assert relations == "== == == > >= <= integer <= == < == >= =="
    assert [f.enclose([3, 5]).lo for f in system.functions] == residuals(system, 3, 5)
    assert {f.variables for f in system.functions} == {("y", "x")}
    assert system.functions is system.functions and system.objective is None


@pytest.mark.parametrize("one", ["x = 1", x == 1, x - 1, lambda x: x - 1])
def test_one_constraint_needs_no_list(one):
    assert residuals(og.System(one, {x: (0, 1)}), 5) == [4]


def test_the_box_is_outward_and_read_only():
    system = og.System([], BOX)
    assert system.box.tolist() == [[0, 1], [-0.1, 2]]
    with pytest.raises(ValueError, match="read-only"):
        system.box[0, 0] = 5
    with pytest.raises(AttributeError):
        system.box = None
    mine = np.array([[0.0, 1.0]])
    system = og.System("x", mine, variables=["x"])
    mine[0, 0] = -5
    assert system.box.tolist() == [[0, 1]]


def test_residuals():
    system = og.System(["x^2 - x = p", "x*y <= 1"], BOX, parameters={"p": 1}).at(p=3)
    assert system.residuals is system.residuals and system.residuals.variables == ("y", "x")
    assert system.residuals.enclose(BOX).tolist() == [f.enclose(BOX) for f in system.functions]
    assert system.residuals(2, 5).lo.tolist() == [17, 9]
    assert og.System([], BOX).residuals.enclose(BOX).shape == (0,)


def test_objective():
    system = og.System([], BOX, objective="x - y")
    assert system.objective.enclose([1, 5]) == og.Interval(4)
    assert repr(system) == "<System of 0 constraints in 2 variables, with an objective>"


@pytest.mark.parametrize(
    ("constraints", "box", "error", "message"),
    [
        (["x", "x + z"], BOX, og.ParseError, "constraint 2, line 1, column 5: unknown variable 'z'"),
        ([x + y], {"x": 1}, ValueError, "unknown variable 'y'"),
        (["0 <= x <= 1"], BOX, og.ParseError, "chained"),
        (["x != 1"], BOX, og.ParseError, "not equal"),
        ([x, False], BOX, TypeError, "constraint 2"),
        ([None], BOX, TypeError, "NoneType"),
        (["x"], {"x": (1, 0)}, ValueError, "'x'"),
        (["x"], {"x": 1, x: 2}, ValueError, "twice"),
        (["x"], [(0, 1)], TypeError, "variables="),
        ([], {}, ValueError, "at least one"),
    ],
)
def test_refusals(constraints, box, error, message):
    with pytest.raises(error, match=message):
        og.System(constraints, box)
