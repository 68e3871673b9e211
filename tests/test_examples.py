"""Everything in examples/ runs, and finds what its comment says."""

import runpy
from collections import Counter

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
