"""Expressions as text, in the notation of formulas."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from itertools import count

from ogcore.expression._walk import Node, postorder
from ogcore.machine._rounding import default_mode
from ogcore.values._interval_type import Interval

# As text: Python would read a float literal in whatever rounding mode the importer is in.
# This object is the tag of pi: a constant is pi if its value *is* PI. Other numbers have the same enclosure.
PI = Interval("0x1.921fb54442d18p+1", "0x1.921fb54442d19p+1")
# That enclosure in a pickle of format 1, which has no tag. It is printed as pi, as it was, but proves nothing about pi.
FORMER_PI = Interval(PI.lo, PI.hi)

# How tightly a piece of text holds together. It gets brackets where its place demands more.
SUM, PRODUCT, SIGN, POWER, ATOM = range(5)
# The symbol, how tightly the result holds, and what the left and right places demand.
INFIX = {
    "add": (" + ", SUM, SUM, PRODUCT),
    "sub": (" - ", SUM, SUM, PRODUCT),
    "mul": ("*", PRODUCT, PRODUCT, POWER),
    "div": ("/", PRODUCT, PRODUCT, POWER),
    "pow": ("^", POWER, ATOM, ATOM),
}


def render(expr: Node, leaf: Callable[[str, int], str] | None = None) -> str:
    """The text of `expr`. A compound node used twice is named, as in `t1*t1 where t1 = x + 1`.

    `leaf(name, k)` gives the text, with its own brackets, for occurrence k (from 0) of a variable. Occurrences are
    numbered as on the tape: depth first from left to right, a shared node being entered at its first use only.
    """
    labels = _label_shared_nodes(expr)
    definitions: dict[int, list[str]] = {}
    occurrences: Counter[str] = Counter()
    outputs: list[list[str]] = [[]]
    stack: list[str | tuple[Node, int] | None] = [(expr, SUM)]
    while stack:
        item = stack.pop()
        if item is None:  # the end of a definition
            outputs.pop()
        elif isinstance(item, str):
            outputs[-1].append(item)
        else:
            node, demand = item
            if node.op == "variable":
                outputs[-1].append(node.value if leaf is None else leaf(node.value, occurrences[node.value]))
                occurrences[node.value] += 1
                continue
            if id(node) in labels:
                outputs[-1].append(labels[id(node)])
                if id(node) in definitions:
                    continue
                outputs.append(definitions.setdefault(id(node), []))
                stack.append(None)
                demand = SUM
            pieces, tightness = _pieces(node)
            stack += reversed(pieces if tightness >= demand else ["(", *pieces, ")"])
    text = "".join(outputs[0])
    if labels:
        text += " where " + "; ".join(f"{label} = {''.join(definitions[key])}" for key, label in labels.items())
    return text


def _label_shared_nodes(expr: Node) -> dict[int, str]:
    """A fresh name for each compound node with several uses, by its id, inner ones first."""
    nodes = postorder(expr)
    uses = Counter(id(operand) for node in nodes for operand in node.args if operand.args)
    taken = {node.value for node in nodes if node.op == "variable"}
    fresh = (f"t{k}" for k in count(1) if f"t{k}" not in taken)
    return {id(node): next(fresh) for node in nodes if uses[id(node)] > 1}


def _pieces(node: Node) -> tuple[list[str | tuple[Node, int]], int]:
    """One level of a node's text, with each operand beside what its place demands; and how tightly it holds."""
    if node.op in INFIX:
        symbol, tightness, left, right = INFIX[node.op]
        return [(node.args[0], left), symbol, (node.args[1], right)], tightness
    if node.op == "constant":
        text = _constant_text(node)
        return [text], ATOM if text[0] == "[" else PRODUCT if "/" in text else SIGN if text[0] == "-" else ATOM
    if node.op == "neg":
        return ["-", (node.args[0], POWER)], SIGN
    if node.op == "integer_power":
        exponent = Decimal(node.value)  # str() refuses an int of more than 4,300 digits
        return [(node.args[0], ATOM), f"^({exponent})" if node.value < 0 else f"^{exponent}"], POWER
    pieces: list[str | tuple[Node, int]] = [node.op + "("]
    for operand in node.args:
        pieces += [(operand, SUM), ", "]
    pieces[-1] = ")"
    return pieces, ATOM


def _constant_text(node: Node) -> str:
    if isinstance(node.known, float):
        with default_mode():
            return repr(node.known).removesuffix(".0")
    if isinstance(node.known, int | Fraction):
        return _rational_text(node.known.numerator, node.known.denominator)
    return "pi" if node.value is PI or node.value is FORMER_PI else str(node.value)


def _rational_text(numerator: int, denominator: int) -> str:
    """A decimal if one is exact, else a quotient."""
    places = denominator.bit_length() - 1  # enough for any product of twos and fives
    scaled, remainder = divmod(abs(numerator) * 10**places, denominator)
    if remainder:
        return f"{Decimal(numerator)}/{Decimal(denominator)}"
    if not scaled:
        return "0"
    padded = str(Decimal(scaled))
    digits = padded.rstrip("0")
    exponent = len(padded) - len(digits) - places
    number = Decimal(f"{'-' if numerator < 0 else ''}{digits}e{exponent}")
    return f"{number:f}" if exponent < 10 and number.adjusted() > -7 else f"{number:e}"
