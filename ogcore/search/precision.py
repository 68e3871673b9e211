"""The `precision` of a solve: by default none, or one width for all variables, or one for each."""

import math
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ogcore.model._sources import name_of
from ogcore.search.arguments import real_number

# One width, or one for each variable. 0 stands for the default.
Precision: TypeAlias = float | NDArray[np.float64]

FORMER_DEFAULT = 1e-8  # what a file of format 1 holds if the caller chose nothing


class _NoWidth(float):
    """The 0 that a result shows for the default. Unlike any other 0, `solve` takes it back."""


def checked_precision(precision: Any, variables: tuple[str, ...]) -> Precision:
    if precision is None or isinstance(precision, _NoWidth):
        return 0.0
    if not isinstance(precision, Mapping):
        if isinstance(precision, list | tuple | np.ndarray):
            raise TypeError("precision must be a number, or map the names of variables to numbers")
        return _width("precision", precision)
    places = {name: place for place, name in enumerate(variables)}
    arrays: dict[str, list[int]] = {}
    for name, place in places.items():
        arrays.setdefault(name.replace("(", "[").partition("[")[0], []).append(place)
    widths = np.zeros(len(variables))
    named = {name_of(key): value for key, value in precision.items()}
    for name in sorted(named, key=lambda name: name in places):  # a component overrides its array
        if name not in places and name not in arrays:
            raise ValueError(f"precision names {name!r}, which is not a variable of the system")
        if named[name] is not None:
            widths[places[name] if name in places else arrays[name]] = _width(f"the precision of {name}", named[name])
    return simplest(widths)


def simplest(widths: NDArray[np.float64]) -> Precision:
    return float(widths[0]) if (widths == widths[0]).all() else widths


def shown(precision: Precision, variables: tuple[str, ...]) -> float | dict[str, float]:
    """In the form in which `solve` takes it."""
    if isinstance(precision, float):
        return precision or _NoWidth()
    return {name: width for name, width in zip(variables, precision.tolist(), strict=True) if width}


def _width(name: str, value: Any) -> float:
    width = real_number(name, value)
    if not 0 < width < math.inf:
        raise ValueError(f"{name} must be positive and finite, not {width}")
    return width
