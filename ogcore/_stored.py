"""Stored forms, for pickles and checkpoints. What a released version wrote has to stay readable for ever.

Encodings are flat, JSON-able and exact, and say nothing of how a tape is laid out:

    encode_expressions(roots), decode_expressions(data)     sharing among the roots is kept
    encode_bounds(array), decode_bounds(text, shape)        float64 pairs, bit for bit
    encode_system(system), ogcore.model._system.decode_system(data)
    fingerprint(system)                                     equal for the same problem, however it was written down

An envelope adds a kind, a format version and a checksum. `unseal` checks all three, then calls a decoder:

    blob = seal("checkpoint", payload)
    state = unseal(blob, "checkpoint", decode)

A decoder checks the payload before compiled code sees any of it. It may simply fail on a wrong shape or type, as
`unseal` turns that into a ValueError.

To make a class picklable, return `reduce(kind, payload)` from its `__reduce__`, and name its decoder in `DECODERS`.
A pickle refers only to `ogcore._stored.restore`. That name and the kinds are fixed; classes and decoders may move.
"""

from __future__ import annotations

import hashlib
import importlib
import json
import re
import struct
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from ogcore.expression._expr import (
    ARITY,
    Constraint,
    Expr,
    as_expr,
    build,
    integer_power,
    number,
    postorder,
    real,
    variable,
)
from ogcore.values._interval_type import Interval, first_invalid

if TYPE_CHECKING:
    from ogcore.model._function import Function
    from ogcore.model._system import System

T = TypeVar("T")
Reduced: TypeAlias = tuple[Callable[[bytes], Any], tuple[bytes]]

VERSION = 1
HEADER = re.compile(rb"(ogcore ([0-9]{1,9}) ([a-z0-9_]+)) ([0-9a-f]{64})\n")

# By kind, the module and the function that make an object from a payload.
DECODERS = {
    "expr": ("ogcore._stored", "decode_expr"),
    "contractor": ("ogcore.contractors._pickles", "decode_contractor"),
    "constraint": ("ogcore._stored", "decode_constraint"),
    "function": ("ogcore.model._system", "decode_function"),
    "system": ("ogcore.model._system", "decode_system"),
    "result": ("ogcore.search.result", "decode_result"),
}


def seal(kind: str, payload: Any) -> bytes:
    """One line with the version, the kind and a SHA-256 of those and the rest; then the payload as strict JSON."""
    label, body = f"ogcore {VERSION} {kind}".encode(), _json(payload)
    return b"%s %s\n%s" % (label, hashlib.sha256(label + body).hexdigest().encode(), body)


def unseal(blob: bytes, kind: str, decode: Callable[[Any], T]) -> T:
    """Decode what `seal` made. Raises ValueError if it is damaged, of another kind or of a newer format."""
    header = _header(blob)
    body = blob[header.end() :]
    if hashlib.sha256(header[1] + body).hexdigest().encode() != header[4]:
        raise ValueError(f"the stored {kind} is damaged: its checksum is wrong")
    if header[3].decode() != kind:
        raise ValueError(f"the stored data is of the kind {header[3].decode()!r}, not {kind!r}")
    try:
        return decode(json.loads(body))
    except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError, RecursionError, struct.error) as error:
        raise ValueError(f"the stored {kind} is damaged: {error}") from error


def reduce(kind: str, payload: Any) -> Reduced:
    return restore, (seal(kind, payload),)


def restore(blob: bytes) -> Any:
    """What every pickle calls."""
    kind = _header(blob)[3].decode()
    if kind not in DECODERS:
        raise ValueError(f"the stored data is damaged, or from a newer ogcore: its kind, {kind!r}, is unknown")
    module, name = DECODERS[kind]
    return unseal(blob, kind, getattr(importlib.import_module(module), name))


def _header(blob: object) -> re.Match[bytes]:
    # The version is looked at first and alone, since a later format may change all that follows it.
    version = re.match(rb"ogcore ([0-9]{1,9}) ", blob) if isinstance(blob, bytes) else None
    if version and int(version[1]) > VERSION:
        raise ValueError(
            f"the stored data has format {int(version[1])}, newer than the {VERSION} that this ogcore reads"
        )
    header = HEADER.match(version.string) if version and int(version[1]) > 0 else None
    if header is None:
        raise ValueError("the stored data is damaged, or was not written by ogcore")
    return header


def _json(payload: Any) -> bytes:
    return json.dumps(payload, separators=(",", ":"), allow_nan=False).encode()


