"""Interval constants and constraints, which formulas and Minibex write alike."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ogcore.expression._expr import Constraint, Expr, as_expr, build, postorder, rational, relate
from ogcore.expression._graph import constant_value
from ogcore.formats import limits
from ogcore.formats.ends import ARITHMETIC, OTHER_COST, Ends, combined, of_image
from ogcore.formats.parser import Bracket, Parser
from ogcore.formats.source import Source
from ogcore.values._interval_type import Interval

RELATIONS = {"=": "==", "==": "==", "<=": "<=", ">=": ">=", "<": "<", ">": ">"}
BEFORE_AN_OPERAND = frozenset("(+-*/^,;")


@dataclass(frozen=True)
class Infinity:
    """An operand that can only take a sign and be a bound."""

    value: float


class RelationParser(Parser):
    """Adds `[a, b]`, comparisons, `in` and `integer` to the grammar of expressions."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.spent = 0
        # By id, each interval constant with its exact ends, or None for an infinite one. `x in [0.1, 1]` needs them:
        # the doubles around the interval would admit points that the constraint does not.
        self._ends: dict[int, tuple[Expr, Expr | None, Expr | None]] = {}

    def spend(self, amount: int, at: int) -> None:
        """Account for work that the length of the text does not bound, before it is done."""
        self.spent += amount
        if self.spent > limits.EXPANSION:
            raise self.error(
                f"with its loops, sums, calls, vectors and very long numbers, the input passes the limit on "
                f"expansion, {limits.EXPANSION:,} tokens",
                at,
            )

    def spend_on_digits(self, values: Iterable[Expr], at: int, uses: int = 1) -> None:
        for value in values:
            known = value.known
            if type(known) is int or type(known) is Fraction:
                bits = known.numerator.bit_length() + known.denominator.bit_length()
                if bits >= limits.LONG_RATIONAL_BITS:
                    self.spend(bits // limits.LONG_RATIONAL_BITS * limits.LONG_RATIONAL_TOKENS * uses, at)

    def word(self, at: int) -> str:
        """The token as a keyword or built-in name, in lower case. Empty if it is a declared name."""
        raise NotImplementedError

    def operand(self) -> Any:
        if self.tokens[self.at] == "[":
            return self._interval()
        return Infinity(math.inf) if self.accept("∞") else super().operand()

    def signed(self, value: Any, sign: int, after: int) -> Any:
        if type(value) is Infinity and self.tokens[sign] == "-":
            return Infinity(-value.value)
        return super().signed(value, sign, after)

    def scalar(self, value: Any, at: int) -> Expr:
        if not isinstance(value, Expr):
            raise self.error("infinity can only be the bound of an interval", at)
        return value

    # Interval constants.

    def _interval(self) -> Bracket:
        start = self.at
        self.at += 1
        low = yield
        comma = self.at
        if self.tokens[comma] == ";":
            raise self.error("the bounds of an interval are separated by ',', not ';'")
        self.expect(",")
        high = yield
        if self.tokens[self.at] == ",":
            raise self.error("an interval has two bounds", commas=[comma])
        self.expect("]")
        if (type(low) is Infinity and low.value > 0) or (type(high) is Infinity and high.value < 0):
            raise self.error("this interval is empty: an infinite bound has the wrong sign", start)
        return self.between(
            None if type(low) is Infinity else self.ends(low, start + 1)[0],
            None if type(high) is Infinity else self.ends(high, comma + 1)[1],
            start,
        )

    def between(self, low: Expr | None, high: Expr | None, at: int) -> Expr:
        """The interval constant with these ends."""
        lo = -math.inf if low is None else self.enclosure(low, at).lo
        hi = math.inf if high is None else self.enclosure(high, at).hi
        exact = [value for end in (low, high) if end is not None and (value := rational(end)) is not None]
        if lo > hi or (len(exact) == 2 and exact[0] > exact[1]):
            raise self.error("this interval is empty: its lower bound is above its upper bound", at)
        constant = Expr("constant", (), Interval(lo, hi))
        self._ends[id(constant)] = constant, low, high
        return constant

    def ends(self, value: Any, at: int) -> Ends:
        """The ends of a constant expression: exact where they can be, and otherwise numbers in an enclosure."""
        expr = self.scalar(value, at)
        if self._lacks_ends(expr):
            self.enclosure(expr, at)  # refuses a variable, and a divisor that may be 0
            pending = [expr]
            while pending:
                node = pending[-1]
                if not self._lacks_ends(node):
                    pending.pop()
                elif missing := list(filter(self._lacks_ends, node.args)):
                    pending += missing
                else:
                    self._ends[id(node)] = node, *self._new_ends(node, at)
        return self._found_ends(expr)

    def _lacks_ends(self, expr: Expr) -> bool:
        return expr.known is None and id(expr) not in self._ends

    def _found_ends(self, expr: Expr) -> Ends:
        return self._ends[id(expr)][1:] if expr.known is None else (expr, expr)

    def _new_ends(self, node: Expr, at: int) -> Ends:
        if node.op in ARITHMETIC:
            left, right = self._found_ends(node.args[0]), self._found_ends(node.args[-1])
            self.spend(ARITHMETIC[node.op], at)
            self.spend_on_digits([end for end in (*left, *right) if end is not None], at, 4)
            exact = combined(node.op, left, right)
            if exact is not None and all(end is None or end.known is not None for end in exact):
                return exact
        if not node.args:
            low, high = (as_expr(end) if math.isfinite(end) else None for end in node.value)
            return low, high
        self.spend(OTHER_COST, at)
        operands = list(map(self._found_ends, node.args))
        self.spend_on_digits([end for ends in operands for end in ends if end is not None], at, 9)
        return of_image(node, operands, self._image(node, operands, at))

    def _image(self, node: Expr, operands: list[Ends], at: int) -> Interval:
        """An enclosure of one operation, from the ends of its operands."""
        sides = [
            Interval(
                -math.inf if low is None else self.enclosure(low, at).lo,
                math.inf if high is None else self.enclosure(high, at).hi,
            )
            for low, high in operands
        ]
        return self.enclosure(Expr(node.op, tuple(map(as_expr, sides)), node.value), at)

    def enclosure(self, expr: Expr, at: int) -> Interval:
        """The value of an expression that has to be constant."""
        known = expr.value if expr.op == "constant" else expr.known
        if isinstance(known, Interval):
            return known
        self.require_constant(expr, at)
        value, exists = constant_value(expr)
        if not exists:
            raise self.error(f"this constant {'is' if value.is_empty else 'may be'} undefined", at)
        return value

    def require_constant(self, expr: Expr, at: int) -> None:
        if expr.known is None and expr.op != "constant":
            nodes = postorder(expr)
            self.spend(len(nodes), at)
            for node in nodes:
                if node.op == "variable":
                    raise self.error(f"a constant is needed here, but this depends on {node.value[:40]}", at)

    # Constraints.

    def constraint(self, bare: bool = False) -> list[Constraint]:
        """Read one constraint, which may stand for several. If `bare`, an expression alone means that it is 0."""
        wrappers = self._parentheses_around_constraint() if self.tokens[self.at] == "(" else 0
        self.at += wrappers
        start = self.at
        if self.word(start) == "integer" and self.tokens[start + 1] == "(":
            self.at += 2
            made = [Constraint(item, "integer") for item in self.components(self.expression(), start)]
            self.expect(")")
        else:
            made = self._comparison(self.expression(), bare)
        if self.tokens[self.at] in RELATIONS:
            raise self.error("relations cannot be chained: write two constraints")
        for _ in range(wrappers):
            self.expect(")")
        return made

    def components(self, value: Any, at: int) -> list[Expr]:
        """The scalars of a value."""
        return [self.scalar(value, at)]

    def pairs(self, left: Any, right: Any, at: int, repeat: bool) -> list[tuple[Expr, Expr]]:
        """Corresponding scalars of two values. If `repeat`, a scalar on the right goes with every component."""
        return [(self.scalar(left, at), self.scalar(right, at))]

    def _comparison(self, left: Any, bare: bool) -> list[Constraint]:
        at = self.at
        relation = RELATIONS.get(self.tokens[at])
        if relation is None and self.word(at) != "in":
            if bare:
                return [Constraint(item, "==") for item in self.components(left, at)]
            raise self.unexpected("a relation (=, <=, >=, <, > or in)")
        self.at += 1
        pairs = self.pairs(left, self.expression(), at, relation is None)
        if relation is not None:
            return [relate(item, relation, other) for item, other in pairs]
        return [made for item, interval in pairs for made in self._membership(item, interval, at + 1)]

    def _membership(self, expr: Expr, interval: Expr, at: int) -> list[Constraint]:
        sides = zip((">=", "<="), self.ends(interval, at), strict=True)
        made = [relate(expr, relation, end) for relation, end in sides if end is not None]
        # To lie in the whole line, an expression still has to be defined.
        return made or [Constraint(build("abs", expr), ">=")]

    def _parentheses_around_constraint(self) -> int:
        """How many of the parentheses that open here are still open at the relation."""
        tokens, at = self.tokens, self.at
        while tokens[at] == "(":
            at += 1
        leading, inner, balls = at - self.at, 0, 0
        if self.word(at) == "integer":
            return leading
        while leading and (token := tokens[at]):
            if token == "(":
                inner += 1
            elif token == ")":
                leading, inner = (leading, inner - 1) if inner else (leading - 1, 0)
            elif inner:
                pass
            elif token == ";":
                return 0
            elif token == "<" and tokens[at - 1] in BEFORE_AN_OPERAND:
                balls += 1
            elif token == ">" and balls:
                balls -= 1
            elif token in RELATIONS or (len(token) == 2 and self.word(at) == "in"):
                return leading
            at += 1
        return 0
