"""The contents of a result, and their form as plain JSON values. docs/long-solves.md describes that form."""

import math
from typing import Any, NamedTuple

import numpy as np

from ogcore.search.precision import simplest
from ogcore.search.problem import Problem, StoredDomain, encode_doubles
from ogcore.search.units import Depths
from ogcore.values._boxes import Bounds
from ogcore.values._pickles import decode_bounds, encode_bounds

REASONS = ("complete", "timeout", "max_solutions", "max_boxes", "interrupted", "error", "running")
KINDS = ("solutions", "inner", "undecided", "pending")
NO_SHARE = 2000  # the depth given to a certified box that goes back to pending: 2**-depth is 0


class Record(NamedTuple):
    problem: Problem
    solutions: Bounds
    inner: Bounds
    undecided: Bounds
    pending: Bounds
    depths: Depths  # of the pending boxes: one stands for the share 2**-depth of the search
    reason: str
    nodes: int
    og_calls: int
    seconds: float

    @staticmethod
    def unsearched(problem: Problem) -> "Record":
        none, root = np.empty((0, *problem.box.shape)), problem.box[None].copy()
        return Record(problem, none, none, none, root, np.zeros(1, np.int32), "running", 0, 0, 0.0)

    def resumed_as(self, problem: Problem) -> "Record":
        """From a file that knew constants and bounds by their enclosures. What may not hold as meant is done again:
        boxes that leave the inner domain, or the whole search if integers may have been checked with other constants.
        """
        if problem.may_be_mistaken_for(self.problem):
            anew = Record.unsearched(problem.with_precision(self.problem.precision))
            return anew._replace(nodes=self.nodes, og_calls=self.og_calls, seconds=self.seconds)
        lo, hi = problem.domain.inner.T
        stays, inner_stays = (
            ((boxes[..., 0] >= lo) & (boxes[..., 1] <= hi)).all(axis=1) for boxes in (self.solutions, self.inner)
        )
        again = np.concatenate([self.solutions[~stays], self.inner[~inner_stays]])
        return self._replace(
            problem=problem.with_precision(self.problem.precision),
            solutions=self.solutions[stays],
            inner=self.inner[inner_stays],
            pending=np.concatenate([self.pending, again]),
            depths=np.concatenate([self.depths, np.full(len(again), NO_SHARE, np.int32)]),
            reason="running" if len(again) else self.reason,
        )

    def stopped(self, reason: str, max_solutions: int | None) -> "Record":
        """As the answer of a search that has stopped. Solutions beyond `max_solutions` count as pending."""
        if max_solutions is None or len(self.solutions) <= max_solutions:
            return self._replace(reason=reason if len(self.pending) else "complete")
        solutions, surplus = self.solutions[:max_solutions], self.solutions[max_solutions:]
        return self._replace(
            solutions=solutions,
            pending=np.concatenate([self.pending, surplus]),
            depths=np.concatenate([self.depths, np.full(len(surplus), NO_SHARE, np.int32)]),
            reason="max_solutions" if reason == "complete" else reason,
        )


def encode(record: Record) -> dict[str, Any]:
    problem, widths = record.problem, record.problem.precision
    return {
        "variables": list(problem.variables),
        "box": encode_bounds(problem.box),
        "inner_box": encode_doubles(problem.domain.inner),
        "ends": problem.domain.digest,
        "constraints": problem.digest,
        "precision": widths.hex() if isinstance(widths, float) else [width.hex() for width in widths.tolist()],
        "reason": record.reason,
        "nodes": record.nodes,
        "og_calls": record.og_calls,
        "seconds": record.seconds.hex(),
        **{kind: encode_bounds(getattr(record, kind)) for kind in KINDS},
        "depths": record.depths.tolist(),
    }


def decode(data: Any) -> Record:
    """Everything is checked, since pending boxes go to compiled code. A wrong type or shape raises whatever it may."""
    variables, depths = tuple(data["variables"]), data["depths"]
    nodes, og_calls = counts = data["nodes"], data["og_calls"]
    if not variables or not all(type(text) is str for text in (*variables, data["constraints"])):
        raise ValueError("the variables or the constraints are not named by text")
    if not all(type(count) is int and count >= 0 for count in (*counts, *depths)) or max(depths, default=0) > 2**30:
        raise ValueError("a count or a depth is out of range")
    texts = [data["precision"]] * len(variables) if isinstance(data["precision"], str) else data["precision"]
    widths, seconds = [float.fromhex(text) for text in texts], float.fromhex(data["seconds"])
    if len(widths) != len(variables) or not all(0 <= value < math.inf for value in (*widths, seconds)):
        raise ValueError("the precision or the time is out of range")
    box = decode_bounds(data["box"], (len(variables), 2))
    solutions, inner, undecided, pending = shelves = [decode_bounds(data[kind], (-1, *box.shape)) for kind in KINDS]
    if any(np.isnan(boxes).any() for boxes in (box, *shelves)):
        raise ValueError("a box is empty")
    if len(depths) != len(pending):
        raise ValueError("the pending boxes and their depths differ in number")
    if data["reason"] not in REASONS or (data["reason"] == "complete") != (len(pending) == 0):
        raise ValueError("the reason for stopping is unknown, or does not fit the pending boxes")
    domain = StoredDomain.checked(box, data.get("inner_box"), data.get("ends"))
    problem = Problem(variables, domain, simplest(np.array(widths)), data["constraints"])
    stack = np.array(depths, np.int32)
    return Record(problem, solutions, inner, undecided, pending, stack, data["reason"], nodes, og_calls, seconds)
