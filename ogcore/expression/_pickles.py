"""The stored form of expressions and constraints. Sharing among the roots is kept.

Format 1, which has no "version", wrote all constants with one enclosure as one row, pi among them.
"""

import struct
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from ogcore import _stored
from ogcore.expression._expr import (
    ARITY,
    PI_CONSTANT,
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
from ogcore.expression._render import FORMER_PI, PI
from ogcore.machine._deadline import spend
from ogcore.values._interval_type import Interval

VERSION = 2


def encode_expressions(roots: Iterable[Expr]) -> dict[str, Any]:
    """A table of nodes, in which an operand is the index of an earlier row. Leaves that are equal share a row."""
    roots = list(roots)
    rows: list[list[Any]] = []
    row_of: dict[int, int] = {}
    leaves: dict[tuple[str, ...], int] = {}
    for node in postorder(*roots):
        spend(1)
        if node.args:
            row_of[id(node)] = len(rows)
            rows.append([node.op, *(row_of[id(operand)] for operand in node.args)])
            if node.op == "integer_power":
                rows[-1].append(f"{node.value:x}")
        else:
            leaf = _encode_leaf(node)
            row_of[id(node)] = len(rows) if _is_vague(node) else leaves.setdefault(leaf, len(rows))
            if row_of[id(node)] == len(rows):
                rows.append(list(leaf))
    return {"version": VERSION, "nodes": rows, "roots": [row_of[id(root)] for root in roots]}


def _is_vague(leaf: Expr) -> bool:
    """Whether it is a constant known only by an enclosure. Two such may be different numbers."""
    return leaf.op == "constant" and leaf is not PI_CONSTANT and not isinstance(leaf.known, int | float | Fraction)


def _encode_leaf(node: Expr) -> tuple[str, ...]:
    if node.op == "variable":
        return "variable", node.value
    if isinstance(node.known, float):
        return "double", struct.pack(">d", node.known).hex()
    if isinstance(node.known, int | Fraction):
        return "rational", f"{node.known.numerator:x}", f"{node.known.denominator:x}"
    if node.value.is_empty:
        return ("empty",)
    if node is PI_CONSTANT:
        return ("pi",)
    kind = "interval" if node.known is None else "real"
    if node.value is FORMER_PI:
        return "former_pi", kind
    return kind, struct.pack(">dd", *node.value).hex(), *([node.origin] if hasattr(node, "origin") else [])


def decode_expressions(data: Any) -> list[Expr]:
    nodes: list[Expr] = []
    version = data.get("version", 1)
    if version not in range(1, VERSION + 1):
        raise ValueError(f"its format, {version!r:.20}, is unknown, or newer than the {VERSION} that this ogcore reads")

    def earlier(index: Any) -> Expr:
        if type(index) is not int or not 0 <= index < len(nodes):
            raise ValueError("an operand is not an earlier node")
        return _own(nodes[index]) if version == 1 else nodes[index]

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


def _own(node: Expr) -> Expr:
    """One row holds all constants with one enclosure, which may be different numbers. So each use gets its own node."""
    if not _is_vague(node):
        return node
    enclosure = FORMER_PI if node.value == PI else node.value
    return as_expr(enclosure) if node.known is None else real(enclosure)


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
        case "pi", []:
            return PI_CONSTANT
        case "former_pi", ["interval" | "real" as meaning]:
            return real(FORMER_PI) if meaning == "real" else as_expr(FORMER_PI)
        case "real", [bits, str(origin)]:
            constant = real(Interval(*struct.unpack(">dd", bytes.fromhex(bits))))
            constant.origin = origin
            return constant
        case "interval" | "real", [bits]:
            enclosure = Interval(*struct.unpack(">dd", bytes.fromhex(bits)))
            return real(enclosure) if kind == "real" else as_expr(enclosure)
    raise ValueError(f"a node of the kind {kind!r:.40} is unknown or malformed")


def decode_expr(data: Any) -> Expr:
    (expr,) = decode_expressions(data)
    return expr


def _encode_constraint(constraint: Constraint) -> dict[str, Any]:
    return {"relation": constraint.relation, **encode_expressions([constraint.expr])}


_stored.register("expr", lambda expr: encode_expressions([expr]), decode_expr)
_stored.register("constraint", _encode_constraint, lambda data: Constraint(decode_expr(data), data["relation"]))
