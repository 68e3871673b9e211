"""The box that was meant, whose bounds need not be doubles, with both of its roundings.

What covers every solution or bounds every value is about the outer box. A point that is claimed to exist lies in the
inner one: the double beyond a bound such as 1/10 or pi, or at an open end, proves nothing.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from hashlib import sha256
from typing import Any, NamedTuple

import numpy as np

from ogcore.expression._digest import digests
from ogcore.expression._expr import PI_CONSTANT, Expr, as_expr, rational
from ogcore.expression._graph import constant_value
from ogcore.formats.bounds import converted
from ogcore.machine._rounding import default_mode
from ogcore.values._boxes import Bounds, as_box, given_sides
from ogcore.values._interval_type import Interval
from ogcore.values._numbers import ends_in, exact_value

NO_DOUBLE = math.inf, -math.inf  # the inner side of a variable that has no double known to be within its bounds


class End(NamedTuple):
    value: Expr  # a constant. If it is an interval, the bound is some number in that
    is_open: bool = False

    @property
    def enclosure(self) -> Interval:
        return self.value.value if self.value.op == "constant" else constant_value(self.value)[0]


class Domain:
    """`ends` has the bounds that are not simply those of `outer`, by their places in the flat array. Immutable."""

    def __init__(self, outer: Bounds, ends: Mapping[int, End] | None = None) -> None:
        self.outer = _frozen(outer)
        self.ends = dict(sorted(ends.items())) if ends else {}

    @cached_property
    def inner(self) -> Bounds:
        """Each side holds only doubles that are within the bounds, or is NO_DOUBLE."""
        if not self.ends:
            return self.outer
        inner = self.outer.copy()
        with default_mode():
            for place, end in self.ends.items():
                found, outer = _first_double(end, is_upper=place % 2 == 1), self.outer.flat[place]
                inner.flat[place] = min(found, outer) if place % 2 else max(found, outer)
            lo, hi = inner.T
            inner[(lo > hi) | (lo == math.inf) | (hi == -math.inf)] = NO_DOUBLE
        return _frozen(inner)

    @cached_property
    def digest(self) -> str:
        """A hash of what `outer` does not say. It is part of the format of checkpoints."""
        hashes = digests([end.value for end in self.ends.values()])
        marks = [b"%d%s" % (place, b"(" if end.is_open else b"[") for place, end in self.ends.items()]
        return sha256(b"".join(mark + hashed for mark, hashed in zip(marks, hashes, strict=True))).hexdigest()

    def end(self, place: int) -> End:
        """Of a bound that is finite."""
        return self.ends.get(place) or End(as_expr(self.outer.flat[place]))

    def excludes(self, place: int) -> bool:
        """Whether the double at this place of `outer` is surely not within the bounds."""
        end = self.ends.get(place)
        return end is not None and (end.is_open or end.value is PI_CONSTANT or rational(end.value) is not None)

    def part(self, variables: Sequence[int]) -> Domain:
        places = {2 * new + k: 2 * old + k for new, old in enumerate(variables) for k in (0, 1)} if self.ends else {}
        return Domain(self.outer[variables], {new: self.ends[old] for new, old in places.items() if old in self.ends})

    def sides(self) -> list[Side]:
        """Each variable's, as a side that `as_domain` reads without loss."""
        return [Side(lo, hi, self.ends.get(2 * i), self.ends.get(2 * i + 1)) for i, (lo, hi) in enumerate(self.outer)]

    def with_intervals_whole(self) -> Domain:
        """As `solve` and `range` read an Interval: as the set that it is, unless it is narrow and one end of a pair.

        The Interval 2*og.pi stands for a number, but cannot be told from a box that an earlier search has found.
        """
        if not self.ends:
            return self
        kept = {
            place: end
            for place, end in self.ends.items()
            if end.value.known is not None
            or (is_narrow(end.enclosure) and self.ends.get(place ^ 1, (None,))[0] is not end.value)
        }
        return self if len(kept) == len(self.ends) else Domain(self.outer, kept)

    def check_order(self, variables: Sequence[str]) -> None:
        """Where no double is within the bounds, a proof is made for the whole outer side. That needs a number there."""
        for i in np.flatnonzero(self.inner[:, 0] == math.inf).tolist() if self.ends else ():
            if any(place not in self.ends and math.isinf(self.outer.flat[place]) for place in (2 * i, 2 * i + 1)):
                continue
            with default_mode():
                if not _are_ordered(self.end(2 * i), self.end(2 * i + 1)):
                    raise ValueError(f"variable {variables[i]!r}: the lower bound may be above the upper bound")


class Side(tuple[float, float]):
    """The outer bounds of a variable, with the ends that they stand for."""

    ends: tuple[End | None, End | None]

    def __new__(cls, lo: float, hi: float, lower: End | None, upper: End | None) -> Side:
        side = super().__new__(cls, (float(lo), float(hi)))
        side.ends = lower, upper
        return side


