"""The codac adapter, against the real codac. Each test has a process of its own, as codac changes the rounding mode."""

import json
import subprocess
import sys
from fractions import Fraction
from importlib.util import find_spec

import numpy as np
import pytest

from support.solving import holds

pytestmark = pytest.mark.skipif(find_spec("codac") is None, reason="codac is not installed")

PRELUDE = """
import gc, json, codac, ogcore as og
from ogcore.interop.codac import contractor
def show(*boxes):
    print(json.dumps([None if box.is_empty() else [[side.lb(), side.ub()] for side in box] for box in boxes]))
def made(equation, kind=og.Mohc):
    return contractor(kind(og.System(equation, {"x": (-9, 9), "y": (-9, 9)})))
def box(*sides):
    return codac.IntervalVector([list(side) for side in sides])
"""


def run(program):
    ran = subprocess.run([sys.executable, "-c", PRELUDE + program], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    return [json.loads(line) for line in ran.stdout.splitlines()]


def test_contraction_is_in_place_and_returns_the_box():
    shown = run("""
parabola, x = made("x^2 - 2*x - y = 0"), box((2, 6), (-10, 30))
assert isinstance(parabola, codac.Ctc_IntervalVector) and parabola.size() == 2 and parabola.contract(x) is x
show(x, parabola.contract(box((2, 6), (25, 30))), parabola.contract(codac.IntervalVector.empty(2)))
show(made("x^2 + y^2 = 25").contract(codac.IntervalVector(2)), made("3*x = 1").contract(codac.IntervalVector(2)))
""")
    assert shown[0] == [[[2, 6], [0, 24]], None, None]
    assert shown[1] == [[[-5, 5], [-5, 5]], [[0.3333333333333333, 0.33333333333333337], [-np.inf, np.inf]]]


def test_compositions_outlive_their_parts():
    shown = run("""
v = codac.VectorVar(2)
theirs = codac.CtcInverse(codac.AnalyticFunction([v], v[1]), codac.Interval(2, 3))
composed = [made("x = 1") & made("y = x + 1"), made("x = 1") | made("x = 4", og.HC4),
            made("x = 1") & theirs, theirs & made("x = y"), theirs | made("y = 7"),
            codac.CtcFixpoint(made("x = 1") & made("y = 2*x", og.BoxConsistency) & made("y = 2"))]
gc.collect()
show(*(c.contract(box((-9, 9), (-9, 9))) for c in composed))
""")
    x_and_y = [
        ([1, 1], [2, 2]),
        ([1, 4], [-9, 9]),
        ([1, 1], [2, 3]),
        ([2, 3], [2, 3]),
        ([-9, 9], [2, 7]),
        ([1, 1], [2, 2]),
    ]
    assert list(map(tuple, shown[0])) == x_and_y


def test_a_paving_covers_the_curve():
    program = 'show(*codac.pave(box((-2, 2), (-2, 2)), made("x*x + y*y = 1"), 0.05).boxes(codac.PavingOut.outer))'
    boxes = np.array(run(program)[0])
    exact = np.vectorize(Fraction)(boxes)
    for t in (Fraction(k, 13) for k in range(-40, 41)):
        x, y = (1 - t * t) / (1 + t * t), 2 * t / (1 + t * t)
        assert any(x_lo <= x <= x_hi and y_lo <= y <= y_hi for (x_lo, x_hi), (y_lo, y_hi) in exact)
    assert not holds(boxes, (0.6, 0.6)).any() and np.diff(boxes).prod(axis=1).sum() < 0.3


def test_bad_arguments():
    shown = run("""
for attempt in (lambda: contractor("x"), lambda: made("x = y").contract([[0, 1], [0, 1]]),
                lambda: made("x = y").contract(codac.IntervalVector(3))):
    try:
        attempt()
    except (TypeError, ValueError) as error:
        print(json.dumps(str(error)))
""")
    assert "expected a contractor" in shown[0] and "IntervalVector, not list" in shown[1] and "has 3 sides" in shown[2]
