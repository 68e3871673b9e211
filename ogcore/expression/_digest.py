"""Hashes that tell expressions apart. They are part of the format of checkpoints, and so never change."""

import struct
from collections.abc import Sequence
from hashlib import sha256

from ogcore.expression._expr import PI_CONSTANT, Expr, postorder, rational
from ogcore.machine._deadline import spend


def digests(roots: Sequence[Expr], exact: bool = True) -> list[bytes]:
    """A hash of each expression as a tree, whichever nodes it shares.

    Without `exact`, a constant counts only by its enclosure, as it did in the first formats. With it, a constant
    counts by its value. Where that is not known, sharing counts too: c - c is 0, and c - d need not be. The two
    hashes are the same if every constant is a double.
    """
    hashes: dict[int, bytes] = {}
    vague: dict[int, int] = {}  # a serial number for each node that holds a constant of unknown value
    for node in postorder(*roots):
        spend(1)
        is_vague = bool(vague) and any(id(operand) in vague for operand in node.args)
        if node.op == "constant":
            value = b"" if node.value.is_empty else struct.pack("<2d", node.value.lo + 0.0, node.value.hi + 0.0)
            if exact and value[:8] != value[8:]:
                name = _exact_name(node)
                is_vague = name is None
                value += (name or ("interval" if node.known is None else "real")).encode()
        elif node.op == "integer_power":
            value = f"{node.value:x}".encode()
        else:
            value = node.value.encode() if node.op == "variable" else b""
        if is_vague:
            value += b"#%d" % vague.setdefault(id(node), len(vague))
        operands = b"".join(hashes[id(operand)] for operand in node.args)
        hashes[id(node)] = sha256(node.op.encode() + b"\0" + operands + value).digest()
    return [hashes[id(root)] for root in roots]


def _exact_name(constant: Expr) -> str | None:
    if (value := rational(constant)) is not None:
        return f"{value.numerator:x}/{value.denominator:x}"
    return "pi" if constant is PI_CONSTANT else getattr(constant, "origin", None)
