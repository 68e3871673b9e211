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
    kept, count = np.empty_like(group), 0
    for box in group:
        met = np.flatnonzero(((kept[:count, :, 0] <= box[:, 1]) & (box[:, 0] <= kept[:count, :, 1])).all(axis=1))
        twin = next((i for i in met if np.array_equal(kept[i], box) or same_solution(kept[i], box)), None)
        if twin is not None:
            old = kept[twin]
            kept[twin] = np.stack([np.maximum(old[:, 0], box[:, 0]), np.minimum(old[:, 1], box[:, 1])], axis=1)
        elif len(met):
            rivals = np.concatenate([box[None], kept[met]])
            doubtful.append(hulls(rivals, np.zeros(len(rivals), np.intp), 1)[0])
            for i in met[::-1]:
                count -= 1
                kept[i] = kept[count]
        else:
            kept[count] = box
            count += 1
    return list(kept[:count])


def outside(boxes: Bounds, solutions: Bounds) -> Bounds:
    """The boxes that do not lie within a certified one. Any solution in the others is the one that is certified."""
    if len(boxes) == 0 or len(solutions) == 0:
        return boxes
    labels, count = components(np.concatenate([solutions, boxes]))
    host = np.zeros(count, np.intp)  # one certified box of each group, if it has any
    host[labels[: len(solutions)]] = np.arange(len(solutions))
    around = solutions[host[labels[len(solutions) :]]]
    return boxes[((boxes[..., 0] < around[..., 0]) | (boxes[..., 1] > around[..., 1])).any(axis=1)]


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
