"""Pickles of expressions, functions and systems, and the envelope around them."""

import copy
import json
import pickle
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import ogcore as og
from ogcore import _stored
from ogcore.expression._expr import as_expr, postorder
from ogcore.expression._pickles import decode_expressions, encode_expressions
from ogcore.model._pickles import encode_system, fingerprint
from support.modes import HOSTILE_MODES, bits, host_mode
from support.reading import read_text

DATA = Path(__file__).parent / "data"
x, y = og.variables("x y")


def samples():
    """What tests/data/format1_*.pickle hold. Those files are never written again."""
    shared = x * y - Fraction(1, 3)
    constants = og.Function("2*pi + 3^5000*3^5000/9^5000*0").expr
    expr = shared**2 + og.chi(x, shared, og.Interval.empty()) + 0.1 * y**1.5 + og.Interval(1, 2) * x**-3 + constants
    system = og.System([expr <= 5e-324, "integer(y)"], {"y": "[0.1, inf]", "x": (-2, -1)}, objective=shared)
    return {"expr": expr, "constraint": expr > 1, "function": og.Function(expr, "y x z"), "system": system}


def described(item):
    if isinstance(item, og.System):
        return item.variables, item.box.tobytes(), str(item.constraints), described(item.objective)
    if isinstance(item, og.Function):
        box = {"x": (-2, -1), "y": (1, 2), "z": 0}
        return item.variables, str(item.expr), bits(item.enclose([box[name] for name in item.variables]))
    return type(item), str(item)


@pytest.mark.parametrize("kind", samples())
def test_round_trip_and_stored_sample(kind):
    item = samples()[kind]
    for protocol in (0, 2, pickle.HIGHEST_PROTOCOL):
        assert described(pickle.loads(pickle.dumps(item, protocol))) == described(item)
    assert described(copy.deepcopy(item)) == described(item)
    assert described(pickle.loads((DATA / f"format1_{kind}.pickle").read_bytes())) == described(item)


def test_another_process_gives_the_same_bits():
    system = samples()["system"]
    code = "import pickle, sys; s = pickle.load(sys.stdin.buffer); print(repr(s.functions[0].enclose(s.box)))"
    done = subprocess.run([sys.executable, "-c", code], input=pickle.dumps(system), capture_output=True, check=True)
    assert done.stdout.decode().strip() == repr(system.functions[0].enclose(system.box))


@pytest.mark.parametrize("mode", HOSTILE_MODES)
def test_the_callers_mode_does_not_matter(mode):
    system = samples()["system"]
    with host_mode(mode):
        again = pickle.dumps(pickle.loads(pickle.dumps(system)))
    assert again == pickle.dumps(system)


def test_depth_sharing_and_size():
    doubling, chain = x, x
    for _ in range(100):
        doubling = doubling * doubling + doubling
    for _ in range(10_000):
        chain = chain + y
    huge = 7**20_000
    roots = [doubling, chain, doubling.args[0], x**huge, as_expr(huge)]
    back = decode_expressions(json.loads(json.dumps(encode_expressions(roots))))
    assert (len(postorder(back[0])), len(postorder(back[1]))) == (201, 10_002)
    assert back[2] is back[0].args[0] and back[3].value == back[4].known == huge
    assert str(pickle.loads(pickle.dumps(chain))) == str(chain)


def test_fingerprint():
    box = {"x": (0, 1), "y": (0, 2)}
    first = fingerprint(og.System(["x*x + 2 = y"], box))
    same = [og.System(x * x + 2 == y, box), read_text("variables x in [0,1], y in [0,2]; constraints x*x+2=y end")]
    assert {fingerprint(system) for system in same} == {first}
    others = [
        og.System(["x*x + 2 <= y"], box),
        og.System(["x*x + 2.000000000000000000001 = y"], box),
        og.System(["x*x + 2 = y"], {**box, "y": (0, 3)}),
        og.System(["x*x + 2 = y"], box, variables="y x"),
        og.System(["x*x + 2 = y"], box, objective="x"),
    ]
    assert len({first, *map(fingerprint, others)}) == 6


def test_any_damage_is_refused():
    _, (blob,) = (x + 0.5).__reduce__()
    for at in range(len(blob)):
        for damaged in (blob[:at], blob[:at] + bytes([blob[at] ^ 1]) + blob[at + 1 :]):
            with pytest.raises(ValueError, match="damaged|newer"):
                _stored.restore(damaged)


def test_newer_and_foreign_data_is_refused():
    with pytest.raises(ValueError, match="format 2, newer"):
        _stored.restore(b"ogcore 2 anything at all")
    with pytest.raises(ValueError, match="'gadget', is unknown"):
        _stored.restore(_stored.seal("gadget", {}))
    with pytest.raises(ValueError, match="kind 'expr', not 'system'"):
        _stored.unseal(_stored.seal("expr", {}), "system", dict)


@pytest.mark.parametrize(
    "change",
    [
        {"nodes": [["neg", 0]]},
        {"nodes": [["variable", "x"], ["neg", -1]]},
        {"nodes": [["variable", "x"], ["add", 0]]},
        {"nodes": [["variable", "x"], ["zeta", 0]]},
        {"nodes": [["variable", "x"], ["integer_power", 0, 2.5]]},
        {"nodes": [["variable", "z"]]},
        {"nodes": [["variable", 3]]},
        {"nodes": [["rational", "1", "0"]]},
        {"nodes": [["double", "7ff8000000000000"]]},
        {"nodes": [["interval", "3ff00000000000000000000000000000"]]},
        {"nodes": None},
        {"roots": [1]},
        {"roots": []},
        {"relations": ["!="]},
        {"variables": ["x", "x"]},
        {"box": "00"},
        {"box": "3ff00000000000000000000000000000"},
        {"box": "7ff80000000000007ff8000000000000"},
    ],
    ids=str,
)
def test_a_right_checksum_does_not_excuse_a_wrong_payload(change):
    payload = encode_system(og.System("x", {"x": (0, 1)}))
    assert _stored.restore(_stored.seal("system", payload)).variables == ("x",)
    with pytest.raises(ValueError, match="damaged"):
        _stored.restore(_stored.seal("system", {**payload, **change}))
