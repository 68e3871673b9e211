"""The blocks of a square system as systems of their own, and what their searches have found."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ogcore.branching._outcome import Outcome
from ogcore.branching._triangular import variables_of
from ogcore.contractors._hc4 import HC4
from ogcore.contractors._problem import Problem
from ogcore.model._system import System, assemble
from ogcore.search._components import components, hulls
from ogcore.values._boxes import Bounds

Indices = NDArray[np.intp]

MOST_REMEMBERED = 1 << 26  # bytes
ENTRY_COST = 600  # bytes, beside the bounds


class Block(NamedTuple):
    number: int
    own: Indices
    inputs: Indices  # parameters, and unknowns of earlier blocks
    variables: Indices  # both, in that order
    constraints: list[int]


class Cover(NamedTuple):
    """Sides for a block's own variables. Together they hold all its solutions in some box."""

    leaves: Bounds  # searched to the end
    pending: Bounds
    depths: NDArray[np.int32]  # of the pending ones, below that box

    @classmethod
    def of(cls, sides: Bounds, outcome: Outcome) -> Cover:
        """A certified box may stick out of the sides that were searched. A leaf does not."""
        leaves = np.concatenate([outcome.solutions, outcome.inner, outcome.undecided])[:, : len(sides)]
        leaves = np.stack([np.maximum(leaves[..., 0], sides[:, 0]), np.minimum(leaves[..., 1], sides[:, 1])], axis=-1)
        leaves = leaves[(leaves[..., 0] <= leaves[..., 1]).all(axis=1)]
        return cls(leaves, outcome.pending[:, : len(sides)], outcome.depths).merged()

    def merged(self) -> Cover:
        """A root that was found twice would be found twice again by each later block.

        The volume of a result needs parts that do not overlap. A hull may overlap another, or a pending part.
        """
        leaves = np.ascontiguousarray(self.leaves)
        while len(leaves) > 1 and not len(self.pending):
            labels, count = components(leaves)
            if count == len(leaves):
                break
            leaves = hulls(leaves, labels, count)
        return self._replace(leaves=leaves)


def hull_of(boxes: Bounds) -> Bounds:
    return np.stack([boxes[..., 0].min(axis=0), boxes[..., 1].max(axis=0)], axis=-1)


class _Groups:
    """The indices that have each label, from -1 on."""

    def __init__(self, labels: NDArray[np.intc]) -> None:
        self._order = labels.argsort(kind="stable")
        self._ends = np.concatenate([[0], np.bincount(labels + 1).cumsum()])

    def __getitem__(self, label: int) -> Indices:
        return self._order[self._ends[label + 1] : self._ends[label + 2]]


class Blocks:
    """Threads share it. Nothing here is needed for the answer: what is forgotten is searched again."""

    def __init__(self, problem: Problem, of_variables: NDArray[np.intc], of_constraints: NDArray[np.intc]) -> None:
        self.unruly: set[int] = set()  # blocks whose solutions, without the others, are no isolated points
        self.variables = problem.system.variables
        self._problem = problem
        self._of_variables = of_variables
        self._of_constraints = of_constraints
        self._blocks: dict[int, Block] = {}
        self._covers: dict[tuple[int, bytes, bytes], Cover] = {}
        self._remembered = 0

    @cached_property
    def _groups(self) -> tuple[_Groups, _Groups]:
        return _Groups(self._of_variables), _Groups(self._of_constraints)

    def __getitem__(self, number: int) -> Block:
        if number not in self._blocks:
            own, constraints = self._groups[0][number], self._groups[1][number].tolist()
            inputs = np.array(sorted(variables_of(self._problem, constraints).difference(own.tolist())), np.intp)
            self._blocks[number] = Block(number, own, inputs, np.concatenate([own, inputs]), constraints)
        return self._blocks[number]

    def _part(self, variables: Sequence[int], constraints: Sequence[int]) -> System:
        system = self._problem.system
        names, written = system.variables, system.constraints
        return assemble([names[i] for i in variables], system.box[variables], [written[i] for i in constraints], None)

    def problem_of(self, block: Block) -> Problem:
        return Problem(self._part(block.variables.tolist(), block.constraints), len(block.inputs))

    @cached_property
    def _ties(self) -> HC4 | None:
        ties = self._groups[1][-1].tolist()
        return HC4(self._part(list(range(len(self._of_variables))), ties), ratio=0.5) if ties else None

    def breaks_a_tie(self, box: Bounds) -> bool:
        """Whether the constraints that belong to no block refute the box."""
        return self._ties is not None and self._ties.contract(box) is None

    @cached_property
    def _finest(self) -> Bounds:
        size = np.abs(self._problem.system.box).max(axis=1)
        return np.where(np.isfinite(size), 1e-15 * size, 1e-200)

    def narrow_sides(self, box: Bounds) -> NDArray[np.bool_]:
        """Those that look as if a search has ended there."""
        with np.errstate(all="ignore"):
            return np.asarray(box[:, 1] - box[:, 0] <= np.maximum(1e-9 * np.abs(box).min(axis=1), self._finest))

    def with_sides(self, chosen: NDArray[np.bool_]) -> list[int]:
        """The numbers of the blocks that own any of these, in order."""
        return np.flatnonzero(np.bincount(self._of_variables[chosen] + 1)[1:]).tolist()

    def remember(self, block: Block, sides: Bounds, inputs: Bounds, cover: Cover) -> None:
        if self._remembered > MOST_REMEMBERED:
            self._covers, self._remembered = {}, 0
        self._covers[block.number, sides.tobytes(), inputs.tobytes()] = cover
        self._remembered += ENTRY_COST + sides.nbytes + inputs.nbytes + cover.leaves.nbytes + cover.pending.nbytes

    def recall(self, block: Block, sides: Bounds, inputs: Bounds) -> Cover | None:
        """The cover of these sides, with each pending part that has been searched since replaced by its own."""
        given, covers = inputs.tobytes(), self._covers
        cover = covers.get((block.number, sides.tobytes(), given))
        if cover is None or len(cover.pending) == 0:
            return cover
        leaves, pending, depths = [cover.leaves], [], []
        parts = list(zip(cover.pending, cover.depths.tolist(), strict=True))
        while parts:
            part, depth = parts.pop()
            finer = covers.get((block.number, part.tobytes(), given))
            if finer is None:
                pending.append(part)
                depths.append(depth)
            else:
                leaves.append(finer.leaves)
                parts += zip(finer.pending, (finer.depths + depth).tolist(), strict=True)
        if len(leaves) > 1:
            rest = np.reshape(pending[::-1], (-1, *sides.shape))
            cover = Cover(np.concatenate(leaves), rest, np.array(depths[::-1], np.int32)).merged()
            self.remember(block, sides, inputs, cover)
        return cover
