"""The names in Minibex's expressions: declared ones, the file's own functions, `sum`, `diff` and other built-ins."""

import math
import struct
from dataclasses import dataclass
from itertools import chain
from typing import Any

from ogcore._errors import ParseError
from ogcore.expression._expr import PI_CONSTANT, Expr, as_expr, build, postorder, rational, rebuild
from ogcore.expression.derivatives.rules import NODES_PER_RULE, by_usual_rules
from ogcore.formats import limits
from ogcore.formats.arrays import OPERATION, ArrayParser
from ogcore.formats.hints import function_hint
from ogcore.formats.parser import COMPLEX_HINT, FIRST_FUNCTIONS, FUNCTIONS, POWER, SIGN, Bracket, Waiting
from ogcore.formats.relations import Infinity
from ogcore.formats.shapes import Array, Shape, Value, items_of, shape_of, shaped
from ogcore.formats.source import Source, is_name, nearest, quoted

KEYWORDS = ("constants", "variables", "function", "return", "minimize", "constraints", "for", "end")
# The spellings that Ibex knows. Any other letter case is a keyword only until the file declares it as a name.
RESERVED = frozenset(["in", *KEYWORDS, *map(str.upper, KEYWORDS), *map(str.capitalize, KEYWORDS)])
OTHER_FUNCTIONS = ("sum", "diff", "inf", "mid", "sup")
ADD_ONS = ("sinc", "atanhc", "atanhccc", "trace", "cross")


@dataclass(frozen=True, eq=False)
class UserFunction:
    """A definition, read once with its parameters as variables. A call copies `nodes` with the arguments put in."""

    parameters: list[tuple[Shape, list[str]]]  # each with the names of its components
    result: Value
    nodes: list[Expr]  # the post-order of the result, without the nodes that are constant


@dataclass
class Counter:
    """A `for` or a `sum` under way. Each pass reads the tokens from `body` again."""

    name: str
    value: int
    first: int
    last: int
    start: int
    body: int
    spent_before: int
    varying_before: int


