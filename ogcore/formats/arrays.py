"""The part of Minibex's expressions that has shapes: rows and columns, indices, transposition and products."""

from typing import Any

from ogcore._errors import ParseError
from ogcore.expression._expr import Expr, build, rational
from ogcore.formats import shapes
from ogcore.formats.conditions import ConditionParser
from ogcore.formats.parser import PRODUCT_HINT, Bracket, Waiting
from ogcore.formats.shapes import SCALAR, Array, Shape, Value, described, items_of, shape_of, shaped
from ogcore.formats.source import Source, is_number

# An operation that reading makes counts as this many tokens, which is about what writing it out would take.
OPERATION = 3
VERBS = {"add": "add", "sub": "subtract", "mul": "multiply", "div": "divide"}


class ArrayParser(ConditionParser):
    """A value is an Expr or an Array."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        # Commas of the rows in this statement. When shapes disagree, (0,5) may have been meant as one half.
        self.row_commas: list[int] = []
        # The names of counters and temporaries, and how many ranges have depended on one.
        self.local_names: set[str] = set()
        self.varying_ranges = 0

    def mismatch(self, message: str, at: int) -> ParseError:
        return self.error(message, at, self.row_commas)

    def value(self, value: Any, at: int) -> Value:
        return value if type(value) is Array else self.scalar(value, at)

    def scalar(self, value: Any, at: int) -> Expr:
        if type(value) is Array:
            raise self.mismatch(f"a scalar is needed here, not {described(shape_of(value))}", at)
        return super().scalar(value, at)

    def integer(self, value: Any, at: int, role: str, hint: str = "") -> int:
        exact = rational(self.scalar(value, at))
        if not isinstance(exact, int):
            raise self.error(f"{role} must be a constant integer{hint}", at)
        return exact

    def components(self, value: Any, at: int) -> list[Expr]:
        if type(value) is Array:
            self.spend(OPERATION * len(value.items), at)
            self.spend_on_digits(value.items, at)
        return items_of(self.value(value, at))

    def fitted(self, value: Any, shape: Shape, at: int, repeat: bool) -> list[Expr]:
        """The components of a value that must have this shape or, if `repeat`, be a scalar that stands for all."""
        found = shape_of(self.value(value, at))
        if found == SCALAR and repeat:
            return [value] * (shape[0] * shape[1])
        if found != shape:
            raise self.mismatch(f"the shapes differ: {described(shape)} and {described(found)}", at)
        return items_of(value)

    def pairs(self, left: Any, right: Any, at: int, repeat: bool) -> list[tuple[Expr, Expr]]:
        if type(left) is Expr and type(right) is Expr:
            return [(left, right)]
        return list(zip(self.components(left, at), self.fitted(right, shape_of(left), at, repeat), strict=True))

    def signed(self, value: Any, sign: int, after: int) -> Any:
        if type(value) is Array and self.tokens[sign] == "-":
            return shaped(shape_of(value), [-item for item in self.components(value, sign)])
        return super().signed(value, sign, after)

    def combine(self, op: str, left: Any, right: Any, at: int) -> Any:
        if op == "pow":
            return super().combine(op, left, right, at)
        a, b = shape_of(self.value(left, at)), shape_of(self.value(right, at))
        if op in ("add", "sub") and a == b:
            self.spend_on_digits(items_of(right), at)
            return shaped(a, [build(op, x, y) for x, y in self.pairs(left, right, at, False)])
        if op in ("mul", "div") and b == SCALAR:
            self.spend_on_digits([right], at, a[0] * a[1])
            return shaped(a, [build(op, item, right) for item in self.components(left, at)])
        if op == "mul" and a == SCALAR:
            self.spend_on_digits([left], at, b[0] * b[1])
            return shaped(b, [build(op, left, item) for item in self.components(right, at)])
        if op == "mul" and a == b and a[1] == 1:  # the dot product of two columns
            left, a = shapes.transposed(left), a[::-1]
        if op == "mul" and a[1] == b[0]:
            self.spend(2 * OPERATION * a[0] * a[1] * b[1], at)
            self.spend_on_digits(items_of(left), at, 2 * b[1])
            self.spend_on_digits(items_of(right), at, 2 * a[0])
            return shapes.product(left, right)
        raise self.mismatch(f"cannot {VERBS[op]} {described(a)} and {described(b)}", at)

    def group(self) -> Bracket:
        """Plain parentheses, a row `(a, b)` or a column `(a; b)`."""
        start = self.at
        self.at += 1
        first = yield
        if self.accept(")"):
            return first
        separator = self.tokens[self.at]
        blocks = [self.value(first, start)]
        while self.tokens[self.at] == separator and separator in (",", ";"):
            if separator == ",":
                self.row_commas.append(self.at)
            self.at += 1
            blocks.append(self.value((yield), start))
        if self.tokens[self.at] in (",", ";"):
            raise self.mismatch("',' and ';' cannot share one pair of parentheses: write ((a,b);(c,d))", self.at)
        if self.tokens[self.at] != ")" and separator == ";":
            raise self.error("this '(' is never closed", start)
        self.expect(")")
        across = 0 if separator == "," else 1
        for block in blocks:
            if shape_of(block)[across] != shape_of(blocks[0])[across]:
                raise self.mismatch(
                    f"cannot join {described(shape_of(blocks[0]))} and {described(shape_of(block))}", start
                )
        self.spend(sum(len(block.items) for block in blocks if isinstance(block, Array)), start)
        return shapes.side_by_side(blocks) if separator == "," else shapes.stacked(blocks)

    def suffix(self, value: Any, stack: list[Waiting]) -> Any:
        tokens, at = self.tokens, self.at
        token = tokens[at]
        if token == "(" and type(value) is Array and tokens[at + 2] == ")" and value.columns == 1:
            index = self.operands.get(tokens[at + 1])  # x(3) and x(i), which fill real files, take this short way
            if type(index) is Expr and type(index.known) is int and 0 < index.known <= value.rows:
                self.at = at + 3
                return value.items[index.known - 1]
        if token == "'":
            self.at += 1
            self.spend(len(items_of(self.value(value, at))), at)
            return shapes.transposed(value)
        if token in ("(", "[") and not is_number(tokens[at - 1]):
            return self._indexed(self.value(value, at))
        return super().suffix(value, stack)

    def _indexed(self, value: Value) -> Bracket:
        """`(i)` and `(i, j)` count from 1, and `[i]` from 0."""
        start = self.at
        first = 1 if self.tokens[start] == "(" else 0
        rows, columns = shape_of(value)
        hint = PRODUCT_HINT if first and (rows, columns) == SCALAR else ""
        self.at += 1
        spans = [(yield from self._span(hint))]
        if self.tokens[self.at] == "," and not first:
            raise self.error("a matrix takes A(i,j) or A[i][j], but not A[i,j]")
        if self.accept(","):
            self.row_commas.append(self.at - 1)
            spans.append((yield from self._span(hint)))
        self.expect(")" if first else "]")
        if len(spans) == 1:
            spans.insert(0 if rows == 1 else 1, None)
        chosen = []
        for span, size in zip(spans, (rows, columns), strict=True):
            low, high = span or (first, size - 1 + first)
            if not first <= low <= high < size + first:
                index = f"{_short(low)}" if low == high else f"{_short(low)}:{_short(high)}"
                problem = "is empty" if low > high else f"is outside {first} to {size - 1 + first}"
                raise self.mismatch(f"the index {index} {problem}, in {described((rows, columns))}{hint}", start + 1)
            chosen.append(range(low - first, high - first + 1))
        self.spend(len(chosen[0]) * len(chosen[1]) - 1, start)
        return shapes.selected(value, *chosen)

    def _span(self, hint: str) -> Bracket:
        """The two ends of `i` or `i:j`, or None for `:`."""
        if self.accept(":"):
            return None
        start = self.at
        low = high = self.integer((yield), start, "an index", hint)
        if self.accept(":"):
            second = self.at
            high = self.integer((yield), second, "an index")
            self.note_range(start)
        return low, high

    def note_range(self, start: int) -> None:
        """Called at the end of every `a:b`."""
        self.varying_ranges += not self.local_names.isdisjoint(self.tokens[start : self.at])


def _short(index: int) -> str:
    return str(index) if abs(index) < 10**20 else "(huge)"
