"""The grammar of expressions that formulas and Minibex share.

Nothing here recurses. Operators wait on a stack until one that binds no tighter arrives. A construct with brackets is
a generator: it reads its own punctuation, and each `yield` asks the main loop for one sub-expression.
"""

from collections.abc import Generator, Iterable
from fractions import Fraction
from functools import reduce
from types import GeneratorType
from typing import Any, TypeAlias

from ogcore._errors import ParseError
from ogcore.expression._expr import Expr, build, integer_power, number
from ogcore.formats import limits
from ogcore.formats.source import END, SUPERSCRIPTS, Source, is_name, is_number, nearest, quoted
from ogcore.operations._table import CHAINED, spelled

Bracket: TypeAlias = Generator[None, Any, Any]
# How tightly it binds, the operation, its left operand (or the generator of a bracket), and the index of its token.
Waiting: TypeAlias = tuple[int, str, Any, int]

BRACKET, SUM, PRODUCT, SIGN, POWER = range(5)
BINARY = {"+": (SUM, "add"), "-": (SUM, "sub"), "*": (PRODUCT, "mul"), "/": (PRODUCT, "div"), "^": (POWER, "pow")}
CLOSERS = frozenset([")", "]", ",", ";", ":", "=", "==", "<=", ">=", "<", ">", END])

# By name: the operation, and how many arguments it takes. None stands for two or more.
FUNCTIONS: dict[str, tuple[str, int | None]] = {
    **{name: (row.name, None if row.name in CHAINED else row.arity) for name, row in spelled("text").items()},
    "sqr": ("sqr", 1),
}
# Formulas have always read these as functions before '(', even beside a variable of the name. Others give way to it.
FIRST_FUNCTIONS = (
    *(f"{inverse}{name}{kind}" for inverse in ("", "a") for name in ("sin", "cos", "tan") for kind in ("", "h")),
    *("sqr", "sqrt", "exp", "log", "ln", "abs", "sign", "floor", "ceil", "atan2", "pow", "chi"),
    *("min", "max", "minimum", "maximum"),
)
FROM_SUPERSCRIPT = str.maketrans(SUPERSCRIPTS, "0123456789+-")
PRODUCT_HINT = ". A product needs its '*', as in 2*x"
DECIMAL_COMMA = ". If a comma here is a decimal comma, write a point instead"
COMPLEX_HINT = ". There are no complex numbers: split each equation into its real and imaginary parts"
IMAGINARY_UNITS = ("i", "j", "I", "J")
RAISED_POINT = "this '·' is read as a product. If it is a decimal point, write '.' instead"


