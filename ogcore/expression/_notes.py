"""What a trace notes while the user's function runs, beside the formula that the function returns."""

from collections.abc import Mapping
from contextvars import ContextVar
from typing import Any

import numpy as np

DOUBLE = np.dtype(float)


class Notes:
    """Where a dictionary is keyed by the id of a node, its value keeps that node alive."""

    def __init__(self) -> None:
        self.refusals: list[Exception] = []  # to see if the function hides one
        self.copies: dict[Any, Any] = {}  # of the functions that it calls, by those
        self.zeros: dict[int, Any] = {}  # what _signed_zero.py has found out

        # Where floats may stray further from the formula than the rounding of each of its operations explains.
        self.unfolded: dict[int, tuple[Any, str, tuple[Any, ...]]] = {}  # a constant, its operation and its operands
        self.solved: list[tuple[Any, Any]] = []  # a matrix, and what LAPACK would compute by factoring it
        self.determinants: list[tuple[Any, Any]] = []  # likewise
        self.signed: list[Any] = []  # operands whose sign matters even where they are zero
        self.coarsest: np.dtype[Any] = DOUBLE  # of the floats that were met

    def replace(self, new: Mapping[int, Any]) -> None:
        """Follow a rewriting of the formula, which gives the new nodes by the ids of the old."""
        renew = np.frompyfunc(lambda node: new.get(id(node), node), 1, 1)
        self.solved = [(renew(matrix), renew(results)) for matrix, results in self.solved]
        self.determinants = [(renew(matrix), new.get(id(result), result)) for matrix, result in self.determinants]
        self.signed = [new.get(id(node), node) for node in self.signed]


# Those of the innermost trace. None outside any.
NOTES: ContextVar[Notes | None] = ContextVar("notes", default=None)


def is_tracing() -> bool:
    return NOTES.get() is not None


def note_precision(dtype: np.dtype[Any]) -> None:
    if dtype.kind == "f" and (notes := NOTES.get()) is not None and dtype.itemsize < notes.coarsest.itemsize:
        notes.coarsest = dtype
