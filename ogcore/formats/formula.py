"""Formulas: one expression or constraint in ordinary notation. The text is parsed, never evaluated as Python."""

import unicodedata
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from ogcore.expression._expr import PI_CONSTANT, Constraint, Expr
from ogcore.formats.parser import FUNCTIONS, PRODUCT_HINT
from ogcore.formats.reading import LARGE, guarded
from ogcore.formats.relations import RELATIONS, RelationParser
from ogcore.formats.source import END, Source, is_name, nearest, quoted

T = TypeVar("T")

FORMULA_FUNCTIONS = {**FUNCTIONS, "minimum": FUNCTIONS["min"], "maximum": FUNCTIONS["max"]}


class Formulas:
    """Reads formulas in the given variables. If those are None, every name without another meaning is a variable."""

    def __init__(self, variables: Iterable[str] | None = None) -> None:
        # Text is normalised, so that an accent means the same however it was typed.
        self._declared = None if variables is None else {unicodedata.normalize("NFC", name): name for name in variables}

    def expression(self, text: str, name: str = "") -> Expr:
        return self._read(text, name, _FormulaParser.whole_expression)

    def constraints(self, text: str, name: str = "") -> list[Constraint]:
        """One constraint, or two for `in`. An expression alone means that it is 0."""
        return self._read(text, name, _FormulaParser.whole_constraint)

    def _read(self, text: str, name: str, rule: Callable[["_FormulaParser"], T]) -> T:
        def read() -> tuple[T, list[str]]:
            parser = _FormulaParser(Source(text, name), self._declared)
            if parser.tokens[0] == END:
                raise parser.error("the formula is empty")
            return rule(parser), parser.warnings()

        return guarded(read, name or "the formula", len(text) > LARGE)


class _FormulaParser(RelationParser):
    def __init__(self, source: Source, declared: dict[str, str] | None) -> None:
        super().__init__(source)
        self.declared = declared

    def whole_expression(self) -> Expr:
        expr = self.scalar(self.expression(), 0)
        if self.tokens[self.at] in RELATIONS:
            raise self.error("a function is an expression, without a relation: constraints belong in a System")
        self._finish()
        return expr

    def whole_constraint(self) -> list[Constraint]:
        made = self.constraint(bare=True)
        self.accept(";")
        self._finish()
        return made

    def _finish(self) -> None:
        if self.tokens[self.at] == ")":
            raise self.error("this ')' closes nothing")
        if self.tokens[self.at] != END:
            raise self.unexpected("an operator or the end of the formula")

    def word(self, at: int) -> str:
        return "" if self.tokens[at] in (self.declared or ()) else self.tokens[at]

    def operand(self) -> Any:
        token = self.tokens[self.at]
        if not is_name(token):
            return super().operand()
        if self.tokens[self.at + 1] == "(":
            return self._call_or_component(token)
        if self.word(self.at) in ("pi", "π"):
            value = PI_CONSTANT
        elif self.word(self.at) in FORMULA_FUNCTIONS:
            raise self.error(f"{quoted(token)} is a function: its argument goes in parentheses, right after the name")
        else:
            value = self._variable(token)
        self.operands[token] = value
        self.at += 1
        return value

    def _variable(self, name: str) -> Expr:
        if self.declared is None:
            return Expr("variable", (), name)
        if name not in self.declared:
            hint = (
                nearest(name, self.declared) or f". The variables are: {', '.join(list(self.declared)[:8]) or 'none'}"
            )
            raise self.error(f"unknown variable {quoted(name)}{hint}")
        return Expr("variable", (), self.declared[name])

    def _call_or_component(self, token: str) -> Any:
        """A function, or a variable named as Minibex names a component: `x(1)` or `A(1,2)`."""
        ahead = self.tokens[self.at + 2 : self.at + 6]
        indices = ahead[:1] if ahead[1] == ")" else ahead[::2] if ahead[1::2] == [",", ")"] else []
        is_component = bool(indices) and all(index.isascii() and index.isdigit() for index in indices)
        name = f"{token}({','.join(indices)})"
        if not (is_component and name in (self.declared or ())):
            if token in FORMULA_FUNCTIONS:
                return self.call(*FORMULA_FUNCTIONS[token])
            if token in ("pi", "π") or token in (self.declared or ()):
                raise self.error(f"{quoted(token)} is not a function{PRODUCT_HINT}")
            if not is_component or nearest(token, FORMULA_FUNCTIONS, 0.75):
                hint = nearest(token, FORMULA_FUNCTIONS) or PRODUCT_HINT
                raise self.error(f"unknown function {quoted(token)}{hint}")
        value = self._variable(name)
        self.at += 2 + 2 * len(indices)
        return value
