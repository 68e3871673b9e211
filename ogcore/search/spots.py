"""Merging undecided boxes that lie at one spot. A box is only ever replaced by a hull that contains it."""

import sys

import numpy as np
from numpy.typing import NDArray

from ogcore.search._components import components, hulls
from ogcore.values._boxes import Bounds

Mask = NDArray[np.bool_]

SPOT_SHARE = 0.01  # of the domain and of max(1, |x|); rounding blurs a fivefold root at 1 over about 0.003
SPOT_GRAINS = 8
LINE_GRAINS = 2
FEW_SPOTS = 10_000  # with more, another round of merging must halve their number to be worth its time


def merge_spots(boxes: Bounds, pending: Bounds, domain: Bounds, precision: float) -> Bounds:
    """Replace each group of neighbours by its hull, if that is a spot or extends along one coordinate only.

    Any other group follows a curve or a surface, and stays as it is. So does a small one that reaches a pending box:
    it may be the beginning of a curve.
    """
    if len(boxes) < 2:
        return boxes
    with np.errstate(all="ignore"):
        labels, count = components(_grown(boxes, _grain(boxes, precision)))
        groups = hulls(boxes, labels, count)
        merged = _mergeable(groups, pending, domain, precision)
        spots = _with_frayed_edges(groups[merged], pending, domain, precision)
    return np.concatenate([spots, boxes[~merged[labels]]])


def _with_frayed_edges(spots: Bounds, pending: Bounds, domain: Bounds, precision: float) -> Bounds:
    """Rounding noise frays the edge of a multiple root, so a spot also takes in what lies within its own width."""
    while len(spots) > 1:
        reach = np.where(_is_spot(spots, domain, precision)[:, None], _widths(spots), 0.0)
        labels, count = components(_grown(spots, reach))
        if count == len(spots):
            break
        groups = hulls(spots, labels, count)
        accepted = _mergeable(groups, pending, domain, precision) & _is_spot(groups, domain, precision)
        before, spots = len(spots), np.concatenate([groups[accepted], spots[~accepted[labels]]])
        if len(spots) == before or len(spots) > max(FEW_SPOTS, before / 2):
            break
    return spots


def _mergeable(groups: Bounds, pending: Bounds, domain: Bounds, precision: float) -> Mask:
    grain = _grain(groups, precision)
    is_line: Mask = (_widths(groups) > LINE_GRAINS * grain).sum(axis=1) <= 1
    is_spot = _is_spot(groups, domain, precision)
    doubtful = is_spot & ~is_line
    if len(pending) and doubtful.any():
        labels, _ = components(np.concatenate([pending, _grown(groups[doubtful], grain[doubtful])]))
        is_spot[doubtful] = ~np.isin(labels[len(pending) :], labels[: len(pending)])
    return is_line | is_spot


def _is_spot(groups: Bounds, domain: Bounds, precision: float) -> Mask:
    grain, room = _grain(groups, precision), _widths(domain)
    few_grains = np.maximum(LINE_GRAINS * grain, np.minimum(SPOT_GRAINS * grain, room / 4))
    small = SPOT_SHARE * np.minimum(room, np.maximum(1.0, _magnitudes(groups)))
    return np.asarray((_widths(groups) <= np.maximum(few_grains, small)).all(axis=1))


def _grain(boxes: Bounds, precision: float) -> Bounds:
    """The width below which a side is not split: the precision, or a few floats where those are further apart."""
    return np.maximum(precision, 2 * sys.float_info.epsilon * _magnitudes(boxes))


def _magnitudes(boxes: Bounds) -> Bounds:
    return np.asarray(np.minimum(np.maximum(-boxes[..., 0], boxes[..., 1]), sys.float_info.max))


def _widths(boxes: Bounds) -> Bounds:
    """All that lies beyond the largest double counts as one point."""
    return np.minimum(boxes[..., 1], sys.float_info.max) - np.maximum(boxes[..., 0], -sys.float_info.max)


def _grown(boxes: Bounds, reach: Bounds) -> Bounds:
    grown = boxes.copy()
    grown[..., 0] -= reach
    grown[..., 1] += reach
    return grown
