"""What `minimize` and `maximize` return."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ogcore import _stored
from ogcore.machine._rounding import default_mode
from ogcore.search import files
from ogcore.search.minimum import record as stored
from ogcore.search.minimum.record import Record
from ogcore.search.minimum.task import Settings
from ogcore.values._boxes import Bounds
from ogcore.values._interval_type import Interval


class Optimum:
    """The answer of `minimize` or `maximize`. What it claims is proved, however early the search was stopped."""

    __module__ = "ogcore"
    __slots__ = ("_record", "_enclosure", "_success")

    def __init__(self, record: Record, /) -> None:
        if not isinstance(record, Record):
            raise TypeError("an Optimum comes from minimize(), maximize() or Optimum.load()")
        if record.box is not None:
            record.box.setflags(write=False)
        self._record = record
        with default_mode():
            lo, hi, settings = record.lower, record.value, record.problem.settings
            self._success = lo == math.inf or is_close_enough(lo, hi, settings)
            lo, hi = (-hi, -lo) if settings.maximizing else (lo, hi)
            self._enclosure = Interval.empty() if lo == math.inf or hi == -math.inf else Interval(lo + 0.0, hi + 0.0)

    @property
    def minimum(self) -> Interval:
        """Holds the infimum. It is empty if nothing is feasible, and ends at inf until a point is proved feasible."""
        if self._record.problem.settings.maximizing:
            raise AttributeError("this is an answer of maximize: it has a maximum, and no minimum")
        return self._enclosure

    @property
    def maximum(self) -> Interval:
        """Holds the supremum, in an answer of `maximize`."""
        if not self._record.problem.settings.maximizing:
            raise AttributeError("this is an answer of minimize: it has a minimum, and no maximum")
        return self._enclosure

    @property
    def box(self) -> Bounds | None:
        """A read-only (n, 2) array that holds a feasible point whose value is `fun` or better, or None."""
        return self._record.box

    @property
    def x(self) -> NDArray[np.float64] | None:
        """The centre of `box`, or the nearest point to it that is within the bounds."""
        if (box := self._record.box) is None:
            return None
        with default_mode():
            centre = np.clip(0.5 * box[:, 0] + 0.5 * box[:, 1], box[:, 0], box[:, 1])
            lo, hi = self._record.problem.inner.T
            return np.where(lo <= hi, np.clip(centre, lo, hi), centre)

    @property
    def fun(self) -> float:
        """The best value that is proved to be reached: `minimum.hi` or `maximum.lo`. Infinite if there is none."""
        with default_mode():
            return (-self._record.value if self._record.problem.settings.maximizing else self._record.value) + 0.0

    @property
    def success(self) -> bool:
        """Whether the enclosure is as narrow as was asked, or nothing is feasible."""
        return self._success

    @property
    def reason(self) -> str:
        """Why the search stopped: "complete", "infeasible", "unbounded", "overflow", "precision", "timeout",
        "interrupted" or "error". A checkpoint that was written in mid-search says "running".
        """
        return self._record.reason

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the variables, in the order of `x`."""
        return self._record.problem.problem.variables

    @property
    def nodes(self) -> int:
        """How many boxes were examined. Like `seconds`, this includes the runs that were resumed."""
        return self._record.nodes

    @property
    def seconds(self) -> float:
        """The time that the search took, by the clock."""
        return self._record.seconds

    def save(self, path: files.Path) -> None:
        """Write this answer, replacing any file there. `minimize(..., checkpoint=path)` can go on from it."""
        with default_mode():
            stored.write(path, self._record)

    @staticmethod
    def load(path: files.Path) -> Optimum:
        """Read a saved answer or a checkpoint. Raises ValueError if it is damaged, newer or another kind of file."""
        with default_mode():
            return Optimum(stored.read(path))

    def __reduce__(self) -> _stored.Reduced:
        with default_mode():
            return _stored.reduce("optimum", self)

    def __repr__(self) -> str:
        name = "maximum" if self._record.problem.settings.maximizing else "minimum"
        found = "nothing is feasible" if self._enclosure.is_empty else f"{name} in {self._enclosure}"
        with default_mode():
            effort = f"{self.nodes} node{'s' * (self.nodes != 1)} in {self.seconds:.3g} s"
        return f"<Optimum: {found}; {self.reason}; {effort}>"


def is_close_enough(lo: float, hi: float, settings: Settings) -> bool:
    """The size of an interval is taken to be its least distance from 0."""
    return hi < math.inf and hi - lo <= max(settings.atol, settings.rtol * max(lo, -hi, 0.0))


def _decode(data: Any) -> Optimum:
    with default_mode():
        return Optimum(stored.decode(data))


_stored.register("optimum", lambda optimum: stored.encode(optimum._record), _decode)
