"""Constants that are exactly 0 though no enclosure shows it, such as sin(2*pi) and sqrt(2)^2 - 2."""

import operator
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from ogcore.expression._expr import PI_CONSTANT, Expr, as_expr, build, number, postorder, rational, rebuild
from ogcore.machine._deadline import spend
from ogcore.values._interval_type import Interval

LONGEST_NUMBER = 4096  # bits
LARGEST_EXPONENT = 16
# Where sin(k*pi/6) and tan(k*pi/4) are rational, within half a turn.
SINES = {0: Fraction(0), 1: Fraction(1, 2), 3: Fraction(1), 5: Fraction(1, 2)}
TANGENTS = {0: Fraction(0), 1: Fraction(1), 3: Fraction(-1)}


class Form(NamedTuple):
    """a + b*s, where s is the square root of `square`, or pi if that is None."""

    a: Fraction
    b: Fraction = Fraction(0)
    square: Fraction | None = None


def is_surely_zero(constant: Expr) -> bool:
    """For a constant that is known to be defined."""
    forms: dict[int, Form | None] = {}
    for node in postorder(constant):
        forms[id(node)] = _if_short(_form(node, [forms[id(operand)] for operand in node.args]))
    return _is_zero(forms[id(constant)])


def with_exact_values(roots: Sequence[Expr], values: Mapping[str, Expr]) -> list[Expr]:
    """As `substituted`, and a constant whose closed form is rational is folded. The domain stays what it was."""
    new: dict[int, Expr] = {}
    forms: dict[int, Form | None] = {}
    for node in chain(postorder(*values.values()), postorder(*roots)):
        spend(4)
        if node.op == "variable" and node.value in values:
            new[id(node)], forms[id(node)] = new[id(values[node.value])], forms[id(values[node.value])]
            continue
        operands = [new[id(operand)] for operand in node.args]
        if node.op == "pow" and isinstance(rational(operands[1]), int) and not _is_positive(operands[0]):
            operands[1] = as_expr(operands[1].value)  # an Interval as exponent allows no negative base
        made = node if all(map(operator.is_, operands, node.args)) else rebuild(node, operands)
        form = None
        if made.known is not None:
            form = _if_short(_form(node if rational(made) is None else made, [forms[id(x)] for x in node.args]))
        if form is not None and not form.b and rational(made) is None:
            made = number(form.a)
        new[id(node)], forms[id(node)] = made, form
    return [new[id(root)] for root in roots]


def _is_positive(expr: Expr) -> bool:
    return expr.known is not None and Interval(expr.known).lo > 0


def _if_short(form: Form | None) -> Form | None:
    is_short = form is not None and all(
        part.numerator.bit_length() + part.denominator.bit_length() <= LONGEST_NUMBER for part in form[:2]
    )
    return form if is_short else None


def _is_zero(form: Form | None) -> bool:
    return form is not None and form.a == form.b == 0


def _form(node: Expr, operands: list[Form | None]) -> Form | None:
    if (value := rational(node)) is not None:
        return Form(Fraction(value))
    if not operands:
        return Form(Fraction(0), Fraction(1)) if node is PI_CONSTANT else None
    op, x, y = node.op, operands[0], operands[-1]
    if (op in ("mul", "div") and _is_zero(x)) or (op == "mul" and _is_zero(y)):
        return Form(Fraction(0))
    if x is None or y is None or op == "chi" or (x.b and y.b and x.square != y.square):
        return None
    if op in ("add", "sub"):
        sign = 1 if op == "add" else -1
        return Form(x.a + sign * y.a, x.b + sign * y.b, x.square if x.b else y.square)
    if op == "neg":
        return Form(-x.a, -x.b, x.square)
    if op == "mul":
        return _product(x, y)
    if op == "div":
        if not y.b:
            return Form(x.a / y.a, x.b / y.a, x.square) if y.a else None
        return Form(x.b / y.b) if x.a == y.a == 0 else None
    if op == "integer_power":
        power: Form | None = Form(Fraction(1)) if 0 <= node.value <= LARGEST_EXPONENT else None
        for _ in range(min(node.value, LARGEST_EXPONENT)):
            power = power and _product(power, x)
        return power
    if op in ("sin", "cos", "tan") and x.a == 0 and x.square is None:
        return _of_turns(op, x.b)
    if x.b or y.b:
        return None
    if (value := rational(build(op, *(number(form.a) for form in (x, y)[: len(operands)])))) is not None:
        return Form(Fraction(value))
    is_root = op == "sqrt" or (op == "pow" and y.a == Fraction(1, 2))
    return Form(Fraction(0), Fraction(1), x.a) if is_root else None


def _product(x: Form, y: Form) -> Form | None:
    square = x.square if x.b else y.square
    if x.b and y.b and square is None:
        return None
    return Form(x.a * y.a + x.b * y.b * (square or 0), x.a * y.b + x.b * y.a, square)


def _of_turns(op: str, half_turns: Fraction) -> Form | None:
    """The function at half_turns*pi, if that is rational."""
    if op == "tan":
        value = TANGENTS.get(4 * half_turns % 4)  # type: ignore[call-overload]
        return None if value is None else Form(value)
    halves, sixths = divmod(6 * half_turns + (3 if op == "cos" else 0), 6)
    value = SINES.get(sixths)  # type: ignore[call-overload]
    return None if value is None else Form(-value if halves % 2 else value)
