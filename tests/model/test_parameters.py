"""Systems with parameters: each must be the system that has the values written in."""

import pickle
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import ogcore as og
from ogcore.model import _parameters
from support.reading import exact_value

x, p = og.variables("x p")
BOX = {"x": (-10, 10)}


def centres(system):
    result = og.solve(system)
    assert result.complete and not len(result.undecided)
    return result.solutions.mean(axis=2).round(9).ravel().tolist()


@pytest.mark.parametrize("source", ["x^2 = p", x**2 == p, lambda x, p: x**2 - p, lambda p, t: t**2 - p])
def test_a_sweep(source):
    system = og.System([source], BOX, parameters={"p": 4})
    assert [centres(system.at(p=value)) for value in (9, -1, "6.25")] == [[-3, 3], [], [-2.5, 2.5]]
    assert centres(system) == [-2, 2] and system.parameters == {"p": og.Interval(4)}


@pytest.mark.parametrize("tenth", ["0.1", "1/10", Fraction(1, 10), Decimal("0.1"), "0.2/2"])
def test_a_value_is_exact(tenth):
    system = og.System("x^2 = p", {"x": (0, 1)}, parameters={"p": tenth})
    ((lo, hi),) = og.solve(system).solutions[0]
    assert Fraction(lo) ** 2 < Fraction(1, 10) < Fraction(hi) ** 2
    assert exact_value(system.constraints[0].expr, {"x": 0}) == Fraction(-1, 10)


@pytest.mark.parametrize("value", [(1, 4), [1, 4], "[1, 4]", og.Interval(1, 4)])
def test_a_value_may_be_an_interval(value):
    system = og.System("x^2 = p", BOX, parameters={p: 2}).at({p: value})
    assert (
        system.functions[0].enclose([0]) == og.Function(system.constraints[0].expr).enclose([0]) == -og.Interval(1, 4)
    )


def test_rebound_tapes_agree_with_new_ones():
    """Through changes of sign, zeros and poles, which a tape would otherwise fix when it is compiled."""
    formulas = [
        "p*x^2 - q*x",
        "x/p + sqrt(q)*x",
        "-(p*q)*sin(x) + p",
        "x^p",
        "q^x",
        "floor(10*p)*x",
        "chi(q, x, log(p))",
    ]
    system = og.System(formulas, BOX, objective="x*p", parameters={"p": 1, "q": 1})
    rng = random.Random(1)
    for _ in range(60):
        values = {name: rng.choice(["-2", "0", "0.1", "2", "[-1, 3]"]) for name in "pq"}
        system = system.at(**values)
        for formula, function in zip([*formulas, "x*p"], [*system.functions, system.objective], strict=True):
            written = formula.replace("sqrt", "R").replace("p", f"({values['p']})").replace("q", f"({values['q']})")
            fresh, side = og.Function(written.replace("R", "sqrt"), "x"), [sorted(rng.sample(range(-3, 4), 2))]
            assert str(function.expr) == str(fresh.expr)
            ours, theirs = function.enclose(side, "natural"), fresh.enclose(side, "natural")
            assert ours.is_empty if theirs.is_empty else tuple(ours) == pytest.approx(tuple(theirs), abs=1e-14)
            for end in side[0]:
                value = fresh.enclose([end])
                assert value.is_empty or not (value & function.enclose(side)).is_empty


def test_an_integer_exponent_allows_a_negative_base():
    system = og.System("x^p = 4", {"x": (-5, 20)}, parameters={"p": 0.5})
    assert (centres(system), centres(system.at(p=2))) == ([16], [-2, 2])


def test_nothing_is_compiled_again(monkeypatch):
    system = og.System(["x^2 = p", "x >= 0"], BOX, parameters={"p": 4})
    first = system.functions
    monkeypatch.setattr(_parameters, "functions_of", None)
    monkeypatch.setattr(_parameters, "rebuild", None)
    second = system.at(p=9).functions
    assert second[1] is first[1] and (first[0].enclose([0]).lo, second[0].enclose([0]).lo) == (-4, -9)


def test_arrays_of_parameters():
    u, b = og.variables("u b", shape=2)
    for source in (u == b, lambda u, b: u - b):
        system = og.System(source, {"u": [(-9, 9)] * 2}, parameters={"b": np.array([1.0, 2.0])})
        assert centres(system) == [1, 2] and centres(system.at(b=[4, "3"])) == [4, 3]
        assert centres(system.at(b=5)) == [5, 5] and centres(system.at({b[1]: 7})) == [1, 7]
        assert system.at(b=[(0, 1), (2, 3)]).parameters == {"b[0]": og.Interval(0, 1), "b[1]": og.Interval(2, 3)}
        with pytest.raises(ValueError, match=r"parameter 'b'.*shape \(2,\)"):
            system.at(b=[1, 2, 3])
    system = og.System(lambda u, A: A @ u - 1, {"u": [(-9, 9)] * 2}, parameters={"A": np.diag([2, 4])})
    assert centres(system) == [0.5, 0.25] and centres(system.at(A=[[0, 1], [-1, 0]])) == [-1, 1]


def test_pickles_keep_the_parameters():
    system = og.System("x^2 = p*q[1]", BOX, objective="p*x", parameters={"p": "pi", "q": [1, 2, 3]}).at(p="0.5")
    copy = pickle.loads(pickle.dumps(system))
    assert copy.parameters == system.parameters and str(copy.constraints) == str(system.constraints)
    assert centres(og.System(copy.at(p=2).constraints, BOX)) == [-2, 2]
    assert copy.at(p=3).objective.enclose([2]) == og.Interval(6)


def test_a_checkpoint_is_for_one_value(tmp_path):
    system = og.System("x^2 = p", BOX, parameters={"p": 4})
    og.solve(system, checkpoint=tmp_path / "state")
    with pytest.raises(ValueError, match="another system"):
        og.solve(system.at(p=9), checkpoint=tmp_path / "state")


@pytest.mark.parametrize(
    ("values", "error", "message"),
    [
        ({"rate": 1}, ValueError, "unknown parameter 'rate'. Did you mean 'rates'"),
        ({"rates": np.nan}, ValueError, "parameter 'rates'.*NaN"),
        ({"rates": np.inf}, ValueError, "parameter 'rates'"),
        ({"rates": None}, TypeError, "None"),
        ({"rates": 1j}, TypeError, "imaginary"),
        ({"rates": np.ma.masked}, ValueError, "masked"),
        ({"rates": og.Interval.empty()}, ValueError, "empty"),
        ({"rates": "1/0"}, ValueError, "parameter 'rates'"),
        ({"rates": x}, ValueError, "variable"),
        ({"rates": np.zeros(3)}, ValueError, "shape"),
    ],
)
def test_bad_values(values, error, message):
    with pytest.raises(error, match=message):
        og.System("x = rates", BOX, parameters={"rates": 1}).at(**values)


def test_bad_declarations():
    with pytest.raises(ValueError, match="both a variable and a parameter"):
        og.System("x", BOX, parameters={"x": 1})
    with pytest.raises(ValueError, match="without parameters"):
        og.System("x", BOX).at(p=1)
    with pytest.raises(TypeError, match="map each name"):
        og.System("x = p", BOX, parameters=["p"])
