"""What `solve` returns."""

from __future__ import annotations

from typing import Any

import numpy as np

from ogcore import _stored
from ogcore.machine._rounding import default_mode
from ogcore.plots._result import plot_result
from ogcore.search import files
from ogcore.search._volume import volume
from ogcore.search.precision import shown
from ogcore.search.record import Record, decode, encode
from ogcore.values._boxes import Bounds
from ogcore.values._interval_type import Interval


class Result:
    """The answer of `solve`: four read-only (k, n, 2) arrays of boxes that together cover every solution.

    Results come from `solve` and `Result.load`, and never change.
    """

    __module__ = "ogcore"
    __slots__ = ("_record",)

    def __init__(self, record: Record, /) -> None:
        if not isinstance(record, Record):
            raise TypeError("a Result comes from solve() or Result.load()")
        for boxes in (record.solutions, record.inner, record.undecided, record.pending, record.problem.box):
            boxes.setflags(write=False)
        self._record = record

    @property
    def solutions(self) -> Bounds:
        """Each box holds exactly one solution, and no two hold the same. Sorted by the first variable, and so on."""
        return self._record.solutions

    @property
    def inner(self) -> Bounds:
        """Every point of each box is a solution."""
        return self._record.inner

    @property
    def undecided(self) -> Bounds:
        """Boxes too small to split, or in which nothing can be proved. Each may hold any number of solutions."""
        return self._record.undecided

    @property
    def pending(self) -> Bounds:
        """Boxes that have not been searched yet."""
        return self._record.pending

    @property
    def complete(self) -> bool:
        """Whether the whole domain has been searched, so that nothing is pending."""
        return len(self._record.pending) == 0

    @property
    def reason(self) -> str:
        """Why the search stopped: "complete", "timeout", "max_solutions", "max_boxes", "interrupted" or "error".

        A checkpoint that was written in mid-search says "running".
        """
        return self._record.reason

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the variables, in the order of the rows of each box."""
        return self._record.problem.variables

    @property
    def box(self) -> Bounds:
        """The system's domain, rounded outward."""
        return self._record.problem.box

    @property
    def precision(self) -> float | dict[str, float]:
        """The width below which a side was not split: one for all variables, or some by name. It is 0 by default."""
        return shown(self._record.problem.precision, self.variables)

    @property
    def hull(self) -> Bounds | None:
        """The (n, 2) box around the boxes of all four kinds, and so around every solution. None if there are none."""
        shelves = [boxes for boxes in (self.solutions, self.inner, self.undecided, self.pending) if len(boxes)]
        if not shelves:
            return None
        with default_mode():
            lows = np.min([boxes[..., 0].min(axis=0) for boxes in shelves], axis=0)
            highs = np.max([boxes[..., 1].max(axis=0) for boxes in shelves], axis=0)
        return np.stack([lows, highs], axis=1)

    @property
    def volume(self) -> Interval:
        """An interval that holds the volume of the set of solutions, in as many dimensions as there are variables.

        Inner boxes share no more than faces, so they give the lower bound. A certified solution is one point.
        """
        least, most = volume(self.inner)
        with default_mode():
            if (self._record.problem.domain.inner[:, 0] == np.inf).any():  # a side that may be one point, such as 1/10
                least = 0.0
            doubt = Interval(0.0, volume(self.undecided)[1]) + Interval(0.0, volume(self.pending)[1])
            return (Interval(least, most) + doubt) & Interval(0.0, volume(self.box[None])[1])

    @property
    def nodes(self) -> int:
        """How many boxes were examined. Like the next two, this includes the runs that were resumed."""
        return self._record.nodes

    @property
    def og_calls(self) -> int:
        """How often occurrences were grouped."""
        return self._record.og_calls

    @property
    def seconds(self) -> float:
        """The time that the search took, by the clock."""
        return self._record.seconds

    def plot(self, x: Any = None, y: Any = None, ax: Any = None) -> Any:
        """Draw the boxes, projected on the variables `x` and `y`, with matplotlib. Returns the axes."""
        return plot_result(self, x, y, ax)

    def save(self, path: files.Path) -> None:
        """Write this result, replacing any file there. `solve(..., checkpoint=path)` can go on from it."""
        with default_mode():
            files.write(path, self._record)

    @staticmethod
    def load(path: files.Path) -> Result:
        """Read a saved result or a checkpoint. Raises ValueError if it is damaged, newer or another kind of file."""
        with default_mode():
            return Result(files.read(path))

    def __reduce__(self) -> _stored.Reduced:
        with default_mode():
            return _stored.reduce("result", self)

    def __repr__(self) -> str:
        others = {"inner": self.inner, "undecided": self.undecided, "pending": self.pending}
        counts = [f"{len(self.solutions)} solution{'s' * (len(self.solutions) != 1)}"]
        counts += [f"{len(boxes)} {kind}" for kind, boxes in others.items() if len(boxes)]
        state = "complete" if self.complete else f"incomplete ({self.reason})"
        with default_mode():
            effort = f"{self.nodes} node{'s' * (self.nodes != 1)} in {self.seconds:.3g} s"
        return f"<Result: {', '.join(counts)}; {state}; {effort}>"


def decode_result(data: Any) -> Result:
    with default_mode():
        return Result(decode(data))


_stored.register("result", lambda result: encode(result._record), decode_result)
