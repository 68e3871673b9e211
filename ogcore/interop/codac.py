"""Our contractors as codac's. Importing this module imports codac, which leaves the thread rounding upward."""

from typing import Any

from ogcore._errors import require
from ogcore.contractors._contractor import Contractor

codac: Any = require("codac", "codac")

# Each call into codac costs as much as a short contraction, and iterating over a box ends in a slow C++ exception.
# So sides are read by index, which gives a reference, and only those that shrank are set through it.
_Box = codac.IntervalVector
_side, _lower, _upper, _set = _Box.__getitem__, codac.Interval.lb, codac.Interval.ub, codac.Interval.init_from_list

# A composition in codac holds a bare pointer to each Python part, and never says when it is done with it.
_composed: dict[int, object] = {}


class CodacContractor(codac.Ctc_IntervalVector):  # type: ignore[misc]
    """What `contractor` returns."""

    def __init__(self, inner: Contractor) -> None:
        self.inner = inner
        self._size = len(inner.system.variables)
        self._places = range(self._size)
        super().__init__(self._size)

    def contract(self, box: Any) -> Any:
        """Contract a codac.IntervalVector in place, and return it."""
        if not isinstance(box, _Box):
            raise TypeError(f"expected a codac.IntervalVector, not {type(box).__name__}")
        if len(box) != self._size:
            raise ValueError(f"the box has {len(box)} sides, but the system has {self._size} variables")
        sides, before = [], []
        for place in self._places:
            side = _side(box, place)
            sides.append(side)
            before.append([_lower(side), _upper(side)])
        try:
            after = self.inner.contract(before)
        except ValueError:
            if not box.is_empty():
                raise
            after = None
        if after is None:
            box.set_empty()
            return box
        for place, bounds in enumerate(after.tolist()):
            if bounds != before[place]:
                _set(sides[place], bounds)
        return box

    def copy(self) -> "CodacContractor":
        """codac calls this to compose contractors. Ours never change, so one serves all."""
        _composed[id(self)] = self
        return self


def contractor(inner: Contractor) -> CodacContractor:
    """One of our contractors as a codac one, which composes with & and |, and works in `codac.pave`.

    The sides of a box are in the order of `inner.system.variables`.
    """
    if not isinstance(inner, Contractor):
        raise TypeError(f"expected a contractor of ogcore, such as Mohc(system), not {type(inner).__name__}")
    return CodacContractor(inner)