class ExpressionParser(ArrayParser):
    """`operands` holds every value that is in scope, except temporaries that have not been used yet."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.functions: dict[str, UserFunction] = {}
        # A temporary waits here, with the index of its definition, until its first use.
        self.unused: dict[str, tuple[Value, int]] = {}
        self.used_definitions: set[int] = set()
        self.called: set[str] = set()
        # While a function is being defined: its name, what had been spent before it, and the names that it cannot see.
        self.defining = ""
        self.spent_before_function: int | None = None
        self.hidden: dict[str, Any] = {}

    def is_declared(self, name: str) -> bool:
        return name in self.operands or name in self.functions or name in self.unused

    def word(self, at: int) -> str:
        token = self.tokens[at]
        return "" if token in self.operands or token in self.functions or token in self.unused else token.lower()

    def new_name(self) -> str:
        """Read the name that is being declared."""
        name = self.tokens[self.at]
        if not is_name(name) or name in RESERVED:
            raise self.unexpected("a new name")
        if self.is_declared(name):
            raise self.error(f"{quoted(name)} is already declared")
        self.at += 1
        return name

    def spend(self, amount: int, at: int) -> None:
        before = self.spent_before_function
        if before is not None and self.spent + amount - before > limits.FUNCTION_EXPANSION:
            raise self.error(
                f"once its calls and sums are expanded, this function passes the limit on the expansion of one "
                f"function, {limits.FUNCTION_EXPANSION:,} tokens",
                at,
            )
        super().spend(amount, at)

    # Where Ibex departs from ordinary notation, the reader cannot know which was meant.

    def check_power(self, stack: list[Waiting], at: int) -> None:
        below = len(stack) - 1
        while stack[below][0] == SIGN:
            below -= 1
        if stack[below][0] == POWER:
            raise self.error("a^b^c is ambiguous: add parentheses, as (a^b)^c, which Ibex reads, or as a^(b^c)", at)

    def signed(self, value: Any, sign: int, after: int) -> Any:
        before, following = self.tokens[sign - 1], self.tokens[after]
        is_dot_product = before == following == "*" and type(value) is Array  # which is not associative
        if is_dot_product or (before in ("/", "^") and following in ("*", "/")):
            signed = f"a{before}{self.tokens[sign]}b{following}c"
            raise self.error(
                f"{signed} is ambiguous: add parentheses, as a{before}({signed[2:]}), which Ibex reads, "
                f"or as a{before}({signed[2:4]}){signed[4:]}",
                sign,
            )
        return super().signed(value, sign, after)

    # Operands.

    def operand(self) -> Any:
        token = self.tokens[self.at]
        if not is_name(token):
            if token == "<":
                return self._ball()
            return self._bits(token) if token[:1] == "#" and len(token) > 1 else super().operand()
        if token in self.unused:
            return self.first_use(token, advance=1)
        if token in self.functions:
            return self._user_call(self.functions[token])
        word = token.lower()
        if self.tokens[self.at + 1] == "(" and token not in self.hidden:
            if word not in FIRST_FUNCTIONS and word in FUNCTIONS and token not in self.called:
                self._check_letter_case(token)
            if word == "where":
                return self.where()
            if word in FUNCTIONS:
                return self.call(*FUNCTIONS[word])
            if word in OTHER_FUNCTIONS:
                return self._sum() if word == "sum" else self._diff() if word == "diff" else self._part(word)
        if (word not in ("pi", "oo") and token != "π") or token in self.hidden:
            raise self._unknown(token, word)
        if token != word:
            self.doubts[self.at] = f"{quoted(token)} is not declared, and is read as '{word}'"
        self.at += 1
        return Infinity(math.inf) if word == "oo" else PI_CONSTANT

    def _check_letter_case(self, token: str) -> None:
        """Beside a vector Gamma, gamma(1) is more likely a slip than a call. Ibex has no such function."""
        self.called.add(token)
        for name in chain(self.operands, self.functions, self.unused):
            if name.lower() == token.lower():
                self.doubts[self.at] = f"{quoted(token)} is read as the built-in function, and not as {quoted(name)}"

    def first_use(self, name: str, advance: int) -> Value:
        value, definition = self.unused.pop(name)
        self.used_definitions.add(definition)
        self.operands[name] = value
        self.at += advance
        return value

    def _unknown(self, token: str, word: str) -> ParseError:
        is_call = self.tokens[self.at + 1] == "("
        if token in self.hidden:
            return self.error(f"a function cannot see the variable {quoted(token)}: pass it as an argument")
        if token == self.defining:
            return self.error("a function cannot call itself")
        if word in KEYWORDS or word == "in":
            return self.unexpected("a number, a name or '('")
        if word in ADD_ONS and is_call:
            return self.error(f"{quoted(token)} is an add-on function of Ibex, and is not supported")
        if word == "integer" and is_call:
            return self.error("integer(...) is a constraint of its own, not part of an expression")
        if word in ("inf", "infinity"):
            return self.error(f"unknown name {quoted(token)}. Infinity is written 'oo'")
        if word in OTHER_FUNCTIONS or (word in FUNCTIONS and word in FIRST_FUNCTIONS):
            return self.error(f"{quoted(token)} is a function: its argument goes in parentheses, right after the name")
        declared = chain(self.functions, self.unused, filter(is_name, self.operands))
        if is_call:
            built_in = [*FUNCTIONS, *OTHER_FUNCTIONS, "integer", "where"]
            hint = function_hint(token, built_in) or nearest(token, declared, 0.5)
        else:
            hint = nearest(token, chain(["pi", *KEYWORDS], declared), 0.5) + COMPLEX_HINT * (token == "I")
        return self.error(f"unknown name {quoted(token)}{hint}")

    def _bits(self, token: str) -> Expr | Infinity:
        if len(token) > 17:
            raise self.error("the bits of a double are at most 16 hexadecimal digits")
        (value,) = struct.unpack(">d", bytes.fromhex(token[1:].zfill(16)))
        if math.isnan(value):
            raise self.error("these bits are not a number")
        self.at += 1
        return as_expr(value) if math.isfinite(value) else Infinity(value)

    def _ball(self) -> Bracket:
        start = self.at
        self.at += 1
        low, high = self.ends((yield), start + 1)
        self.expect(",")
        second = self.at
        radius = self.ends((yield), second)[1]
        self.expect(">")
        return self.between(
            None if low is None or radius is None else low - radius,
            None if high is None or radius is None else high + radius,
            start,
        )

    def between(self, low: Expr | None, high: Expr | None, at: int) -> Expr:
        # [2, 2] is the number 2, and so an integer exponent, as in Ibex.
        if low is not None and high is not None and rational(low) is not None and rational(low) == rational(high):
            return low
        return super().between(low, high, at)

    def _part(self, word: str) -> Bracket:
        """`inf`, `mid` or `sup` of a constant."""
        start = self.at
        (interval,) = yield from self.arguments(1)
        low, high = self.ends(interval, start + 2)
        if word != "mid":
            end = low if word == "inf" else high
            return Infinity(-math.inf if word == "inf" else math.inf) if end is None else end
        if low is None or high is None:
            raise self.error("an unbounded interval has no midpoint", start)
        return (low + high) / 2

    def _user_call(self, function: UserFunction) -> Bracket:
        start = self.at
        if self.tokens[start + 1] != "(":
            raise self.error(f"{quoted(self.tokens[start])} is a function: its arguments go in parentheses")
        values = yield from self.arguments(len(function.parameters))
        self.spend(OPERATION * len(function.nodes) + len(items_of(function.result)), start)
        arguments: dict[str, Expr] = {}
        for (shape, names), value in zip(function.parameters, values, strict=True):
            self.spend(len(names), start)
            arguments.update(zip(names, self.fitted(value, shape, start, False), strict=True))
        copies: dict[int, Expr] = {}
        for node in function.nodes:
            if node.op == "variable":
                copies[id(node)] = arguments[node.value]
            else:
                copies[id(node)] = rebuild(node, [copies.get(id(operand), operand) for operand in node.args])
                self.spend_on_digits([copies[id(node)]], start)
        return shaped(shape_of(function.result), [copies.get(id(item), item) for item in items_of(function.result)])

    def _diff(self) -> Bracket:
        """A row of derivatives for each component."""
        start = self.at
        target, *by = yield from self.arguments(None)
        if min(shape_of(self.value(target, start))) > 1:
            raise self.error("'diff' takes a scalar or a vector, not a matrix", start)
        roots = items_of(target)
        unknowns = [item for value in by for item in self.components(value, start)]
        if any(item.op != "variable" for item in unknowns):
            raise self.error("the arguments of 'diff' after the first must be variables", start)
        nodes = postorder(*roots)
        self.spend((NODES_PER_RULE * len(nodes) + len(roots)) * len(unknowns), start)
        columns = [by_usual_rules(roots, nodes, item.value) for item in unknowns]
        return shaped((len(roots), len(columns)), [item for row in zip(*columns, strict=True) for item in row])

    # Counters.

    def _sum(self) -> Bracket:
        start = self.at
        self.at += 2
        name = self.new_name()
        self.expect("=")
        first = yield
        self.expect(":")
        counter = self.counter(name, first, (yield), start, start + 4, ",")
        if counter.last < counter.first:
            raise self.error("this sum has no terms: its range is empty", start + 4)
        self.begin(counter)
        total = yield
        self.expect(")")
        while self.repeat(counter, counter.body - OPERATION):  # a term costs its tokens and an addition
            term = yield
            self.at += 1
            plain = type(total) is Expr and type(term) is Expr
            total = build("add", total, term) if plain else self.combine("add", total, term, start)
            if plain:
                self.spend_on_digits([total], start)
        return total

    def counter(self, name: str, first: Any, last: Any, start: int, bounds: int, closer: str) -> Counter:
        """Finish reading a range whose bounds begin at the index `bounds`."""
        self.note_range(bounds)
        low, high = (self.integer(bound, bounds, "each end of a range") for bound in (first, last))
        self.expect(closer)
        return Counter(name, low, low, high, start, self.at, self.spent, self.varying_ranges)

    def begin(self, counter: Counter) -> None:
        self.operands[counter.name] = as_expr(counter.value)
        self.local_names.add(counter.name)

    def repeat(self, counter: Counter, counted_from: int) -> bool:
        """At the end of a pass, go back for the next one if there is one. A pass costs the tokens since an index."""
        if counter.value == counter.last:
            del self.operands[counter.name]
            self.local_names.discard(counter.name)
            return False
        if counter.value == counter.first:
            passes = counter.last - counter.first
            # Unless an inner range depends on a counter, every pass expands as the first did. So nested loops that
            # would pass the limit are refused now, without being run.
            foreseen = passes * (self.spent - counter.spent_before) * (self.varying_ranges == counter.varying_before)
            self.spend(passes * (self.at - counted_from) + foreseen, counter.start)
            self.spent -= foreseen
        counter.value += 1
        self.operands[counter.name] = as_expr(counter.value)
        self.at = counter.body
        return True
