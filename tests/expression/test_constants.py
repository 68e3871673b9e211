"""Two constants are equal if they are the same number, and never because they have the same enclosure."""

import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

import ogcore as og
from ogcore import _stored
from ogcore.expression._digest import digests
from ogcore.expression._expr import as_expr
from ogcore.expression._pickles import encode_expressions

DATA = Path(__file__).parent.parent / "data"
NEAR_PI = "(3.14159265358979323*(1+1e-1000)*(1+1e-1000)*(1+1e-1000))"  # 8.4e-18 below it, and too long to keep
x = og.variables("x")


def again(item):
    return pickle.loads(pickle.dumps(item))


def near_pi_system():
    return og.System(f"pi*x - {NEAR_PI}*x >= 1e-18", {"x": (1, 2)})


@pytest.mark.parametrize(
    "make",
    [
        near_pi_system,
        lambda: again(near_pi_system()),
        lambda: pickle.loads((DATA / "released" / "near_pi.pickle").read_bytes()),
        lambda: again(pickle.loads((DATA / "released" / "near_pi.pickle").read_bytes())),
    ],
)
def test_a_number_with_the_enclosure_of_pi_is_not_pi(make):
    assert og.solve(make(), precision=0.1).hull.tolist() == [[1, 2]]
    system = make()
    least = og.minimize(system.constraints[0].expr, {"x": (1, 2)}, timeout=0.05).minimum
    assert Fraction("7.4626e-18") in least


def test_only_pi_is_printed_as_pi():
    for expr in (og.pi * x, og.Function("pi*x").expr):
        assert str(expr) == str(again(expr)) == "pi*x"
    for expr in (og.Interval(*og.pi) * x, og.Function(f"{NEAR_PI}*x").expr):
        assert "pi" not in str(expr) + str(again(expr))


def test_pi_cancels_after_pickling_too():
    system = og.System(og.pi * x - og.Function("pi*x").expr >= Fraction(1, 10**18), {"x": (1, 2)})
    assert og.solve(system).hull is None and og.solve(again(system)).hull is None


def test_pi_of_the_first_format_is_still_printed_so():
    expr = pickle.loads((DATA / "format1_expr.pickle").read_bytes())
    assert "2*pi" in str(expr) and str(again(expr)) == str(expr)


def test_digests_tell_constants_apart_and_outlast_pickling():
    c, d = as_expr(og.Interval(1, 2)), as_expr(og.Interval(1, 2))
    term = c * x
    exprs = [
        *(x - n for n in (2**60 + 1, 2**60 + 2, Fraction(1, 3), Fraction(1, 3) + Fraction(1, 10**30))),
        *(x - Decimal(text) for text in ("1e-5000", "2e-5000")),
        *(og.Function(f"x - {text}").expr for text in ("pi", NEAR_PI, f"({NEAR_PI[1:-1]}*1)*(1+1e-1000)")),
        *(og.Function(f"x - (1+1e-1000)*(1+1e-1000)*(1+{n}e-1000)").expr for n in (1, 2)),
        x - og.Interval(*og.pi),
        *(term - term, c * x - c * x, c * x - d * x),
    ]
    found = [digests([expr])[0] for expr in exprs]
    assert len(set(found)) == len(exprs)
    assert [digests([again(expr)])[0] for expr in exprs] == found


def test_digests_do_not_depend_on_the_spelling():
    text = og.Function("(x + 0.1)*(x + 0.1) - 2*pi*x").expr
    shared = x + Fraction(1, 10)
    assert digests([text]) == digests([shared * shared - 2.0 * as_expr(og.pi) * x])


def test_a_newer_table_of_nodes_is_refused():
    with pytest.raises(ValueError, match="newer"):
        _stored.restore(_stored.seal("expr", {**encode_expressions([x]), "version": 3}))


def test_the_method_abs():
    assert str(x.abs()) == str(abs(x)) == "abs(x)"
