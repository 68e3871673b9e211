"""The one place where a solve's searcher is made, in this process or on a worker."""

from typing import Any, cast

import numpy as np

from ogcore.branching._search import Searcher
from ogcore.contractors._problem import Problem
from ogcore.model._system import System
from ogcore.search.by_blocks import searcher_by_blocks
from ogcore.search.precision import Precision


def make_searcher(system: System, strategy: Any, precision: Precision) -> Searcher:
    if isinstance(strategy, str) and strategy == "auto":
        widths = np.full(len(system.variables), precision, np.float64)
        return cast(Searcher, searcher_by_blocks(Problem(system), widths))
    return Searcher(system, strategy, precision)
