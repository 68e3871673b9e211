"""The derivative of each node by its source, in one pass from the operands.

A kink or a jump is at a tie where its test is 0. Suppose that f has a derivative at p, along one variable. Some points
of the domain that tend to p all take the same branches. If the formula made of those branches is smooth at p, it has
the value and the derivative of f there. So it remains to choose the branches at each tie:

- If only one operation can be at a tie, the branch that p itself takes will do: always at a kink, and at a jump whose
  test crosses 0. That is the usual rule.
- Otherwise take the branch to the right of p, which the slope of the test shows.
- Where that is not known, take both. The derivative is then an interval that holds the true one.

Beyond a jump, values are those of the chosen branches too. If they meet a pole, the derivative is the whole line.
"""

from functools import reduce

from ogcore.expression._expr import PI_CONSTANT, Expr, build, power
from ogcore.expression.derivatives.flags import (
    ALWAYS,
    FLAT,
    NEVER,
    UNIT,
    Slope,
    all_of,
    any_of,
    branches,
    either_sign,
    flag,
    is_unknown,
    negated,
    pick,
    vanishes,
)
from ogcore.expression.derivatives.rules import ONE, ZERO, chain_rule, or_zero
from ogcore.expression.derivatives.singular import IRREGULAR, JUMPS, KINKS, partial_derivative, pole
from ogcore.expression.derivatives.survey import Survey

BRANCHING = ("chi", "minimum", "maximum")  # their last two operands are the branches
STEPS = ("floor", "ceil")


