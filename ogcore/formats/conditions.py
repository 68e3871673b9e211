"""`where(condition, a, b)` in text. A condition is made of comparisons, `and`, `or`, `not` and parentheses."""

from functools import cached_property, reduce
from typing import Any

from ogcore.expression._expr import Conjunction, Constraint, Expr, either, relate, select
from ogcore.formats.parser import Bracket
from ogcore.formats.relations import RELATIONS, RelationParser
from ogcore.formats.source import is_name

CONNECTIVES = {"and": "and", "&": "and", "or": "or", "|": "or", "not": "not", "~": "not"}
COMPARISONS = {**RELATIONS, "!=": "=="}


class ConditionParser(RelationParser):
    """Adds `where` to the grammar."""

    def where(self) -> Bracket:
        start = self.at
        self.at += 2
        condition = yield from self._condition()
        branches: list[Expr] = []
        while len(branches) < 2 and self.accept(","):
            branches.append(self.scalar((yield), start))
        if len(branches) < 2 or self.tokens[self.at] == ",":
            raise self.error("'where' takes a condition and two values, as in where(x > 0, x, 0)", start)
        self.expect(")")
        return select(condition, *branches)

    def _condition(self) -> Bracket:
        """Each open parenthesis keeps its alternatives so far, each a list of parts that must all hold."""
        groups: list[tuple[list[list[Constraint]], bool]] = [([[]], False)]
        while True:
            negated = False
            while self._connective("not"):
                negated = not negated
            if self.at in self._groups:
                self.at += 1
                groups.append(([[]], negated))
                continue
            part = yield from self._comparisons()
            while True:
                groups[-1][0][-1].append(~part if negated else part)
                if self._connective("and"):
                    break
                if self._connective("or"):
                    groups[-1][0].append([])
                    break
                alternatives, negated = groups.pop()
                part = reduce(either, (reduce(Conjunction, parts) for parts in alternatives))
                if not groups:
                    return part
                self.expect(")")

    def _comparisons(self) -> Bracket:
        """One comparison, or a chain such as 0 < x <= 1."""
        start = self.at
        left: Any = self.scalar((yield), start)
        made = []
        while (token := self.tokens[self.at]) in COMPARISONS:
            self.at += 1
            right = self.scalar((yield), start)
            comparison = relate(left, COMPARISONS[token], right)
            made.append(~comparison if token == "!=" else comparison)
            left = right
        if not made:
            raise self.unexpected("a comparison (<, <=, >, >=, == or !=)")
        return reduce(Conjunction, made)

    def _connective(self, wanted: str) -> bool:
        token = self.word(self.at)
        if CONNECTIVES.get(token) != wanted:
            return False
        self.at += 1 + (token in "&|" and self.tokens[self.at + 1] == token)  # && and || too
        return True

    @cached_property
    def _groups(self) -> set[int]:
        """The indices of the parentheses that hold a condition: a comparison that is not inside a call."""
        found: set[int] = set()
        opened: list[int | None] = []
        for at, token in enumerate(self.tokens):
            if token == "(":
                before = self.tokens[at - 1]
                opened.append(None if is_name(before) and before.lower() not in CONNECTIVES else at)
                continue
            shows_one = token in COMPARISONS or (token == ")" and bool(opened) and opened.pop() in found)
            if shows_one and opened and opened[-1] is not None:
                found.add(opened[-1])
        return found
