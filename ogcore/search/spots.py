"""Merging undecided boxes that lie at one spot. A box is only ever replaced by a hull that contains it."""

import sys
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ogcore.search._components import components, hulls
from ogcore.search.precision import Precision
from ogcore.values._boxes import Bounds

Mask = NDArray[np.bool_]

SPOT_SHARE = 0.01  # of the domain; rounding blurs a fivefold root at 1 over about 0.003
SPOT_GRAINS = 8
LINE_GRAINS = 2
BLUR = 1e-8  # of its size: so wide is a double root in rounded arithmetic
FEW_SPOTS = 10_000  # with more, another round of merging must halve their number to be worth its time
UNDERFLOW = 1e-35  # nearer to 0, powers vanish, and a multiple root there falls into specks
FAR = 1e100  # what reaches so far is as good as unbounded
LARGEST = sys.float_info.max


class Shape(NamedTuple):
    """What a system's solutions are, as a rule."""

    free: int = 2  # variables that are neither fixed nor integers
    isolated: bool = False  # there are as many equations
    thick: bool = False  # interval constants spread them out


def merge_spots(
    boxes: Bounds, pending: Bounds, domain: Bounds, precision: Precision, shape: Shape | None = None
) -> Bounds:
    """Replace each group of neighbours by its hull, if that is a spot or extends along one coordinate only.

    Any other group follows a curve or a surface, and stays as it is. So does a small one that reaches a pending box:
    it may be the beginning of a curve. At the default precision, a thick root is one box, however large.
    """
    if len(boxes) < 2:
        return boxes
    shape = shape or Shape()
    varying = np.flatnonzero(domain[:, 0] < domain[:, 1])
    if 0 < len(varying) < len(domain):
        widths = np.broadcast_to(precision, len(domain))[varying]
        inside = merge_spots(boxes[:, varying], pending[:, varying], domain[varying], widths, shape)
        merged = np.repeat(domain[None], len(inside), axis=0)
        merged[:, varying] = inside
        return merged
    with np.errstate(all="ignore"):
        return _Merger(pending, domain, precision, shape).merged(boxes)


def is_spot(groups: Bounds, domain: Bounds) -> Mask:
    """Whether each is small enough for a blurred root: beside the domain and, if that is vast, beside its own size."""
    widths, sizes = widths_of(groups), magnitudes_of(groups)
    at_zero = (groups[..., 0] <= SPOT_SHARE * widths) & (groups[..., 1] >= -SPOT_SHARE * widths) & (sizes < FAR)
    at_zero &= np.isfinite(domain).all(axis=1) | ((groups[..., 0] <= 0) & (groups[..., 1] >= 0))
    room = SPOT_SHARE * widths_of(domain)
    small = (widths <= room) & (at_zero | (widths <= 2 * SPOT_SHARE * sizes) | (widths >= SPOT_SHARE * room))
    return np.asarray((small & (sizes < LARGEST)).all(axis=1))


class _Merger:
    def __init__(self, pending: Bounds, domain: Bounds, precision: Precision, shape: Shape) -> None:
        self._pending, self._domain, self._shape = pending, domain, shape
        self._precision = np.broadcast_to(precision, len(domain))
        self._default = self._precision == 0
        room = np.minimum(widths_of(domain), 1.0)  # underflow does depend on the units
        self._floor = np.where(self._default, UNDERFLOW * room, self._precision)

    def merged(self, boxes: Bounds) -> Bounds:
        reach = self._grain(boxes)
        if self._shape.thick and self._shape.isolated and self._default.all():
            return hulls(boxes, *components(grown(boxes, reach)))
        labels, count = components(grown(boxes, reach))
        groups = hulls(boxes, labels, count)
        grain = self._grain(groups)
        if self._default.any():  # the usual box of a group shows how far it was refined
            members = np.bincount(labels)
            logs = np.log(np.clip(widths_of(boxes), reach, LARGEST))[labels.argsort()]
            usual = np.exp(np.add.reduceat(logs, members.cumsum() - members) / members[:, None])
            grain = np.where(self._default, np.maximum(grain, usual), grain)
        merged = self._mergeable(groups, grain)
        return np.concatenate([self._with_frayed_edges(groups[merged]), boxes[~merged[labels]]])

    def _with_frayed_edges(self, spots: Bounds) -> Bounds:
        """Rounding noise frays the edge of a multiple root, so a spot also takes in what lies within its own width."""
        while len(spots) > 1:
            reach = np.where(self._is_spot(spots, self._grain(spots))[:, None], widths_of(spots), 0.0)
            labels, count = components(grown(spots, reach))
            if count == len(spots):
                break
            groups = hulls(spots, labels, count)
            grain = self._grain(groups)
            accepted = self._mergeable(groups, grain) & self._is_spot(groups, grain)
            before, spots = len(spots), np.concatenate([groups[accepted], spots[~accepted[labels]]])
            if len(spots) == before or len(spots) > max(FEW_SPOTS, before / 2):
                break
        return spots

    def _mergeable(self, groups: Bounds, grain: Bounds) -> Mask:
        is_line: Mask = (widths_of(groups) > LINE_GRAINS * grain).sum(axis=1) <= 1
        spot, pending = self._is_spot(groups, grain), self._pending
        doubtful = spot & ~is_line
        if len(pending) and doubtful.any():
            labels, _ = components(np.concatenate([pending, grown(groups[doubtful], grain[doubtful])]))
            spot[doubtful] = ~np.isin(labels[len(pending) :], labels[: len(pending)])
        return is_line | spot

    def _is_spot(self, groups: Bounds, grain: Bounds) -> Mask:
        """Where a curve is to be expected, a small one is no spot, unless it is small beside the precision too."""
        room = widths_of(self._domain)
        few_grains = np.maximum(LINE_GRAINS * grain, np.minimum(SPOT_GRAINS * grain, room / 4))
        size = np.maximum(self._precision / BLUR, magnitudes_of(groups))
        small = np.minimum(SPOT_SHARE * room, np.where(self._default, 100 * BLUR, SPOT_SHARE) * size)
        spot = np.asarray((widths_of(groups) <= np.maximum(few_grains, small)).all(axis=1))
        if self._shape.isolated and self._default.all():
            spot |= is_spot(groups, self._domain)
        return spot

    def _grain(self, boxes: Bounds) -> Bounds:
        """The gap that neighbours may leave: the precision, or a few floats where those are further apart."""
        share = np.where(self._default & (self._shape.free > 0), BLUR, 2 * sys.float_info.epsilon)
        return np.maximum(self._floor, share * least_magnitudes_of(boxes))


def magnitudes_of(boxes: Bounds) -> Bounds:
    return np.asarray(np.minimum(np.maximum(-boxes[..., 0], boxes[..., 1]), LARGEST))


def least_magnitudes_of(boxes: Bounds) -> Bounds:
    return np.asarray(np.maximum(np.maximum(boxes[..., 0], -boxes[..., 1]), 0.0))


def widths_of(boxes: Bounds) -> Bounds:
    """All that lies beyond the largest double counts as one point."""
    return np.minimum(boxes[..., 1], LARGEST) - np.maximum(boxes[..., 0], -LARGEST)


def grown(boxes: Bounds, reach: Bounds) -> Bounds:
    larger = boxes.copy()
    larger[..., 0] -= reach
    larger[..., 1] += reach
    return larger
