"""Certified boxes, reduced to one for each solution."""

from collections.abc import Callable

import numpy as np

from ogcore.search._components import components, hulls
from ogcore.values._boxes import Bounds

SameSolution = Callable[[Bounds, Bounds], bool]


def distinct(boxes: Bounds, same_solution: SameSolution) -> tuple[Bounds, Bounds]:
    """From boxes that hold one solution each: disjoint ones that do, and hulls of those that cannot be told apart."""
    if len(boxes) < 2:
        return boxes, boxes[:0]
    labels, count = components(boxes)
    if count == len(boxes):
        return boxes, boxes[:0]
    alone = np.bincount(labels)[labels] == 1
    crowded = np.flatnonzero(~alone)
    crowded = crowded[np.argsort(labels[crowded], kind="stable")]
    certified: list[Bounds] = []
    doubtful: list[Bounds] = []
    for group in np.split(boxes[crowded], np.flatnonzero(np.diff(labels[crowded])) + 1):
        certified += _sift(group, same_solution, doubtful)
    shape = (-1, *boxes.shape[1:])
    return np.concatenate([boxes[alone], np.reshape(certified, shape)]), np.reshape(doubtful, shape)


def _sift(group: Bounds, same_solution: SameSolution, doubtful: list[Bounds]) -> list[Bounds]:
    """The boxes kept are disjoint at every step, so they hold different solutions."""
    kept: list[Bounds] = []
    for box in group:
        met = [i for i, old in enumerate(kept) if ((old[:, 0] <= box[:, 1]) & (box[:, 0] <= old[:, 1])).all()]
        twin = next((i for i in met if np.array_equal(kept[i], box) or same_solution(kept[i], box)), None)
        if twin is not None:
            old = kept[twin]
            kept[twin] = np.stack([np.maximum(old[:, 0], box[:, 0]), np.minimum(old[:, 1], box[:, 1])], axis=1)
        elif met:
            rivals = np.array([box, *(kept.pop(i) for i in reversed(met))])
            doubtful.append(hulls(rivals, np.zeros(len(rivals), np.intp), 1)[0])
        else:
            kept.append(box)
    return kept


def in_order(solutions: Bounds) -> Bounds:
    """Sorted by the first variable, then the second, and so on.

    Sides that overlap count as equal. Their last bits depend on the path of the search, and the order must not.
    """
    if len(solutions) < 2:
        return solutions
    solutions = solutions[solutions[:, 0, 0].argsort()]
    if (solutions[1:, 0, 0] > solutions[:-1, 0, 1]).all():
        return solutions
    lows, highs = solutions[..., 0], solutions[..., 1]
    rising = lows.argsort(axis=0), np.arange(lows.shape[1])
    steps = np.zeros(lows.shape, np.intp)
    steps[1:] = lows[rising][1:] > np.maximum.accumulate(highs[rising])[:-1]
    ranks = np.empty(lows.shape, ">u4")  # big-endian, so that a row compares as a string of bytes
    ranks[rising] = steps.cumsum(axis=0)
    return solutions[ranks.view(f"S{ranks[0].nbytes}")[:, 0].argsort(kind="stable")]