def encode_expressions(roots: Iterable[Expr]) -> dict[str, Any]:
    """A table of nodes, in which an operand is the index of an earlier row. Equal leaves share a row."""
    roots = list(roots)
    rows: list[list[Any]] = []
    row_of: dict[int, int] = {}
    leaves: dict[tuple[str, ...], int] = {}
    for node in postorder(*roots):
        if node.args:
            row_of[id(node)] = len(rows)
            rows.append([node.op, *(row_of[id(operand)] for operand in node.args)])
            if node.op == "integer_power":
                rows[-1].append(f"{node.value:x}")
        else:
            leaf = _encode_leaf(node)
            row_of[id(node)] = leaves.setdefault(leaf, len(rows))
            if row_of[id(node)] == len(rows):
                rows.append(list(leaf))
    return {"nodes": rows, "roots": [row_of[id(root)] for root in roots]}


def _encode_leaf(node: Expr) -> tuple[str, ...]:
    if node.op == "variable":
        return "variable", node.value
    if isinstance(node.known, float):
        return "double", struct.pack(">d", node.known).hex()
    if isinstance(node.known, int | Fraction):
        return "rational", f"{node.known.numerator:x}", f"{node.known.denominator:x}"
    if node.value.is_empty:
        return ("empty",)
    return "interval" if node.known is None else "real", struct.pack(">dd", *node.value).hex()


def decode_expressions(data: Any) -> list[Expr]:
    nodes: list[Expr] = []

    def earlier(index: Any) -> Expr:
        if type(index) is not int or not 0 <= index < len(nodes):
            raise ValueError("an operand is not an earlier node")
        return nodes[index]

    for op, *fields in data["nodes"]:
        if op == "integer_power":
            base, exponent = fields
            nodes.append(integer_power(earlier(base), int(exponent, 16)))
        elif op not in ARITY:
            nodes.append(_decode_leaf(op, fields))
        elif len(fields) == ARITY[op]:
            nodes.append(build(op, *map(earlier, fields)))
        else:
            raise ValueError(f"{op} has {len(fields)} operands")
    return [earlier(root) for root in data["roots"]]


def _decode_leaf(kind: str, fields: list[Any]) -> Expr:
    match kind, fields:
        case "variable", [name]:
            return variable(name)
        case "double", [bits]:
            return as_expr(struct.unpack(">d", bytes.fromhex(bits))[0])
        case "rational", [numerator, denominator]:
            return number(Fraction(int(numerator, 16), int(denominator, 16)))
        case "empty", []:
            return as_expr(Interval.empty())
        case "interval" | "real", [bits]:
            enclosure = Interval(*struct.unpack(">dd", bytes.fromhex(bits)))
            return real(enclosure) if kind == "real" else as_expr(enclosure)
    raise ValueError(f"a node of the kind {kind!r:.40} is unknown or malformed")


def encode_bounds(bounds: NDArray[np.float64]) -> str:
    return bounds.astype(">f8").tobytes().hex()


def decode_bounds(text: str, shape: Sequence[int]) -> NDArray[np.float64]:
    """An array of this shape, which ends in 2 and may have a -1. Every pair is checked to be an interval."""
    bounds = np.frombuffer(bytes.fromhex(text), ">f8").astype(np.float64).reshape(shape)
    if first_invalid(bounds) >= 0:
        raise ValueError("a pair of bounds is not an interval")
    return bounds


def encode_system(system: System) -> dict[str, Any]:
    """The objective, if there is one, is the root after those of the constraints."""
    objective = [] if system._objective_expr is None else [system._objective_expr]
    return {
        "variables": list(system.variables),
        "box": encode_bounds(system.box),
        "relations": [constraint.relation for constraint in system.constraints],
        **encode_expressions([*(constraint.expr for constraint in system.constraints), *objective]),
    }


def fingerprint(system: System) -> str:
    """A SHA-256, in hexadecimal, of the variables, the box, the constraints and the objective."""
    return hashlib.sha256(_json(encode_system(system))).hexdigest()


def reduce_expr(expr: Expr) -> Reduced:
    return reduce("expr", encode_expressions([expr]))


def decode_expr(data: Any) -> Expr:
    (expr,) = decode_expressions(data)
    return expr


def reduce_constraint(constraint: Constraint) -> Reduced:
    return reduce("constraint", {"relation": constraint.relation, **encode_expressions([constraint.expr])})


def decode_constraint(data: Any) -> Constraint:
    return Constraint(decode_expr(data), data["relation"])


def reduce_function(function: Function) -> Reduced:
    return reduce("function", {"variables": list(function.variables), **encode_expressions([function.expr])})
