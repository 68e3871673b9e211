"""A box that lies in the domain that was meant. A bound such as 1/10 or pi is no double, and has been rounded outward,
so the double at that end is no proof of anything.

A side whose ends are in the wrong order means that no double is known to lie in the domain.
"""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ogcore.model._unknowns import Unknowns, _is_one_end, _sides
from ogcore.values._array import IntervalArray
from ogcore.values._boxes import Bounds, _known, as_interval
from ogcore.values._elements import spread
from ogcore.values._ends import plain_array
from ogcore.values._interval_type import Interval

SHORT = (1 << 20) - 1  # a double whose last bits are these zeros is seldom a rounded decimal or constant


def inside_rounded(box: Bounds) -> Bounds:
    """For the box of a System, which does not say which of its bounds were rounded."""
    rounded = (box.view(np.int64) & SHORT != 0) & (box[:, :1] != box[:, 1:])
    with np.errstate(over="ignore", under="ignore"):
        inner = np.where(rounded, np.nextafter(box, [math.inf, -math.inf]), box)
    inner[(np.isinf(inner) & rounded).any(axis=1)] = math.inf, -math.inf
    return inner


def inside_given(bounds: Any, unknowns: Unknowns) -> Bounds:
    """For the bounds from which `unknowns` was made."""
    if _is_exact(bounds):
        return unknowns.box
    inner = np.empty_like(unknowns.box)
    for place, (name, side) in enumerate(zip(unknowns.names, _given_sides(bounds, unknowns), strict=True)):
        inner[place] = _inner_side(name, side, *unknowns.box[place].tolist())
    return inner


def _is_exact(bounds: Any) -> bool:
    """Whether every bound is surely a double."""
    if isinstance(bounds, np.ndarray) and bounds.dtype.kind == "f":
        return bounds.itemsize <= 8
    if isinstance(bounds, Mapping | list | tuple | np.ndarray):
        items = bounds.values() if isinstance(bounds, Mapping) else getattr(bounds, "flat", bounds)
        return all(map(_is_exact, items))
    if hasattr(bounds, "lb"):
        return _is_exact([bounds.lb, bounds.ub])
    if isinstance(bounds, int | np.integer):
        return abs(int(bounds)) <= 2**53
    return bounds is None or isinstance(bounds, float)


def _given_sides(bounds: Any, unknowns: Unknowns) -> list[Any]:
    if isinstance(bounds, Mapping):
        sides = spread(unknowns._by_name(bounds), unknowns.names)
        return [sides[name] for name in unknowns.names]
    if unknowns._as_in_scipy or hasattr(bounds, "lb"):
        return _sides(bounds)
    return list(bounds if isinstance(bounds, Sequence | IntervalArray) else plain_array(bounds))


def _inner_side(name: str, side: Any, lo: float, hi: float) -> tuple[float, float]:
    """lo and hi are the ends of the side, rounded outward."""
    if type(side) is Interval and not _is_one_end(side):
        return lo, hi
    first, last = _ends(_known(side))
    above = lo if lo == -math.inf else as_interval(first).hi
    below = hi if hi == math.inf else as_interval(last).lo
    if above <= below and above < math.inf and below > -math.inf:
        return above, below
    # Reading the side has compared exact ends, but only the outer bounds of enclosed ones.
    enclosed = not isinstance(side, str) and any(type(_known(end)) is Interval for end in (first, last))
    if enclosed and -math.inf < lo and hi < math.inf and as_interval(first) != as_interval(last):
        raise ValueError(f"variable {name!r}: the lower bound may be above the upper bound")
    return (above, below) if above > below else (math.inf, -math.inf)


def _ends(side: Any) -> tuple[Any, Any]:
    """A single number is both ends."""
    if isinstance(side, str):
        if len(parts := re.split(r"±|\+/-", side)) == 2:
            centre, radius = map(Interval, parts)
            return centre - radius, centre + radius
        side = parts if len(parts := side.strip().strip("[]").split(",")) == 2 else side
    if isinstance(side, tuple | list) or (isinstance(side, np.ndarray) and side.ndim == 1):
        return side[0], side[1]
    return side, side
