"""The contents of an Optimum, and their stored form. docs/minimizing.md describes that form."""

import math
from typing import Any, NamedTuple

import numpy as np

from ogcore.branching.minimum._findings import Waiting
from ogcore.search import files
from ogcore.search.minimum.task import Settings, Task
from ogcore.search.problem import Problem, StoredDomain, decode_doubles, encode_doubles
from ogcore.values._boxes import Bounds
from ogcore.values._pickles import decode_bounds, encode_bounds

FORMAT = "ogcore-optimum"
VERSION = 2
REASONS = ("complete", "infeasible", "precision", "unbounded", "overflow", "timeout", "interrupted", "error", "running")
TOLERANCES = ("rtol", "atol", "equality_tol")
NUMBERS = ("value", "floor", "least", "seconds")


class Record(NamedTuple):
    """All values are those of what is minimised, which for a maximum is -f.

    The infimum is at most `value`. It is at least `least`, and at least the lowest of `floor` and the waiting bounds.
    """

    problem: Task
    value: float
    box: Bounds | None
    floor: float
    least: float
    waiting: Waiting
    reason: str
    nodes: int
    seconds: float

    @staticmethod
    def unsearched(task: Task) -> "Record":
        root = Waiting(task.problem.box[None].copy(), np.array([-math.inf]), np.zeros(1, np.int32))
        return Record(task, math.inf, None, math.inf, -math.inf, root, "running", 0, 0.0)

    def resumed_as(self, task: Task) -> "Record":
        """From a file of format 1, whose inner box was a guess and which knew constants by their enclosures.

        All is done anew if its point may be out of bounds, or integers may have been checked with other constants.
        """
        holds = not task.problem.may_be_mistaken_for(self.problem.problem)
        if holds and self.box is not None:
            has_no_double = task.inner[:, 0] == math.inf
            is_inside = (task.inner[:, 0] <= self.box[:, 0]) & (self.box[:, 1] <= task.inner[:, 1])
            holds = bool(np.where(has_no_double, (self.box == task.problem.box).all(axis=1), is_inside).all())
        if not holds:
            return Record.unsearched(task)._replace(nodes=self.nodes, seconds=self.seconds)
        return self._replace(problem=task)

    @property
    def lower(self) -> float:
        """A lower bound of the infimum; infinity if nothing is feasible."""
        return max(self.least, min(self.floor, float(self.waiting.bounds.min(initial=math.inf))))


def read(path: files.Path) -> Record:
    return files.read_document(path, FORMAT, VERSION, decode, {"ends": 2})


def write(path: files.Path, record: Record) -> None:
    files.write_document(path, FORMAT, VERSION, encode(record))


def encode(record: Record) -> dict[str, Any]:
    task, waiting = record.problem, record.waiting
    return {
        "variables": list(task.problem.variables),
        "domain": encode_bounds(task.problem.box),
        "inner": encode_doubles(task.inner),
        "ends": task.problem.domain.digest,
        "problem": task.problem.digest,
        "maximizing": task.settings.maximizing,
        **{name: getattr(task.settings, name).hex() for name in TOLERANCES},
        **{name: getattr(record, name).hex() for name in NUMBERS},
        "box": None if record.box is None else encode_bounds(record.box),
        "pending": encode_bounds(waiting.boxes),
        "bounds": encode_doubles(waiting.bounds),
        "depths": waiting.depths.tolist(),
        "reason": record.reason,
        "nodes": record.nodes,
    }


def decode(data: Any) -> Record:
    """Everything is checked, since pending boxes go to compiled code. A wrong type or shape raises whatever it may."""
    variables, depths, nodes = tuple(data["variables"]), data["depths"], data["nodes"]
    if not variables or not all(type(text) is str for text in (*variables, data["problem"])):
        raise ValueError("the variables or the problem are not named by text")
    if not all(type(count) is int and count >= 0 for count in (*depths, nodes)) or max(depths, default=0) > 2**30:
        raise ValueError("a count or a depth is out of range")
    tolerances = [float.fromhex(data[name]) for name in TOLERANCES]
    value, floor, least, seconds = (float.fromhex(data[name]) for name in NUMBERS)
    if not all(0 <= number < math.inf for number in (*tolerances, seconds)) or type(data["maximizing"]) is not bool:
        raise ValueError("a setting or the time is out of range")
    domain = decode_bounds(data["domain"], (len(variables), 2))
    box = None if data["box"] is None else decode_bounds(data["box"], domain.shape)
    pending, bounds = decode_bounds(data["pending"], (-1, *domain.shape)), decode_doubles(data["bounds"])
    if any(np.isnan(array).any() for array in (domain, pending, bounds, floor, least, 0 if box is None else box)):
        raise ValueError("a box is empty, or a bound is no number")
    if not len(depths) == len(bounds) == len(pending):
        raise ValueError("the pending boxes, their bounds and their depths differ in number")
    if data["reason"] not in REASONS or (data["reason"] in ("complete", "infeasible") and len(pending)):
        raise ValueError("the reason for stopping is unknown, or does not fit the pending boxes")
    meant = StoredDomain.checked(domain, data["inner"], data.get("ends"))
    task = Task(Problem(variables, meant, 1.0, data["problem"]), Settings(data["maximizing"], *tolerances))
    waiting = Waiting(pending, bounds, np.array(depths, np.int32))
    record = Record(task, value, box, floor, least, waiting, data["reason"], nodes, seconds)
    if not (-math.inf < value and record.lower <= value) or (box is None) != (value == math.inf):
        raise ValueError("the best value does not fit its box or the lower bound")
    return record
