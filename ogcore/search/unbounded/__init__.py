"""Bounds on the solutions in an unbounded box, where splitting would never end and arithmetic overflows.

`bounding` tries in turn: the consequences of the constraints that `elimination` derives exactly, the `growth` of a
constraint in one variable, and the leading terms of all of them in the `charts` at infinity.
"""

from ogcore.search.unbounded.bounding import Bounder

__all__ = ["Bounder"]
