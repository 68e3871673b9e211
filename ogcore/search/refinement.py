"""Even refinement of the boxes that a depth-first search has set aside: curves, regions, thick roots and clusters.

It goes in rounds. Each splits the widest boxes until they are within a grain, so that the picture is even whenever the
search stops. Widths count against the hull of the boxes, which makes them free of units. Nothing here proves anything:
a box is either searched further, or is left undecided.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ogcore.search._components import components, hulls
from ogcore.search.precision import Precision
from ogcore.search.spots import BLUR, FAR, Mask, Shape, grown, is_spot, least_magnitudes_of, magnitudes_of, widths_of
from ogcore.values._boxes import Bounds

SET_BOXES = 20_000  # with no precision and no max_boxes given, so many are picture enough
CLUSTER_BOXES = 4000  # of like size at one spot, after which their hull is not worth shrinking
SETTLED_BOXES = 300  # the same, once the hull has stopped shrinking
SPECK_BOXES = 4  # the same, at a spot that is hardly wider than a double root
FEW_SPOTS = 32
GAPS = 32  # a gap that goes so many times into a spot does not divide it
MOST_GROUPED = 100_000  # boxes. More are no cluster, and grouping them would keep Ctrl-C waiting.
SMALL_ROUND = 256  # boxes. A smaller round would cost more in Python than in the search.
RESOLVED = 0.01  # of their hull: boxes this narrow follow a curve, and are not merely hard to refute


class Round(NamedTuple):
    undecided: Bounds  # refined enough
    chosen: Bounds
    kept: Bounds
    grain: Bounds  # a row (span, unit) for each variable, as Searcher.run takes it


class Refinement:
    """`most_boxes` is the limit of the search. Unless the caller has chosen that, sets are done with sooner."""

    def __init__(self, domain: Bounds, precision: Precision, shape: Shape, most_boxes: int, chosen: bool) -> None:
        self._domain, self._precision, self._shape = domain, precision, shape
        self._default = not np.any(precision)
        self._enough = SET_BOXES if self._default and not chosen else None
        self._room = most_boxes if self._enough is None else min(most_boxes, 2 * SET_BOXES)
        self._ceiling = 1.0  # of the grain, as a share of the hull: it falls whenever a round changes nothing
        self._hull = np.zeros(len(domain))
        self._before = 0, 0.0  # the number of boxes at the last round, and the sum of their shares
        self._spot: Bounds | None = None  # the one being refined, as it was at first
        self._groups = domain[None][:0], np.zeros(0)  # the clusters at the last round, and their crowds

    def plan(self, boxes: Bounds) -> Round:
        with np.errstate(all="ignore"):
            if not self._shape.isolated or len(boxes) > MOST_GROUPED:
                return self._plan(boxes)
            labels, groups = self._grouped(boxes)
            done = self._have_had_enough(boxes, labels, groups)
            if done.any():
                return Round(groups[done], boxes[:0], boxes[~done[labels]], np.zeros_like(self._domain))
            spots = np.flatnonzero(is_spot(groups, self._domain))
            if not 0 < len(spots) <= FEW_SPOTS:
                return self._plan(boxes)
            # Each spot has a shape of its own, and so gets rounds of its own.
            first = spots[groups[spots, 0, 0].argmin()]
            inside = labels == first
            if self._spot is None and not self._shape.thick:
                self._spot = groups[first]
            plan = self._plan(boxes[inside])
            return plan._replace(kept=np.concatenate([plan.kept, boxes[~inside]]))

    def _plan(self, boxes: Bounds) -> Round:
        none = boxes[:0]
        hull = hulls(boxes, np.zeros(len(boxes), np.intp), 1)[0]
        units = self._units(hull)
        whole = _spans(hull, units)
        shares = np.where(widths_of(boxes) < self._precision, 0.0, _spans(boxes, units)) / np.maximum(whole, 5e-324)
        sizes = shares.max(axis=1)
        widest = float(sizes.max())
        grain = np.stack([whole, units], axis=1)

        is_set = widest <= RESOLVED or (self._shape.free > 1 and not self._shape.isolated)
        if self._enough is not None and len(boxes) >= self._enough and is_set:
            return Round(boxes, none, none, grain)

        stalled = self._before[0] == len(boxes) and math.isclose(self._before[1], shares.sum())
        if stalled and (widest == 0 or self._ceiling < 1e-30):  # they lie too far out to be measured
            return Round(boxes, none, none, grain)
        if ((whole < self._hull / 2) | (whole > self._hull * 2)).any():
            self._hull, self._ceiling = whole, 1.0
        dimensions = min(max(self._shape.free, 1), 10)
        share = min(widest, self._ceiling * 2) / max(2.0, (SMALL_ROUND / len(boxes)) ** (1 / dimensions))
        if stalled:
            self._ceiling = share = share / 2
        self._before = len(boxes), float(shares.sum())

        chosen = sizes > share if widest else sizes == 0
        most = max(SMALL_ROUND, len(boxes) // 8, (self._room - len(boxes)) >> (dimensions - 1))
        if not stalled and np.count_nonzero(chosen) > most:
            chosen[:] = False
            chosen[np.argpartition(-sizes, most)[:most]] = True
        grain[:, 0] = np.where((units > 0) & (whole * share == 0), np.inf, whole * share)
        return Round(none, boxes[chosen], boxes[~chosen], grain)

    def _units(self, hull: Bounds) -> Bounds:
        """An unbounded side is measured after a map onto (-1, 1), whose middle is as large as the domain's end."""
        ends = np.where(np.isinf(self._domain), 0.0, np.abs(self._domain)).max(axis=1)
        unbounded = np.isinf(self._domain).any(axis=1) & (magnitudes_of(hull) > FAR)
        return np.where(unbounded, np.where(ends > 0, np.minimum(ends, FAR), 1.0), 0.0)

    def _grouped(self, boxes: Bounds) -> tuple[NDArray[np.intp], Bounds]:
        """A label for each box, shared by its neighbours, and the hull of each group."""
        reach = BLUR * least_magnitudes_of(boxes)
        if self._spot is not None:  # noise lets gaps open in a cluster, which must not make it many
            inside = ((boxes[..., 0] >= self._spot[:, 0]) & (boxes[..., 1] <= self._spot[:, 1])).all(axis=1)
            reach[inside] += widths_of(self._spot) / GAPS
            self._spot = self._spot if inside.any() else None
        labels, count = components(grown(boxes, reach))
        groups = hulls(boxes, labels, count)
        while not self._shape.thick:  # the frayed edge of a spot belongs to it
            spots = is_spot(groups, self._domain)
            joined, fewer = components(grown(groups, widths_of(groups) * spots[:, None]))
            if fewer == count:
                break
            labels, groups, count = joined[labels], hulls(groups, joined, fewer), fewer
        return labels, groups

    def _have_had_enough(self, boxes: Bounds, labels: NDArray[np.intp], groups: Bounds) -> Mask:
        """Which groups are roots that have had their share of work."""
        sizes = (widths_of(boxes) / np.maximum(widths_of(groups), 5e-324)[labels]).max(axis=1)
        largest = np.zeros(len(groups))
        np.maximum.at(largest, labels, sizes)
        crowds = np.bincount(labels, sizes >= largest[labels] / 8, len(groups)).astype(np.float64)
        done = is_spot(groups, self._domain) | (self._shape.thick and self._default)
        settled = self._has_settled(groups, crowds) & (self._shape.thick or self._shape.free > 1)
        enough = np.where(settled, SETTLED_BOXES, CLUSTER_BOXES)
        return np.asarray(done & (crowds >= np.where(_is_speck(groups), SPECK_BOXES, enough)))

    def _has_settled(self, groups: Bounds, crowds: Bounds) -> Mask:
        """Whether the last round gave a group many more boxes, and left its hull as it was."""
        (earlier, earlier_crowds), self._groups = self._groups, (groups, crowds)
        if len(earlier) == 0:
            return np.zeros(len(groups), bool)
        labels, count = components(np.concatenate([earlier, groups]))
        parents = np.zeros(count, np.intp)
        parents[labels[: len(earlier)]] = np.arange(len(earlier))
        parents = parents[labels[len(earlier) :]]
        as_wide = (widths_of(groups) >= 0.9 * widths_of(earlier[parents])).all(axis=1)
        return np.asarray(as_wide & (crowds >= 1.5 * earlier_crowds[parents]))


def _is_speck(groups: Bounds) -> Mask:
    """A side around 0 has no size of its own to go by, so there must be another."""
    widths, sizes = widths_of(groups), magnitudes_of(groups)
    narrow = (widths <= 100 * BLUR * sizes) & (widths > 0)
    return np.asarray((narrow | (widths >= sizes / 2)).all(axis=1) & narrow.any(axis=1))


def _spans(boxes: Bounds, units: Bounds) -> Bounds:
    """As `grains_in` of branching/_bisection.pyx measures them."""
    spans = np.minimum(widths_of(boxes), 1e308)
    if units.any():
        ends = np.clip(boxes, -1e300, 1e300)
        squeezed = ends / (units[:, None] + np.abs(ends))
        spans = np.where(units > 0, squeezed[..., 1] - squeezed[..., 0], spans)
    return spans
