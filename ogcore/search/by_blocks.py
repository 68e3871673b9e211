"""A search that solves the blocks of a square system one after another.

The search of a block only serves to split a box: it gives sides for the block's unknowns that cover its solutions.
Every verdict comes from the searcher of the whole system, on the boxes that are put together from those. What is
unfinished comes back as ordinary pending boxes, so limits, checkpoints and executors know nothing of blocks.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from time import perf_counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ogcore._known import assert_covers
from ogcore.branching._outcome import ASIDE, Outcome
from ogcore.branching._search import Searcher
from ogcore.branching._strategies import STRATEGIES
from ogcore.branching._triangular import find_blocks
from ogcore.contractors._newton import NewtonFirst
from ogcore.contractors._problem import Problem
from ogcore.machine._rounding import default_mode
from ogcore.search.blocks import Block, Blocks, Cover, hull_of
from ogcore.values._boxes import Bounds

TRIAL = 200  # nodes times variables, in which the whole system may be solved at once
LOOK_AHEAD = 32  # so many blocks that lack an input are passed over, in search of one that does not
MOST_UNDECIDED = 64  # boxes from one run, before a block counts as unruly
MOST_LEAVES = 4096  # from one run
LARGEST_BATCH = 1 << 12  # sides that go to the whole system's searcher together
LARGEST_STACK = 1 << 22  # sides that a run adds to its pending boxes


def searcher_by_blocks(problem: Problem, precision: Bounds, auxiliaries: int = 0) -> Searcher | BlockSearcher:
    """With the strategy `auto`, and a precision for each variable."""
    plan, labels = STRATEGIES["auto"](problem)._replace(auxiliaries=auxiliaries), find_blocks(problem)
    if labels is None or _has_one_core(labels[0]):
        return Searcher(problem.system, plan, precision)
    whole = Searcher(problem.system, plan._replace(contractor=NewtonFirst(plan.contractor)), precision)
    return BlockSearcher(whole, Blocks(problem, *labels), precision)


def _has_one_core(of_variables: NDArray[np.intc]) -> bool:
    """Whether there is one block, but for an unknown or two that are not worth a searcher of their own."""
    sizes = np.bincount(of_variables + 1)[1:]
    return bool(sizes.max() >= 4 * (len(sizes) - 1) and sizes.sum() - sizes.max() == len(sizes) - 1 <= 2)


class BlockSearcher:
    """It stands in for the Searcher `whole`."""

    def __init__(self, whole: Searcher, blocks: Blocks, precision: Bounds) -> None:
        self.whole, self.blocks = whole, blocks
        self.free, self.isolated, self.thick = whole.free, whole.isolated, whole.thick
        self.same_solution = whole.same_solution
        self.stopped = False
        self._precision = precision
        self._at_work: Searcher | BlockSearcher = whole
        self._searcher_of = lru_cache(256)(_maker(blocks, precision))

    def copy(self) -> BlockSearcher:
        return BlockSearcher(self.whole.copy(), self.blocks, self._precision)

    def stop(self) -> None:
        self.stopped = True
        self.whole.stop()
        self._at_work.stop()

    def searcher_of(self, block: Block) -> Searcher | BlockSearcher:
        searcher = self._at_work = self._searcher_of(block.number)
        if self.stopped:  # `stop` may have come before the line above
            searcher.stop()
        return searcher

    def run(
        self,
        boxes: Bounds,
        depths: NDArray[np.int32] | Sequence[int],
        seconds: float,
        deadline: float = float("inf"),
        max_solutions: int | None = None,
        max_boxes: int | None = None,
        grain: Bounds | None = None,
    ) -> Outcome:
        if grain is not None:
            return self.whole.run(boxes, depths, seconds, deadline, max_solutions, max_boxes, grain)
        with default_mode():
            run = _Run(self, boxes, seconds, deadline, max_solutions or 1 << 31, max_boxes or 1 << 31)
            outcome = run.search([_Task(*each) for each in zip(boxes, np.asarray(depths).tolist(), strict=True)])
        assert_covers("blocks put together", self.blocks.variables, boxes, *outcome[:4])
        return outcome


def _maker(blocks: Blocks, precision: Bounds) -> Callable[[int], Searcher | BlockSearcher]:
    """An independent part may have triangular blocks of its own."""
    return lambda number: searcher_by_blocks(blocks.problem_of(blocks[number]), precision[blocks[number].variables])


class _Task(NamedTuple):
    box: Bounds
    depth: int
    settled: NDArray[np.bool_] | None = None  # for each variable; None until the box has been looked at
    unsolved: Sequence[int] = ()  # blocks, in order
    forks: Sequence[tuple[Block, Cover]] = ()  # blocks that are solved, with several leaves


def _are_few(forks: Sequence[tuple[Block, Cover]], variables: int) -> bool:
    """Whether all the choices fit in one batch."""
    sides = variables
    for _, cover in forks:
        sides *= len(cover.leaves)
        if sides > LARGEST_BATCH:
            return False
    return True


class _Run:
    def __init__(
        self, owner: BlockSearcher, like: Bounds, seconds: float, deadline: float, max_solutions: int, max_boxes: int
    ) -> None:
        began = perf_counter()
        self._owner, self._blocks = owner, owner.blocks
        self._until, self._deadline = began + seconds, began + deadline
        self._solutions_left, self._boxes_left = max_solutions, max_boxes
        self._n = like.shape[1]
        self._stack: list[_Task] = []
        self._batch: list[Bounds] = []  # stacks of boxes for which blocks can do no more
        self._batch_depths: list[int] = []
        none = like[:0]
        self._outcomes = [Outcome(none, none, none, none, np.zeros(0, np.int32), 0, 0)]
        self._nodes = self._og_calls = 0

    def search(self, tasks: list[_Task]) -> Outcome:
        self._stack = stack = tasks
        tallest = len(stack) + LARGEST_STACK // self._n + 2
        going = True
        while stack and going and not self._is_cut_short():
            task = stack.pop()
            if task.depth == 0:
                self._try_whole(task)
                continue  # a run that ended here might have got nowhere
            self._advance(task)
            going = perf_counter() < self._until and len(stack) < tallest
            if not (stack and going and len(self._batch_depths) < min(LARGEST_BATCH // self._n, self._solutions_left)):
                going &= self._judge_batch()
        boxes = np.concatenate([np.reshape([task.box for task in stack], (-1, self._n, 2)), *self._batch])
        depths = np.array([task.depth for task in stack] + self._batch_depths, np.int32)
        unsearched = self._outcomes[0]._replace(pending=boxes, depths=depths)
        parts = list(zip(unsearched, *self._outcomes, strict=True))
        return Outcome._make([*map(np.concatenate, parts[:5]), self._nodes, self._og_calls])

    def _is_cut_short(self) -> bool:
        return self._owner.stopped or perf_counter() >= self._deadline

    def _call(
        self,
        searcher: Searcher | BlockSearcher,
        boxes: Bounds,
        depths: list[int],
        until: float,
        solutions: int | None = None,
        room: int | None = None,
    ) -> Outcome:
        now = perf_counter()
        outcome = searcher.run(boxes, depths, max(0.0, until - now), max(0.0, self._deadline - now), solutions, room)
        self._nodes += outcome.nodes
        self._og_calls += outcome.og_calls
        return outcome

    def _book(self, outcome: Outcome) -> bool:
        """Returns whether the run may go on."""
        self._outcomes.append(outcome)
        self._solutions_left -= len(outcome.solutions)
        self._boxes_left -= len(outcome.solutions) + len(outcome.inner) + len(outcome.undecided)
        return len(outcome.pending) == 0 and min(self._solutions_left, self._boxes_left) > 0

    def _judge_batch(self) -> bool:
        if not self._batch:
            return True
        boxes, depths = np.concatenate(self._batch), self._batch_depths
        self._batch, self._batch_depths = [], []
        limits = max(1, self._solutions_left), max(1, self._boxes_left)
        return self._book(self._call(self._owner.whole, boxes, depths, self._until, *limits))

    def _try_whole(self, task: _Task) -> None:
        """A few nodes often do. If not, they have at least let later blocks narrow the domains of earlier ones."""
        outcomes, tasks = [], [task]
        for _ in range(max(1, TRIAL // self._n)):
            task = tasks.pop()
            outcome = self._call(self._owner.whole, task.box[None], [task.depth], 0.0)
            outcomes.append(outcome._replace(pending=outcome.pending[:0], depths=outcome.depths[:0]))
            tasks += map(_Task, outcome.pending, outcome.depths.tolist())
            if not tasks or tasks[-1].depth in (0, ASIDE) or self._is_cut_short():
                break
        if not tasks:
            for outcome in outcomes:
                self._book(outcome)
            return
        boxes = np.concatenate([[each.box for each in tasks], *(kind for each in outcomes for kind in each[:3])])
        self._stack.append(_Task(hull_of(boxes), min(1, tasks[-1].depth)))

    def _advance(self, task: _Task) -> None:
        """Solve each block whose inputs are settled, so that one without a solution is met before any fork."""
        blocks, box, settled, unsolved = self._blocks, task.box, task.settled, task.unsolved
        if settled is None:
            box, settled = box.copy(), blocks.narrow_sides(box)
            unsolved = blocks.with_sides(~settled)
        forks, passed, taken = list(task.forks), [], 0
        for number in unsolved:
            block, taken, nodes = blocks[number], taken + 1, self._nodes
            cover = self._cover(block, box) if settled[block.inputs].all() else None
            if cover is not None:
                assert_covers("cover of a block", blocks.variables, box, *cover[:2], places=block.own)
            if cover is None:
                passed.append(number)
            elif len(cover.pending):
                self._split_unfinished(task._replace(box=box), block, cover)
                return
            elif len(cover.leaves) == 0:
                return
            elif len(cover.leaves) == 1:
                box[block.own], settled[block.own] = cover.leaves[0], True
            else:
                box[block.own] = hull_of(cover.leaves)
                blocks.remember(block, box[block.own], box[block.inputs], cover)
                forks.append((block, cover))
            if self._is_cut_short():
                self._stack.append(_Task(box, task.depth))
                return
            if self._nodes > nodes and perf_counter() >= self._until and taken < len(unsolved):
                if forks:
                    break
                if cover is not None and blocks.narrow_sides(box)[block.own].all():  # so no later run repeats it
                    self._stack.append(_Task(box, task.depth))
                    return
            if len(passed) >= LOOK_AHEAD and forks:
                break
        unsolved = [*passed, *unsolved[taken:]]
        if not forks or (not unsolved and _are_few(forks, self._n)):
            self._multiply(box, task.depth, forks)
        elif not blocks.breaks_a_tie(box):
            self._fork(_Task(box, task.depth, settled, unsolved, forks[1:]), *forks[0])

    def _cover(self, block: Block, box: Bounds) -> Cover | None:
        blocks, sides, inputs = self._blocks, box[block.own], box[block.inputs]
        cover = blocks.recall(block, sides, inputs)
        if cover is not None or block.number in blocks.unruly:
            return cover
        searcher = self._owner.searcher_of(block)
        outcome = self._call(searcher, box[None, block.variables], [0], self._until, None, MOST_LEAVES)
        if len(outcome.undecided) + len(outcome.inner) > MOST_UNDECIDED or (outcome.depths == ASIDE).any():
            blocks.unruly.add(block.number)
            return None
        cover = Cover.of(sides, outcome)
        if not (cover.pending == sides).all(axis=(1, 2)).any():  # no cover may lead back to itself
            blocks.remember(block, sides, inputs, cover)
        return cover

    def _multiply(self, box: Bounds, depth: int, forks: Sequence[tuple[Block, Cover]]) -> None:
        """Add each choice of one leaf from every fork to the batch."""
        boxes = box[None]
        for block, cover in forks:
            choices = np.repeat(boxes[None], len(cover.leaves), axis=0)
            choices[:, :, block.own] = cover.leaves[:, None]
            boxes = choices.reshape(-1, self._n, 2)
        self._batch.append(boxes)
        self._batch_depths += [depth + (len(boxes) - 1).bit_length()] * len(boxes)

    def _fork(self, task: _Task, block: Block, cover: Cover) -> None:
        assert task.settled is not None
        depth = task.depth + (len(cover.leaves) - 1).bit_length()
        for leaf in cover.leaves[::-1]:
            box, settled = task.box.copy(), task.settled.copy()
            box[block.own], settled[block.own] = leaf, True
            self._stack.append(task._replace(box=box, depth=depth, settled=settled))

    def _split_unfinished(self, task: _Task, block: Block, cover: Cover) -> None:
        """The leaves go on top, so that solutions come out early."""
        depths = [*cover.depths.tolist(), *[int(cover.depths.max()) + 1] * len(cover.leaves)]
        for sides, depth in zip([*cover.pending, *cover.leaves], depths, strict=True):
            box = task.box.copy()
            box[block.own] = sides
            self._stack.append(_Task(box, task.depth + depth))
