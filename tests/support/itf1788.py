"""The IEEE 1788 test vectors of ITF1788."""

import json

from support.shared import shared_path


def vectors(operation):
    """The (operands, result) of each case. An interval is a pair of floats or None, and an exponent an int."""
    return [
        (tuple(map(_decode, case["args"])), _decode(case["result"])) for case in _cases() if case["op"] == operation
    ]


def operations():
    return {case["op"] for case in _cases()}


def _cases():
    return map(json.loads, shared_path("itf1788/vectors.jsonl").read_text().splitlines())


def _decode(value):
    return tuple(map(float.fromhex, value)) if isinstance(value, list) else value
