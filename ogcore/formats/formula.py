"""Formulas: one expression or constraint in ordinary notation. The text is parsed, never evaluated as Python."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, TypeVar

from ogcore.expression._expr import PI_CONSTANT, Constraint, Expr
from ogcore.formats.conditions import ConditionParser
from ogcore.formats.hints import function_hint
from ogcore.formats.parser import COMPLEX_HINT, FIRST_FUNCTIONS, FUNCTIONS, IMAGINARY_UNITS, PRODUCT_HINT, Waiting
from ogcore.formats.reading import LARGE, guarded
from ogcore.formats.relations import RELATIONS
from ogcore.formats.source import END, SUPERSCRIPT_DIGITS, Source, is_name, is_number, nearest, quoted

T = TypeVar("T")

FORMULA_FUNCTIONS = {**FUNCTIONS, "minimum": FUNCTIONS["min"], "maximum": FUNCTIONS["max"]}
FUNCTION_NAMES = (*FORMULA_FUNCTIONS, "where")


class Formulas:
    """Reads formulas in the given variables. If those are None, every name without another meaning is a variable."""

    def __init__(self, variables: Iterable[str] | None = None) -> None:
        # Text is normalised, so that an accent means the same however it was typed.
        self._declared = None if variables is None else {unicodedata.normalize("NFC", name): name for name in variables}

    @cached_property
    def _stems(self) -> set[str]:
        """The declared names without their indices."""
        return {re.split(r"[([]", name)[0] for name in self._declared or ()}

    def expression(self, text: str, name: str = "") -> Expr:
        return self._read(text, name, _FormulaParser.whole_expression)

    def constraints(self, text: str, name: str = "") -> list[Constraint]:
        """One constraint, or two for `in`. An expression alone means that it is 0."""
        return self._read(text, name, _FormulaParser.whole_constraint)

    def _read(self, text: str, name: str, rule: Callable[["_FormulaParser"], T]) -> T:
        def read() -> tuple[T, list[str]]:
            parser = _FormulaParser(Source(text, name), self)
            if parser.tokens[0] == END:
                raise parser.error("the formula is empty")
            return rule(parser), parser.warnings()

        return guarded(read, name or "the formula", len(text) > LARGE)


class _FormulaParser(ConditionParser):
    def __init__(self, source: Source, formulas: Formulas) -> None:
        super().__init__(source)
        self.formulas, self.declared = formulas, formulas._declared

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
        token, following = self.tokens[self.at : self.at + 2]
        if not is_name(token):
            return super().operand()
        if following == "(":
            return self._call_or_component(token)
        if following == "[":
            return self._element(token)
        if self.word(self.at) in ("pi", "π"):
            value = PI_CONSTANT
        elif self.word(self.at) in FUNCTION_NAMES and self._lacks_parentheses():
            raise self.error(f"{quoted(token)} is a function: its argument goes in parentheses, right after the name")
        else:
            value = self._variable(token)
        self.operands[token] = value
        self.at += 1
        return value

    def suffix(self, value: Any, stack: list[Waiting]) -> Any:
        if self.tokens[self.at] in ("(", "[") and is_name(self.tokens[self.at - 1]):  # it stood alone earlier on
            self.at -= 1
            return self.operand()
        return super().suffix(value, stack)

    def _lacks_parentheses(self) -> bool:
        """Whether the name that stands here is used as in `sin x`, `sin²(x)` or `sin^2(x)`."""
        first, second, third = self.tokens[self.at + 1 : self.at + 4]
        if first == "^":
            return is_number(second) and third == "("
        if first and first[-1] in SUPERSCRIPT_DIGITS:
            return second == "("
        return is_number(first) or (is_name(first) and first not in ("in", "and", "or"))

    def _variable(self, name: str) -> Expr:
        if self.declared is None:
            return Expr("variable", (), name)
        if name not in self.declared:
            hint = (
                nearest(name, self.declared) or f". The variables are: {', '.join(list(self.declared)[:8]) or 'none'}"
            )
            raise self.error(f"unknown variable {quoted(name)}{hint}{COMPLEX_HINT * (name in IMAGINARY_UNITS)}")
        return Expr("variable", (), self.declared[name])

    def _element(self, token: str) -> Expr:
        """A variable named as `variables` names the elements of an array: `x[0]`, and `A[0,1]` or `A[0][1]`."""
        tokens, at = self.tokens, self.at + 1
        indices = []
        while tokens[at] == "[":
            while True:
                index, closer = tokens[at + 1 : at + 3]
                if not (index.isascii() and index.isdigit() and closer in (",", "]")):
                    raise self.error(f"an index is a whole number from 0, as in {token[:40]}[0]{PRODUCT_HINT}", at + 1)
                indices.append(index.lstrip("0") or "0")
                at += 2
                if closer == "]":
                    break
            at += 1
        value = self._variable(f"{token}[{','.join(indices)}]")
        self.at = at
        return value

    def _call_or_component(self, token: str) -> Any:
        """A function, or a variable named as Minibex names a component: `x(1)` or `A(1,2)`."""
        ahead = self.tokens[self.at + 2 : self.at + 6]
        indices = ahead[:1] if ahead[1] == ")" else ahead[::2] if ahead[1::2] == [",", ")"] else []
        is_component = bool(indices) and all(index.isascii() and index.isdigit() for index in indices)
        name = f"{token}({','.join(indices)})"
        if not (is_component and name in (self.declared or ())):
            if token in FUNCTION_NAMES and (token in FIRST_FUNCTIONS or token not in self.formulas._stems):
                return self.where() if token == "where" else self.call(*FORMULA_FUNCTIONS[token])
            if token in FUNCTION_NAMES and not is_component:
                raise self.error(f"{quoted(token)} is a variable here, so it is not a function{PRODUCT_HINT}")
            if token in ("pi", "π") or token in (self.declared or ()):
                raise self.error(f"{quoted(token)} is not a function{PRODUCT_HINT}")
            if not is_component or (token not in FUNCTION_NAMES and nearest(token, FIRST_FUNCTIONS, 0.75)):
                hint = function_hint(token, FUNCTION_NAMES) or PRODUCT_HINT
                raise self.error(f"unknown function {quoted(token)}{hint}")
        value = self._variable(name)
        self.at += 2 + 2 * len(indices)
        return value