def as_domain(box: Any, variables: Sequence[str]) -> Domain:
    """From a box in any form that `as_box` takes, whose errors it raises."""
    outer = as_box(box, variables)
    if _has_only_doubles(box):
        return Domain(outer)
    ends: dict[int, End] = {}
    read: dict[int, tuple[End | None, End | None]] = {}  # by id, since one side may serve a whole array
    sides = given_sides(box, variables)
    with default_mode():
        for i, side in enumerate(sides):
            if _is_pair_of_doubles(side):
                continue
            if id(side) not in read:
                read[id(side)] = _ends_of(side)
            for place, end in enumerate(read[id(side)], 2 * i):
                if end is not None and is_rounded(end, outer.flat[place]):
                    ends[place] = end
    return Domain(outer, ends)


def is_rounded(end: End, outer: float) -> bool:
    """Whether the end is anything but that double, included."""
    return end.is_open or end.enclosure != outer


def is_narrow(enclosure: Interval) -> bool:
    """Whether it is taken for one number, as og.pi and what is computed from it are."""
    with default_mode():
        return enclosure.width <= 2**-40 * enclosure.mig


def guessed(outer: Bounds) -> Domain:
    """For a System that was stored with its outer box alone.

    As in the releases that wrote it, a bound whose last 20 bits are 0 is exact, as a small integer is, and so is a side
    that is a point. Any other bound may stand for a number up to 2^-42 of its size further in.
    """
    ends: dict[int, End] = {}
    with default_mode():
        doubtful = (outer.view(np.int64) & (1 << 20) - 1 != 0) & (outer[:, :1] != outer[:, 1:])
        for i, k in np.argwhere(doubtful).tolist():
            side, reach = Interval(*outer[i]), Interval(abs(outer[i, k])) * Interval(0.0, 2**-42)
            ends[2 * i + k] = End(as_expr(side & (side.hi - reach if k else side.lo + reach)))
        for i in np.flatnonzero(Domain(outer, ends).inner[:, 0] == math.inf).tolist():
            ends[2 * i], ends[2 * i + 1] = (End(as_expr(Interval(*outer[i]))) for _ in range(2))
    return Domain(outer, ends)


def _frozen(bounds: Bounds) -> Bounds:
    """An array over bytes cannot be made writeable again."""
    return np.frombuffer(bounds.tobytes(), np.float64).reshape(-1, 2)


def _has_only_doubles(box: Any) -> bool:
    """The common forms, told quickly."""
    if isinstance(box, np.ndarray):
        return box.dtype.kind == "f" and box.itemsize <= 8
    return type(box) in (dict, list, tuple) and all(
        map(_is_pair_of_doubles, box.values() if type(box) is dict else box)
    )


def _is_pair_of_doubles(side: Any) -> bool:
    return type(side) in (tuple, list) and len(side) == 2 and _is_double(side[0]) and _is_double(side[1])


def _is_double(value: Any) -> bool:
    return value is None or isinstance(value, float) or (type(value) is int and abs(value) <= 2**53)


def _ends_of(side: Any) -> tuple[End | None, End | None]:
    """Of a side that is known to be valid. None for a double or an infinity. A single number is both ends."""
    if isinstance(side, Side):
        return side.ends
    opens = bool(getattr(side, "left_open", False)), bool(getattr(side, "right_open", False))
    side = converted(side)
    if isinstance(side, Expr) and side.known is None:
        side = constant_value(side)[0]
    if isinstance(side, Interval) and not is_narrow(side):
        return None, None
    if isinstance(side, str):
        side = ends_in(side)
    if isinstance(side, tuple | list) or (isinstance(side, np.ndarray) and side.ndim == 1):
        return _end(side[0], opens[0]), _end(side[1], opens[1])
    end = _end(side, False)
    return end, end


def _end(given: Any, is_open: bool) -> End | None:
    if _is_double(given):
        return None
    value = converted(given)
    if not isinstance(value, Expr | Interval):
        value = exact_value(value)
    return None if isinstance(value, float) else End(as_expr(value), is_open)


def _first_double(end: End, is_upper: bool) -> float:
    """The nearest that is surely on the inner side of the end."""
    enclosure = end.enclosure
    found = enclosure.lo if is_upper else enclosure.hi
    may_be_the_end = enclosure.lo == enclosure.hi or rational(end.value) is None
    return math.nextafter(found, -math.inf if is_upper else math.inf) if end.is_open and may_be_the_end else found


def _are_ordered(lower: End, upper: End) -> bool:
    """True only if some number is within the two ends."""
    is_closed = not (lower.is_open or upper.is_open)
    a, b = rational(lower.value), rational(upper.value)
    if a is not None and b is not None:
        return a < b or (a == b and is_closed)
    if lower.enclosure.hi < upper.enclosure.lo or (is_closed and lower.enclosure.hi == upper.enclosure.lo):
        return True
    if lower.value.known is None and upper.value.known is None:  # Intervals: one that is given twice is one number
        return is_closed and lower.enclosure == upper.enclosure
    return is_closed and digests([lower.value]) == digests([upper.value])
