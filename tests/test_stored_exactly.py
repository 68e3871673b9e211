"""The second format of pickles, which keeps exact constants and bounds."""

import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

import ogcore as og
from ogcore.expression._digest import digests
from ogcore.expression._expr import as_expr
from ogcore.formats.domain import End, Side

DATA = Path(__file__).parent / "data"
TINY = Fraction(1, 10**20)
x, y = og.variables("x y")


def samples():
    """What tests/data/format2_*.pickle hold. Those files are never written again. Every kind of row is among them."""
    c, d = as_expr(og.Interval(1, 2)), as_expr(og.Interval(1, 2))
    former = pickle.loads((DATA / "format1_expr.pickle").read_bytes())
    shared = og.pi * x - Fraction(1, 3)
    expr = shared**2 + 0.1 * shared * (c - c + d) + Decimal("1e-5000") * y + og.chi(x, former, og.Interval.empty())
    box = {
        "x": (og.Function("4*pi").expr, og.Function("5*pi").expr),
        "y": Side(0, 1, End(as_expr(0), is_open=True), End(as_expr(1 - TINY))),
        "z": (og.pi, 2 * og.pi),
        "w": "0.1",
        "v": (0.1, None),
    }
    system = og.System("y <= p", box, objective="sign(sin(x)) + ceil(y) - floor(y)", parameters={"p": "0.3"})
    return {"expr": expr, "system": system}


def stored(kind):
    return pickle.loads((DATA / f"format2_{kind}.pickle").read_bytes())


def test_the_stored_expression():
    expr = samples()["expr"]
    assert str(stored("expr")) == str(expr) and digests([stored("expr")]) == digests([expr])


def test_the_stored_system():
    system, made = stored("system"), samples()["system"]
    assert (system.variables, system.parameters) == (made.variables, made.parameters)
    assert str(system.at(p=2).constraints) == "(y - 2 <= 0,)" and str(system.constraints) == "(y - 0.3 <= 0,)"
    assert (system.box == made.box).all() and (system._domain.inner == made._domain.inner).all()
    assert system._domain.digest == made._domain.digest
    least = og.minimize(system.at(p=2))
    assert least.success and least.fun == 1


@pytest.mark.parametrize("kind", ["expr", "system"])
def test_the_samples_are_of_the_second_format(kind):
    assert b'"version":2' in (DATA / f"format2_{kind}.pickle").read_bytes()