class Forward:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self._values: dict[Expr, Expr] = {}  # on the chosen branches, if that is another formula
        self._slopes: dict[Expr, Slope | None] = {}
        self.tests: dict[Expr, Expr] = {}  # what chooses a branch, or gives abs its sign
        # Flags. That the chosen branches do not depend on the variables; that a jump on them is at a tie; that an
        # operation on them is at a pole. Their parts stand in the order of evaluation, so each is defined where f is.
        self._still: dict[Expr, Expr] = {}
        self._tied: dict[Expr, Expr] = {}
        self._at_pole: dict[Expr, Expr] = {}
        has_jumps = any(node.op in JUMPS for node in survey.irregular) or any(map(is_unknown, survey.source))
        for node, source in survey.source.items():
            if not node.args:
                self._slopes[node], self._still[node] = UNIT, NEVER
                continue
            if survey.irregular or has_jumps or node.op in IRREGULAR:
                tie = self._choose(node)
                self._still[node] = self._is_still(node)
                if has_jumps:
                    self._note_hazards(node, tie)
            self._slopes[node] = UNIT if source is node else self._slope(node)

    def value(self, node: Expr) -> Expr:
        return self._values.get(node, node)

    def still(self, node: Expr) -> Expr:
        return self._still.get(node, NEVER) if node in self._survey.source else ALWAYS

    def lost(self, node: Expr) -> Expr:
        """A flag for the points at which the node may be defined though its chosen branches are not."""
        return all_of(self._at_pole.get(node, NEVER), self._tied.get(node, NEVER))

    def slope(self, node: Expr) -> Slope | None:
        """By the node's source. None stands for 0."""
        slope = self._slopes.get(node)
        return slope if slope is None or node in self._survey.straight else slope.doubted(self.lost(node))

    def partial(self, node: Expr, place: int) -> Slope | None:
        """The derivative of a node without branches by one operand."""
        if node.op == "abs":
            return Slope(build("sign", self.tests[node]))
        if node.op in ("sign", "floor", "ceil"):
            return None
        is_usual = node.op not in IRREGULAR or node in self._survey.harmless
        return partial_derivative(self._on_values(node), place, None if is_usual else self._survey.signs[node.args[0]])

    def _on_values(self, node: Expr) -> Expr:
        """The node's own operation, on the values of its operands."""
        if self._values.keys().isdisjoint(node.args):
            return node
        if node.op not in JUMPS and node in self._values:
            return self._values[node]
        operands = tuple(map(self.value, node.args))
        if node.op == "pow" and operands[1].known is None:
            return power(*operands)  # so that a trace takes note of it
        return Expr(node.op, operands, node.value)  # not built, which might fold it to another operation

    def _choose(self, node: Expr) -> Expr:
        """Set the test and the value of a node. Returns a flag for the ties at which it may leave its own branch."""
        op, value, tie = node.op, self._on_values(node), NEVER
        if op in KINKS or op in JUMPS:
            operands, test = value.args, _test(value)
            tie, side = self._tie(node, test)
            chosen = pick(tie, side, test)
            if op in BRANCHING and tie is not NEVER and side.known is not None:  # the same choice, by one comparison
                chosen = {ALWAYS: test, NEVER: negated(-test)}.get(flag(side), chosen)
            self.tests[node] = chosen
            if tie is NEVER or op in KINKS:
                tie = NEVER
            elif op == "chi":
                value = pick(chosen, *operands[1:])
            elif op == "sign":
                value = build("sign", chosen)
            elif op == "ceil":
                value += pick(tie, pick(side, ZERO, ONE), ZERO)
            else:
                tie = all_of(tie, flag(operands[-1])) if op == "atan2" else tie
                value -= pick(tie, pick(-side, ZERO, ONE if op == "floor" else 2 * PI_CONSTANT), ZERO)
        if value is not node:
            self._values[node] = value
        return tie

    def _tie(self, node: Expr, test: Expr) -> tuple[Expr, Expr]:
        """A flag for the ties that the usual rule does not settle, and a test that has the sign to take there."""
        survey = self._survey
        is_lone = node in survey.lone and node.op != "sign"  # its value at 0 is that of neither side
        if node not in survey.irregular or (is_lone and (node.op in KINKS or node in survey.located)):
            return NEVER, ZERO
        if is_unknown(node):
            return NEVER, ZERO
        tie = pick(reduce(all_of, map(self.still, survey.irregular[node])), NEVER, vanishes(test))
        if not (node in survey.two_sided or (is_lone and isinstance(survey.source[node], str))):
            return tie, either_sign()
        first, last = ((self._slopes.get(operand) or FLAT).value for operand in (node.args[0], node.args[-1]))
        rate = first - last if node.op == "minimum" else last - first if node.op == "maximum" else first
        if is_lone:
            return all_of(tie, vanishes(rate)), either_sign()
        # At the rate 0 the branches of a kink have the same slope.
        return tie, rate if node.op in KINKS else pick(vanishes(rate), either_sign(), rate)

    def _is_still(self, node: Expr) -> Expr:
        if node.op in ("sign", *STEPS):
            return ALWAYS
        flags = [self.still(operand) for operand in node.args]
        if node.op == "chi":
            return pick(self.tests[node], *flags[1:])
        if node.op in BRANCHING:  # at a tie, equal slopes do not show which branch holds beside it
            test = _test(self.value(node))
            return pick(test, all_of(flags[0], pick(-test, flags[1], ALWAYS)), flags[1])
        return reduce(all_of, flags)

    def _note_hazards(self, node: Expr, tie: Expr) -> None:
        for flags, own in ((self._tied, tie), (self._at_pole, pole(self._on_values(node)))):
            parts = [flags.get(operand, NEVER) for operand in node.args]
            if node.op == "chi":
                low = ALWAYS if is_unknown(node) else parts[1]
                parts = [parts[0], own, pick(self.tests[node], low, parts[2])]
            else:
                parts.append(own)
            flags[node] = reduce(any_of, parts)

    def _slope(self, node: Expr) -> Slope | None:
        slopes = [self._slopes.get(operand) for operand in node.args]
        if node.op in BRANCHING:
            low, high = slopes[-2:]
            return None if low is None and high is None else branches(self.tests[node], low or FLAT, high or FLAT)
        if all(slope is None for slope in slopes):
            return None
        rates, usual = [None if slope is None else slope.value for slope in slopes], None
        if node.op == "hypot" and node in self._survey.two_sided:  # from its tip it rises by the norm of the rates
            tip = build("hypot", *map(or_zero, rates))
            return Slope(pick(self.value(node), tip, or_zero(chain_rule(self.value(node), rates))))
        if node.op not in IRREGULAR:
            usual = chain_rule(self.value(node), rates)
            if usual is None or all(slope is None or slope.is_plain for slope in slopes):
                return None if usual is None else Slope(usual)
        terms = []
        for place, slope in enumerate(slopes):
            if slope is not None and (partial := self.partial(node, place)) is not None:
                term = partial.times(slope)
                if node.op == "mul" and not slope.is_plain and (slopes[1 - place] or FLAT).is_plain:
                    term, usual = _beside_smooth_factor(term, slope, partial.value), None
                may_be_undefined = partial.steep is not NEVER or node.op == "pow"  # a traced base may be negative
                terms.append(term.unless(self.still(node.args[place])) if may_be_undefined else term)
        if not terms:
            return None
        total = reduce(Slope.plus, terms)
        return total if usual is None else total._replace(value=usual)


def _test(node: Expr) -> Expr:
    """What is 0 at the ties of a kink or a jump."""
    op, x, y = node.op, node.args[0], node.args[-1]
    return x - y if op == "minimum" else y - x if op == "maximum" else x - node if op in STEPS else x


def _beside_smooth_factor(term: Slope, slope: Slope, factor: Expr) -> Slope:
    """The term a*s' of (a*s)'. Where a is 0, the other term is the whole derivative, since s is continuous."""
    is_zero = vanishes(factor)
    gone = all_of(any_of(slope.doubt, slope.steep), is_zero)
    faint, doubt = (pick(is_zero, NEVER, test) for test in (slope.faint, slope.doubt))
    return Slope(pick(gone, ZERO, term.value), slope.steep, pick(gone, ZERO, term.weight), faint, doubt)
