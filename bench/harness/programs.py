"""A formula as the straight-line Python that a careful user of another library would write.

Constants are folded and made beforehand, shared parts are computed once, and squares use `sqr`. Temporaries reuse a
few names, so that a peer's arrays are freed early and stay in cache.
"""

from collections import Counter
from dataclasses import dataclass

import ogcore as og
from ogcore.expression._walk import postorder

_TEMPLATES = {"add": "{} + {}", "sub": "{} - {}", "mul": "{} * {}", "div": "{} / {}", "neg": "-{}"}
_RENAMED = {"minimum": "min", "maximum": "max"}


@dataclass
class Program:
    """`source` defines formula(x0, ..., c0, ...). It calls sqr, pown and the functions by their usual names."""

    source: str
    columns: list[int]  # the variable that each x stands for; those that do not occur are left out
    constants: list[tuple[float, float]]


def translate(function: og.Function) -> Program:
    nodes = postorder(function.expr)
    uses = Counter(id(arg) for node in nodes for arg in node.args)
    names: dict[int, str] = {}  # of the nodes that depend on a variable
    columns: dict[int, str] = {}
    constants: dict[tuple[float, float], str] = {}
    free: list[str] = []
    lines: list[str] = []

    def operand(node: og.Expr) -> str:
        if id(node) not in names:
            value = og.Function(node, variables=[]).enclose([])
            return constants.setdefault((value.lo, value.hi), f"c{len(constants)}")
        uses[id(node)] -= 1
        if node.args and uses[id(node)] == 0:
            free.append(names[id(node)])
        return names[id(node)]

    for node in nodes:
        if node.op == "variable":
            names[id(node)] = columns.setdefault(function.variables.index(node.value), f"x{len(columns)}")
        elif any(id(arg) in names for arg in node.args):
            value = _call(node, [operand(arg) for arg in node.args])
            names[id(node)] = free.pop() if free else f"t{len(lines)}"
            lines.append(f"{names[id(node)]} = {value}")
    lines.append(f"return {operand(function.expr)}")
    header = f"def formula({', '.join([*columns.values(), *constants.values()])}):"
    return Program("\n    ".join([header, *lines]), list(columns), list(constants))


def _call(node: og.Expr, operands: list[str]) -> str:
    if node.op in _TEMPLATES:
        return _TEMPLATES[node.op].format(*operands)
    if node.op != "integer_power":
        return f"{_RENAMED.get(node.op, node.op)}({', '.join(operands)})"
    # Repeated squaring is quicker than pown, and as sharp. For other exponents a product would be wider.
    if node.value > 0 and node.value.bit_count() == 1:
        squarings = node.value.bit_length() - 1
        return "sqr(" * squarings + operands[0] + ")" * squarings
    return f"pown({operands[0]}, {node.value})"
