"""The one place where a solve's searcher is made, in this process or on a worker."""

from typing import Any

from ogcore.branching._search import Searcher
from ogcore.model._system import System
from ogcore.search.precision import Precision


def make_searcher(system: System, strategy: Any, precision: Precision) -> Searcher:
    return Searcher(system, strategy, precision)
