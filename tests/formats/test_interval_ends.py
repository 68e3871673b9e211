"""A function of an interval, as a domain or after `in`, is the set of its values and not an enclosure of that."""

import io
import math
import pickle
import random
from fractions import Fraction

import pytest

import ogcore as og
from ogcore.expression._digest import digests

gmpy2 = pytest.importorskip("gmpy2")


def systems(interval, constraint):
    yield og.read(io.StringIO(f"variables x in {interval}; constraints {constraint}; end"))
    yield og.read(io.StringIO(f"variables x; constraints x in {interval}; {constraint}; end"))
    yield og.System([f"x in {interval.replace('oo]', '∞]').replace('-oo', '-∞')}", constraint], {"x": (-9, 9)})


@pytest.mark.parametrize(
    ("interval", "equation", "count"),
    [
        ("sqrt([2, 3])", f"x = {Fraction(og.sqrt(2).lo)}", 0),
        ("[0.1, 0.2]^2", f"x = {Fraction(og.Interval('0.01').lo)}", 0),
        ("[-0.1, 0.2]^2", "x = 0", 1),
        ("[-0.1, 0.2]^2", "x = 0.04 + 1e-20", 0),
        ("floor([0, 0.99999999999999999999])", "x = 1", 0),
        ("sin([0, 3])", "x = 1", 1),
        ("sin([0, pi/2 - 1e-17])", "x = 1", 0),
        ("cos([1, oo])", "x = -1", 1),
        ("exp([-oo, 0.1])", "x = 0.5", 1),
        ("2*[0.1, oo]", f"x = {Fraction(og.Interval('0.2').lo)}", 0),
        ("gamma([2, 3 - 1e-20])", "x = 2", 0),
    ],
)
def test_a_root_at_an_end(interval, equation, count):
    for system in systems(interval, equation):
        assert len(og.solve(system).solutions) == count


def test_planted_ends():
    """The outer box holds the values at many points, and the inner one is within their hull."""
    functions = {
        "sqrt({})": gmpy2.sqrt, "exp({})": gmpy2.exp, "1/log(9 + {})": lambda x: 1 / gmpy2.log(9 + x),
        "sin({})": gmpy2.sin, "cos({})": gmpy2.cos, "cosh({} - 2)": lambda x: gmpy2.cosh(x - 2),
        "({} - 2)^2": lambda x: (x - 2) ** 2, "abs({} - 2)": lambda x: abs(x - 2), "2^{}": gmpy2.exp2,
        "erfc({})": gmpy2.erfc, "gamma({})": gmpy2.gamma,
    }  # fmt: skip
    rng = random.Random(0)
    with gmpy2.context(precision=200):
        turns = [k * gmpy2.const_pi() / 2 for k in range(1, 6)] + [gmpy2.mpfr(2), gmpy2.mpfr("1.46163214496836234")]
        for text, function in [*functions.items()] * 10:
            lo, hi = sorted(rng.sample(range(1, 80), 2))
            ends = gmpy2.mpfr(lo) / 10, gmpy2.mpfr(hi) / 10
            values = [function(x) for x in (*ends, *(x for x in turns if ends[0] < x < ends[1]))]
            values = [round(value) if abs(value - round(value)) < 1e-50 else value for value in values]
            interval = text.format(f"[{lo}/10, {hi}/10]")
            domain = next(systems(interval, "x = 0"))._domain
            (outer,), (inner,), slack = domain.outer.tolist(), domain.inner.tolist(), gmpy2.mpfr(10) ** -50
            assert outer[0] - slack <= min(values) <= inner[0] + slack, interval
            assert inner[1] - slack <= max(values) <= outer[1] + slack, interval
            assert domain.end(0).enclosure.lo - slack <= min(values), interval
            assert max(values) <= domain.end(1).enclosure.hi + slack, interval
            if "gamma" not in text:
                assert math.isclose(inner[0], outer[0], abs_tol=1e-13) and math.isclose(inner[1], outer[1]), interval


def test_ends_that_are_known_by_an_enclosure_are_told_apart():
    exprs = [og.System(f"x in gamma([2.1, 3 - {n}e-30])", {"x": (0, 9)}).constraints[1].expr for n in (1, 2)]
    found = [digests([expr]) for expr in exprs]
    assert found[0] != found[1] and [digests([pickle.loads(pickle.dumps(expr))]) for expr in exprs] == found
