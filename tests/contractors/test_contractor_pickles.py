"""Pickles of contractors, and the stored pickle of a result."""

import copy
import pickle
import subprocess
import sys
from math import inf
from pathlib import Path

import numpy as np
import pytest

import ogcore as og
from ogcore import _stored
from ogcore.model._pickles import encode_system
from support.modes import HOSTILE_MODES, host_mode

DATA = Path(__file__).parents[1] / "data"
SYSTEM = og.System(["x^2 - 2*x - y = 0.1", "x*y = 20", "y >= 0"], {"x": (3, 4.5), "y": (3, 8)})


def samples():
    """What tests/data/format1_contractors.pickle holds. That file is never written again."""
    return [
        og.HC4(SYSTEM, ratio=1 / 3),
        og.BoxConsistency(SYSTEM, "taylor", epsilon=0.03, ratio=0.2),
        og.Mohc(SYSTEM, False, epsilon=0.01, tau=0.7, ratio=0.3),
        og.Newton(SYSTEM, max_width=inf, hansen=False),
        og.ThreeBCID(og.Mohc(SYSTEM, True, epsilon=0.1, tau=None, ratio=0.5), slices=3, middle_slices=2),
        og.ACID(og.ThreeBCID(og.HC4(SYSTEM, ratio=0.5), slices=2, middle_slices=1), slices=4, middle_slices=3),
    ]


each_sample = pytest.mark.parametrize("contractor", samples(), ids=lambda contractor: type(contractor).__name__)


def described(contractor):
    system = contractor.system
    return repr(contractor), str(system.constraints), system.box.tobytes(), contractor.contract(system.box).tobytes()


def test_every_public_contractor_has_a_sample():
    public = [getattr(og, name) for name in og.__all__]
    kinds = {item for item in public if isinstance(item, type) and issubclass(item, og.Contractor)}
    assert {type(contractor) for contractor in samples()} == kinds - {og.Contractor}


@each_sample
def test_round_trip(contractor):
    for protocol in (0, 2, pickle.HIGHEST_PROTOCOL):
        assert described(pickle.loads(pickle.dumps(contractor, protocol))) == described(contractor)
    assert described(copy.copy(contractor)) == described(copy.deepcopy(contractor)) == described(contractor)


def test_the_stored_contractors_of_format_1():
    stored = pickle.loads((DATA / "format1_contractors.pickle").read_bytes())
    assert list(map(described, stored)) == list(map(described, samples()))


def test_the_stored_result_of_format_1():
    """It answers x^2 * (x^2 - 2) = 0 on [-2, 2]."""
    result = pickle.loads((DATA / "format1_result.pickle").read_bytes())
    assert isinstance(result, og.Result) and result.complete and result.precision == 1e-6
    assert result.variables == ("x",) and result.box.tolist() == [[-2, 2]]
    assert result.solutions.tolist() == [
        [[-1.4142135623730951, -1.414213562373095]],
        [[1.414213562373095, 1.4142135623730951]],
    ]
    assert result.undecided.tolist() == [[[0.0, 0.0]]]
    assert result.inner.shape == result.pending.shape == (0, 1, 2)


def test_another_process_gives_the_same_bits():
    code = "import pickle, sys\nfor c in pickle.load(sys.stdin.buffer): print(c.contract(c.system.box).tobytes().hex())"
    done = subprocess.run([sys.executable, "-c", code], input=pickle.dumps(samples()), capture_output=True, check=True)
    found = [contractor.contract(SYSTEM.box) for contractor in samples()]
    assert done.stdout.decode().split() == [box.tobytes().hex() for box in found]
    assert not any(np.array_equal(box, SYSTEM.box) for box in found)


@pytest.mark.parametrize("mode", HOSTILE_MODES)
def test_the_hosts_mode_does_not_matter(mode):
    expected = [pickle.dumps(contractor) for contractor in samples()]
    with host_mode(mode):
        again = [pickle.dumps(pickle.loads(stored)) for stored in expected]
    assert again == expected


@each_sample
def test_damaged_and_newer_data_is_refused(contractor):
    restore, (blob,) = contractor.__reduce__()
    for at in range(len(blob)):
        for damaged in (blob[:at], blob[:at] + bytes([blob[at] ^ 1]) + blob[at + 1 :]):
            with pytest.raises(ValueError, match="damaged|newer"):
                restore(damaged)
    with pytest.raises(ValueError, match="format 9, newer"):
        pickle.loads(pickle.dumps(contractor).replace(b"ogcore %d " % _stored.VERSION, b"ogcore 9 "))


@pytest.mark.parametrize(
    "layers",
    [
        None,
        [],
        [["Gadget", {}]],
        [["ACID", {}]],
        [["HC4", {}], ["Mohc", {}]],
        [["HC4", []]],
        [["HC4", {"speed": 1}]],
        [["HC4", {"ratio": {"float": "nan"}}]],
        [["HC4", {"ratio": {"float": "a third"}}]],
        [["BoxConsistency", {"method": 99}]],
        [["Newton", {"max_width": 10**400}]],
        [["HC4", {}], ["ThreeBCID", {"slices": 0}]],
    ],
    ids=lambda layers: str(layers)[:50],
)
def test_a_right_checksum_does_not_excuse_a_wrong_payload(layers):
    payload = {"system": encode_system(SYSTEM), "layers": [["HC4", {}]]}
    assert isinstance(_stored.restore(_stored.seal("contractor", payload)), og.HC4)
    with pytest.raises(ValueError, match="damaged"):
        _stored.restore(_stored.seal("contractor", {**payload, "layers": layers}))


def test_a_subclass_is_not_stored_as_its_base():
    class HC4(og.HC4):
        pass

    for contractor in (HC4(SYSTEM), og.ACID(HC4(SYSTEM))):
        with pytest.raises(TypeError, match="cannot pickle"):
            pickle.dumps(contractor)
