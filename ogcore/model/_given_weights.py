"""The weights that a caller gives to Function.enclose_grouped, checked in exact rational arithmetic."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from ogcore.enclosure._grouping import Derivatives, Grouping
from ogcore.expression._expr import coerce, rational
from ogcore.expression._graph import constant_value
from ogcore.machine._rounding import default_mode
from ogcore.model._sources import name_of, resolve
from ogcore.tape._tape import Tape
from ogcore.values._boxes import Bounds
from ogcore.values._interval_type import Interval

Shares = tuple[Fraction, Fraction]  # a and b; c is what they leave


def checked_weights(
    tape: Tape, variables: tuple[str, ...], bounds: Bounds, weights: Any
) -> dict[str, list[tuple[float, float]]]:
    """For each variable that `weights` names, lower bounds of a and b, one pair an occurrence."""
    if not isinstance(weights, Mapping):
        raise TypeError(f"weights map each name to a list of (a, b, c), not {type(weights).__name__}")
    derivatives = Derivatives(tape, variables, bounds)
    slopes, sides = derivatives.by_occurrence(), dict(zip(variables, bounds, strict=True))
    lower_bounds: dict[str, list[tuple[float, float]]] = {}
    with default_mode():
        for key, triples in weights.items():
            name = name_of(key)
            if name not in slopes:
                raise ValueError(f"weights for the unknown variable {name!r}")
            if name in lower_bounds:
                raise ValueError(f"the weights give {name!r} twice")
            try:
                shares = _read(triples, slopes[name])
                if any(a or b for a, b in shares):
                    trusted = name not in derivatives.doubted
                    _check(shares, slopes[name], trusted, all(map(math.isfinite, sides[name])))
            except (TypeError, ValueError) as error:
                raise (TypeError if isinstance(error, TypeError) else ValueError)(
                    f"weights of {name!r}: {error}"
                ) from None
            lower_bounds[name] = [(Interval(a).lo, Interval(b).lo) for a, b in shares]
    return lower_bounds


def _read(triples: Any, slopes: Sequence[Interval]) -> list[Shares]:
    listed = triples.weights if isinstance(triples, Grouping) else list(triples)
    if len(listed) != len(slopes):
        raise ValueError(f"give one (a, b, c) for each of its {len(slopes)} occurrences, not {len(listed)}")
    return [_shares(triple, slope, k) for k, (triple, slope) in enumerate(zip(listed, slopes, strict=True), 1)]


def _shares(triple: Any, slope: Interval, occurrence: int) -> Shares:
    """Exact weights that sum to 1. Within weights given as Intervals, those that best serve the two constraints."""
    if isinstance(triple, str) or not hasattr(triple, "__len__") or len(triple) != 3:
        raise ValueError(f"occurrence {occurrence} needs three weights (a, b, c), not {triple!r:.60}")
    limits = [_limits(weight) for weight in triple]
    shares = [least for least, _ in limits]
    for group in (0, 2, 1) if slope.lo >= 0 else (1, 2, 0) if slope.hi <= 0 else (2, 0, 1):
        shares[group] += max(0, min(limits[group][1] - shares[group], 1 - sum(shares)))
    if sum(shares) != 1:
        raise ValueError(
            f"those of occurrence {occurrence} do not sum to exactly 1. "
            'A float is the double it is: for a decimal or a third, use a Fraction or text such as "0.1" or "1/3"'
        )
    return shares[0], shares[1]


def _limits(weight: Any) -> tuple[Fraction, Fraction]:
    expr = resolve(weight, ())[0] if isinstance(weight, str) else coerce(weight)
    if expr is None:
        raise TypeError(f"a weight is a number, text or an Interval, not {type(weight).__name__}")
    exact = rational(expr)
    least, most = constant_value(expr)[0] if exact is None else (exact, exact)
    if not (least <= 1 and most >= 0):
        raise ValueError(f"a weight lies between 0 and 1, and {weight!s:.60} does not")
    return Fraction(max(least, 0)), Fraction(min(most, 1))


def _check(shares: list[Shares], slopes: Sequence[Interval], is_continuous: bool, is_bounded: bool) -> None:
    if not is_continuous:
        raise ValueError("f may jump or be undefined on this box, so its derivatives prove no monotonicity")
    if not is_bounded and not (all(a == 1 for a, _ in shares) or all(b == 1 for _, b in shares)):
        raise ValueError("the variable is unbounded, so all its occurrences must go whole to one group")
    rise = _weighted_sum([(a, slope.lo) for (a, _), slope in zip(shares, slopes, strict=True)])
    if rise < 0:
        raise ValueError(f"they do not prove f increasing in group a: its derivative may be as low as {_shown(rise)}")
    fall = _weighted_sum([(b, slope.hi) for (_, b), slope in zip(shares, slopes, strict=True)])
    if fall > 0:
        raise ValueError(f"they do not prove f decreasing in group b: its derivative may be as high as {_shown(fall)}")


def _weighted_sum(terms: list[tuple[Fraction, float]]) -> Fraction | float:
    """The ends are all lower or all upper bounds, so any infinite ones agree in sign."""
    counted = [(weight, end) for weight, end in terms if weight]
    for _, end in counted:
        if math.isinf(end):
            return end
    return sum((weight * Fraction(end) for weight, end in counted), Fraction(0))


def _shown(value: Fraction | float) -> str:
    if not isinstance(value, float):
        value = Interval(value).hi if value > 0 else Interval(value).lo
    return f"{value:.6g}"
