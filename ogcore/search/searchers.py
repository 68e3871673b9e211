"""The one place where a solve's searcher is made, in this process or on a worker."""

from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from ogcore.branching._search import Searcher
from ogcore.branching._strategies import STRATEGIES, make_plan
from ogcore.contractors._problem import Problem
from ogcore.model._system import System
from ogcore.search.auxiliaries import ExtendedSearcher, Extension
from ogcore.search.by_blocks import searcher_by_blocks
from ogcore.search.precision import Precision


def make_searcher(system: System, strategy: Any, precision: Precision) -> Searcher:
    """The caller's own contractors are made for the system as it is written, so only ours get auxiliaries."""
    if not (isinstance(strategy, str) and strategy in STRATEGIES):
        return Searcher(system, strategy, precision)
    widths = np.full(len(system.variables), precision, np.float64)
    if (extension := Extension.of(system)) is None:
        return _named(system, strategy, widths, 0)
    count = len(extension.sides)
    inner = _named(extension.system, strategy, np.append(widths, np.full(count, np.inf)), count)
    return cast(Searcher, ExtendedSearcher(inner, extension))


def _named(system: System, strategy: str, widths: NDArray[np.float64], auxiliaries: int) -> Searcher:
    if strategy == "auto":
        return cast(Searcher, searcher_by_blocks(Problem(system), widths, auxiliaries))
    return Searcher(system, make_plan(system, strategy)._replace(auxiliaries=auxiliaries), widths)
