"""Everything in examples/ runs, and finds what its comment says."""

import runpy
from collections import Counter
from functools import partial

import gmpy2
import numpy as np
import pytest

import ogcore as og
from support.shared import CHECKOUT

EXAMPLES = CHECKOUT / "examples"
SOLUTIONS = {"bratu": 2, "circle_and_cubic": 6, "henon_orbits": 248, "robot_arm": 2}


def test_no_system_is_left_out():
    assert {path.stem for path in EXAMPLES.glob("*.bch")} == {*SOLUTIONS, "ring"}


@pytest.mark.parametrize("name", SOLUTIONS)
def test_system(name):
    result = og.solve(og.read(EXAMPLES / f"{name}.bch"))
    assert (result.complete, len(result.solutions), len(result.undecided)) == (True, SOLUTIONS[name], 0)


def test_ring():
    """A half turn maps the part above the wave onto the part below, so the area is half the ring's, 3 pi / 2."""
    result = og.solve(og.read(EXAMPLES / "ring.bch"), precision=0.02)
    inner, border = ((boxes[..., 1] - boxes[..., 0]).prod(axis=1).sum() for boxes in (result.inner, result.undecided))
    assert result.complete and 4.3 < inner < 4.712 and 4.713 < inner + border < 5.1


def test_critical_points(capsys):
    runpy.run_path(str(EXAMPLES / "critical_points.py"))
    kinds = Counter(line.split()[0] for line in capsys.readouterr().out.splitlines()[1:])
    assert kinds == {"minimum": 4, "saddle": 4, "maximum": 1}


def test_neural_network():
    found = runpy.run_path(str(EXAMPLES / "neural_network.py"))
    exact, grid = found["exact"], np.linspace(-1, 1, 41)
    samples = [found["network"](np.array([a, b])) for a in grid for b in grid]
    assert exact.converged and exact.outer in found["layerwise"]
    assert min(samples) - 0.05 < exact.outer.lo <= min(samples) and max(samples) <= exact.outer.hi < max(samples) + 0.05


def changes_sign(residual, root):
    """By MPFR, between the ends of a narrow interval."""
    with gmpy2.context(precision=200):
        return root.width < 1e-8 and residual(gmpy2.mpfr(root.lo)) * residual(gmpy2.mpfr(root.hi)) <= 0


def test_pipe_friction():
    def colebrook(reynolds, f):
        return 1 / gmpy2.sqrt(f) + 2 * gmpy2.log10(1e-4 / 3.7 + 2.51 / (reynolds * gmpy2.sqrt(f)))

    factors = runpy.run_path(str(EXAMPLES / "pipe_friction.py"))["factors"]
    assert len(factors) == 3 and all(changes_sign(partial(colebrook, key), f) for key, f in factors.items())


def test_kepler():
    def kepler(mean, angle):
        return angle - gmpy2.mpq(967, 1000) * gmpy2.sin(angle) - float(mean)

    anomalies = runpy.run_path(str(EXAMPLES / "kepler.py"))["anomalies"]
    assert len(anomalies) == 13 and all(changes_sign(partial(kepler, key), angle) for key, angle in anomalies.items())
