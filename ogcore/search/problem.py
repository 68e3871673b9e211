"""What a result is an answer to. A search resumes only from an answer to the same problem."""

import struct
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ogcore.expression._expr import Constraint, postorder
from ogcore.search.precision import FORMER_DEFAULT, Precision, shown
from ogcore.values._boxes import Bounds


class Problem:
    """`constraints` are the constraints themselves or, from a file, their digest."""

    def __init__(
        self, variables: tuple[str, ...], box: Bounds, precision: Precision, constraints: Sequence[Constraint] | str
    ) -> None:
        self.variables = variables
        self.box = box
        self.precision = precision
        self._constraints = constraints

    @cached_property
    def digest(self) -> str:
        return self._constraints if isinstance(self._constraints, str) else _digest(self._constraints)

    def difference(self, other: "Problem") -> str | None:
        """In words, what keeps a search of this problem from going on as one of the other, if anything does."""
        if self.variables != other.variables:
            reordered = sorted(self.variables) == sorted(other.variables)
            return "another order of the variables" if reordered else "another system, with other variables"
        if self.digest != other.digest:
            return "another system"
        if not np.array_equal(self.box, other.box):
            return "another box"
        if np.array_equal(self.precision, FORMER_DEFAULT) and not np.any(other.precision):
            return None  # the search goes on at the precision that it began with
        if not np.array_equal(self.precision, other.precision):
            return f"another precision, {shown(self.precision, self.variables) or 'the default'}"
        return None


def _digest(constraints: Sequence[Constraint]) -> str:
    """A hash of the expression trees, whichever nodes they share. It is part of the file format."""
    from hashlib import sha256

    hashes: dict[int, bytes] = {}
    for node in postorder(*(constraint.expr for constraint in constraints)):
        if node.op == "constant":
            value = b"" if node.value.is_empty else struct.pack("<2d", node.value.lo + 0.0, node.value.hi + 0.0)
        elif node.op == "integer_power":
            value = f"{node.value:x}".encode()
        else:
            value = node.value.encode() if node.op == "variable" else b""
        operands = b"".join(hashes[id(operand)] for operand in node.args)
        hashes[id(node)] = sha256(node.op.encode() + b"\0" + operands + value).digest()
    return sha256(b"".join(c.relation.encode() + b"\0" + hashes[id(c.expr)] for c in constraints)).hexdigest()