class Parser:
    """Reads expressions from `tokens`, starting at the index `at`. A dialect says what names and brackets mean."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.tokens = source.tokens
        self.at = 0
        # The value of each number and name that is an operand by itself. Most tokens need this one look-up only.
        self.operands: dict[str, Any] = {}
        self.doubts = dict.fromkeys(source.raised_points, RAISED_POINT)

    def expression(self) -> Any:
        """Read as far as the expression goes."""
        tokens, operands, at = self.tokens, self.operands, self.at
        stack: list[Waiting] = [(BRACKET, "", None, at)]
        depth = 0
        value: Any = None  # None while an operand is due
        while True:
            if value is None:
                value = operands.get(tokens[at])
                if value is not None:
                    at += 1
                elif tokens[at] == "-" or tokens[at] == "+":
                    self._check_waiting(stack, at)
                    stack.append((SIGN, tokens[at], None, at))
                    at += 1
                    continue
                else:
                    self.at = at
                    value = self.operand()
                    at = self.at
            token = tokens[at]
            if type(value) is GeneratorType:
                depth += 1
                if depth > limits.NESTING:
                    raise self.error(f"brackets are nested deeper than the limit, {limits.NESTING:,}", at)
                try:
                    next(value)
                    stack.append((BRACKET, "", value, at))
                    value = None
                except StopIteration as closed:  # it holds no expression, as in v(:)
                    value = closed.value
                    depth -= 1
                at = self.at
                continue

            if token in BINARY:
                binding, op = BINARY[token]
                if binding == POWER:  # it binds to the right, so nothing that waits is complete
                    self._check_waiting(stack, at)
                    self.check_power(stack, at)
                    stack.append((POWER, op, value, at))
                    value = None
                    at += 1
                    continue
            else:
                if token not in CLOSERS:
                    self.at = at
                    suffixed = self.suffix(value, stack)
                    if suffixed is not None:
                        value, at = suffixed, self.at
                        continue
                binding, op = SUM, ""

            while stack[-1][0] >= binding:
                held, waiting, left, where = stack.pop()
                if held == SIGN:
                    value = self.signed(value, where, at)
                elif type(left) is not Expr or type(value) is not Expr:
                    value = self.combine(waiting, left, value, where)
                elif held != POWER and (value.known is None or left.known is None):
                    value = Expr(waiting, (left, value))
                elif left.known is None:
                    value = build(waiting, left, value)
                else:
                    right, value = value, build(waiting, left, value)
                    self.spend_on_digits((left, right, value), where)
            if op:
                stack.append((binding, op, value, at))
                value = None
                at += 1
                continue

            self.at = at
            if not depth:
                return value
            try:
                stack[-1][2].send(value)
                value = None
            except StopIteration as closed:
                value = closed.value
                stack.pop()
                depth -= 1
            at = self.at

    def _check_waiting(self, stack: list[Waiting], at: int) -> None:
        if len(stack) > limits.WAITING_OPERATORS:
            raise self.error(f"signs and powers are nested deeper than the limit, {limits.WAITING_OPERATORS:,}", at)

    # What a dialect may change.

    def operand(self) -> Any:
        """The operand that begins here, or the generator that will read it."""
        token = self.tokens[self.at]
        if token == "(":
            return self.group()
        if not is_number(token):
            raise self.unexpected("a number, a name or '('")
        value = self.operands[token] = self._number(token)
        self.at += 1
        return value

    def suffix(self, value: Any, stack: list[Waiting]) -> Any:
        """The value with the suffix that begins here, or the generator that will read it. None if there is none."""
        token, at = self.tokens[self.at], self.at
        if token[-1] not in SUPERSCRIPTS[:10]:
            return None
        self.check_power(stack, at)
        if self.tokens[at + 1] == "^" or self.tokens[at + 1][-1:] in tuple(SUPERSCRIPTS):
            raise self.error("a power of a power is ambiguous: add parentheses", at + 1)
        if len(token) > limits.DIGITS:
            raise self.error(f"this number has more digits than the limit, {limits.DIGITS:,}")
        self.at += 1
        return integer_power(self.scalar(value, at), int(token.translate(FROM_SUPERSCRIPT)))

    def check_power(self, stack: list[Waiting], at: int) -> None:
        """Called when a power is about to join the stack."""

    def signed(self, value: Any, sign: int, after: int) -> Any:
        """The value under the sign at index `sign`. Its operand ends before the index `after`."""
        if self.tokens[sign] == "+":
            return value
        self.spend_on_digits([self.scalar(value, sign)], sign)
        return build("neg", value)

    def combine(self, op: str, left: Any, right: Any, at: int) -> Any:
        """A binary operation on operands that may be other things than an Expr."""
        return build(op, self.scalar(left, at), self.scalar(right, at))

    def scalar(self, value: Any, at: int) -> Expr:
        """Refuse a value that is not an Expr."""
        raise NotImplementedError

    def spend_on_digits(self, values: Iterable[Expr], at: int, uses: int = 1) -> None:
        """Account for arithmetic on those of the values that are long rationals."""
        raise NotImplementedError

    def group(self) -> Bracket:
        self.at += 1
        value = yield
        self.expect(")")
        return value

    # Functions and numbers.

    def arguments(self, count: int | None) -> Bracket:
        """The list of arguments after the name that stands here: `count` of them, or for None at least two."""
        start = self.at
        self.at += 2
        values = [(yield)]
        commas = []
        while self.tokens[self.at] == ",":
            commas.append(self.at)
            self.at += 1
            values.append((yield))
        self.expect(")")
        if len(values) != (count or max(2, len(values))):
            wanted = "at least 2 arguments" if count is None else f"{count} argument{'s' * (count > 1)}"
            raise self.error(f"{quoted(self.tokens[start])} takes {wanted}, not {len(values)}", start, commas)
        return values

    def call(self, op: str, count: int | None) -> Bracket:
        start = self.at
        values = yield from self.arguments(count)
        values = [value if type(value) is Expr else self.scalar(value, start) for value in values]
        self.spend_on_digits(values, start)
        if count is None:
            last = self.tokens[self.at - 4 : self.at - 1]
            if len(values) > 2 and last[0].isdigit() and last[1] == "," and last[2].isdigit():
                self.doubts[self.at - 3] = f"{last[0]} and {last[2]} are read as two arguments{DECIMAL_COMMA}"
            return reduce(lambda left, right: build(op, left, right), values)
        return integer_power(values[0], 2) if op == "sqr" else build(op, *values)

    def _number(self, token: str) -> Expr:
        mantissa, _, exponent = token.lower().partition("e")
        whole, _, decimals = mantissa.partition(".")
        if len(whole) + len(decimals) > limits.DIGITS:
            raise self.error(f"this number has more digits than the limit, {limits.DIGITS:,}")
        if len(exponent) > limits.DIGITS or abs(power := int(exponent or 0)) > limits.EXPONENT:
            raise self.error(f"the exponent of this number is beyond the limit, {limits.EXPONENT:,}")
        digits, power = int(whole + decimals), power - len(decimals)
        return number(digits * 10**power if power >= 0 else Fraction(digits, 10**-power))

    # Punctuation and messages.

    def accept(self, token: str) -> bool:
        if self.tokens[self.at] != token:
            return False
        self.at += 1
        return True

    def expect(self, token: str) -> None:
        if self.tokens[self.at] != token:
            raise self.unexpected(f"'{token}'")
        self.at += 1

    def error(self, message: str, at: int | None = None, commas: Iterable[int] = ()) -> ParseError:
        """An error at a token, by default the current one. `commas` are tokens that may have caused it."""
        at = self.at if at is None else at
        indices = sorted({at, *list(commas)[:100]})
        offsets = dict(zip(indices, self.source.offsets(indices), strict=True))
        if any(map(self.source.is_between_digits, offsets.values())):
            message += DECIMAL_COMMA
        return self.source.error_at(offsets[at], message)

    def unexpected(self, wanted: str, words: Iterable[str] = ()) -> ParseError:
        """The error for a token that cannot stand here, with its likely cause. `words` could have stood here."""
        token, previous = self.tokens[self.at], self.tokens[self.at - 1]
        if token == END:
            return self.error(f"the text ends where {wanted} should follow")
        if "\udc80" <= token[0] <= "\udcff":
            return self.error(f"the byte {quoted(token)} is not UTF-8, and its code page is unknown: save as UTF-8")
        if token == "\x1b":
            return self.error("this is a terminal's escape code, as for a colour: save the text without them")
        if token == "!=":
            return self.error("there is no relation 'not equal'")
        message = f"expected {wanted}, not {quoted(token)}"
        if is_name(token) and (hint := nearest(token, words)):
            return self.error(message + hint)
        if previous == ")" or is_number(previous) or previous in self.operands or previous[-1:] in tuple(SUPERSCRIPTS):
            if is_number(previous) and is_number(token):
                message += ". A number has one point at most, and no spaces"
            elif token == "(" or is_name(token) or is_number(token):
                message += (". Either ';' or an operator is missing" if wanted == "';'" else "") + PRODUCT_HINT
                if is_number(previous) and token in IMAGINARY_UNITS and token not in self.operands:
                    message += COMPLEX_HINT
        return self.error(message)

    def warnings(self) -> list[str]:
        """A message for each doubtful place, in the order of the text, but not more than a screenful."""
        indices = sorted(self.doubts)[:20]
        messages = [
            f"{self.source.place(offset)}: {self.doubts[index]}"
            for index, offset in zip(indices, self.source.offsets(indices), strict=True)
        ]
        if len(self.doubts) > len(indices):
            messages[-1] += f" (and {len(self.doubts) - len(indices)} more warnings)"
        return messages
