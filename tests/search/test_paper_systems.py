"""The report's 17 systems, against their known solutions."""

import json

import numpy as np
import pytest

import ogcore as og
from support.shared import shared_path
from support.solving import holds

NAMES = """Brent ButcherA Caprasse DirectKin Eco9 Fourbar Geneig Hayes I5 Katsura Kin1 Pramanik Redeco8 Trigexp2 Trigo1
Virasoro Yamamura1""".split()  # noqa: SIM905
LONG = {"ButcherA", "Fourbar", "Virasoro"}


@pytest.mark.parametrize("name", [pytest.param(name, marks=[pytest.mark.slow] * (name in LONG)) for name in NAMES])
def test_auto_finds_every_solution_once(name):
    folder = shared_path("systems/paper")
    known = json.loads((folder / "solutions.json").read_text())[name]
    result = og.solve(og.read(folder / f"{name}.bch"), timeout=240)
    assert result.complete

    regular = known.get("regular", [])
    points = np.reshape(regular + known.get("border", []) + known.get("singular", []), (-1, len(result.variables)))
    points[np.abs(points) < 1e-40] = 0  # they were refined at 60 digits, which leaves a trace where the value is 0
    certified = holds(result.solutions[:, None], points)
    assert (certified.any(axis=0) | holds(result.undecided[:, None], points).any(axis=0)).all()
    assert (certified.sum(axis=1) == 1).all() and (certified.sum(axis=0) <= 1).all()
    assert certified[:, : len(regular)].sum() == len(regular)
