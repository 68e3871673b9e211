"""codac.pave with our Mohc, beside codac's own CtcInverse, on one equation at a time."""

import pickle
from dataclasses import asdict

import numpy as np
import pytest
from harness.codac_process import codac_process
from harness.programs import translate
from harness.systems import load_system, system_names
from harness.tables import Ratio, Table

import ogcore as og

SHORT = {
    "circle": ("x^2 + y^2 = 1", {"x": (-2, 2), "y": (-2, 2)}),
    "parabola": ("x^2 - 2*x - y = 0", {"x": (2, 6), "y": (-10, 30)}),
}
LONG = [name for name in ("Pramanik", "Fourbar", "cubics", "products") if name in system_names()]
CONTRACTORS = ["CtcInverse", "CtcInverse, not centred", "Mohc"]
LONGEST = 0.5  # seconds; the boxes are made smaller until a paving takes so long

VOLUMES = Table("codac.pave, volume left, in thousandths of the box", ["volume"], scale=1e3)
TIMES = Table(
    "codac.pave, ms to leave that volume",
    CONTRACTORS,
    [*(Ratio("CtcInverse", "Mohc", target=1.5, row=name) for name in LONG), Ratio(CONTRACTORS[1], "Mohc")],
    scale=1e3,
    note="The volume is the least that all three reach. Times are interpolated, on logarithmic scales, between "
    "pavings whose box widths differ by a factor of 1.41. Of a system, the first equation is taken.",
)
CROSSING = Table(
    "codac.pave on a short equation, µs for each box that is left",
    ["idle", "copying", *CONTRACTORS],
    [Ratio("CtcInverse", "Mohc"), Ratio("Mohc", "copying")],
    scale=1e6,
    note="'idle' is a contractor in Python that does nothing, and 'copying' one that only reads each side and sets it "
    "again. They are the floor that codac's callback sets. A paving makes about two calls for each box that it leaves.",
)


def pavings(request, kind, system):
    """(seconds, share of the volume) for ever smaller boxes."""
    sides = np.diff(system.box)
    problem = asdict(translate(system.functions[0])), pickle.dumps(system).hex()
    width, seconds = sides.max(), 0
    while seconds < LONGEST:
        width /= 2**0.5
        seconds, volume, _ = min(request("pave", kind, *problem, width) for _ in range(2))
        yield seconds, volume / sides.prod()


@pytest.mark.parametrize("name", [*SHORT, *LONG])
def test_pave(name):
    if name in SHORT:
        system = og.System(*SHORT[name])
    else:
        whole = load_system(name)
        system = og.System(whole.constraints[0], whole.box, variables=whole.variables)
    with codac_process() as request:
        ladders = {kind: np.array(list(pavings(request, kind, system))) for kind in CONTRACTORS}
    volume = max(ladder[:, 1].min() for ladder in ladders.values())
    assert 0 < volume < 1
    VOLUMES.enter(name, "volume", volume)
    for kind, ladder in ladders.items():
        seconds, volumes = np.log(ladder.T)
        TIMES.enter(name, kind, np.exp(np.interp(-np.log(volume), -np.minimum.accumulate(volumes), seconds)))


@pytest.mark.parametrize("name", SHORT)
def test_crossing(name):
    system = og.System(*SHORT[name])
    problem = asdict(translate(system.functions[0])), pickle.dumps(system).hex()
    size = np.diff(system.box).max()
    with codac_process() as request:
        rounds = [
            {
                kind: request("pave", kind, *problem, size / (4000 if kind in CONTRACTORS else 100))
                for kind in ("idle", "copying", *CONTRACTORS)
            }
            for _ in range(5)
        ]
    for kind in rounds[0]:
        seconds, _, count = min(found[kind] for found in rounds)
        assert count > 1000
        CROSSING.enter(name, kind, seconds / count)
