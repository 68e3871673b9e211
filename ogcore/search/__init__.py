"""The solver above the compiled search: limits, workers, checkpoints and the result.

`entry.solve` checks its arguments and starts a `coordinator`, which deals the pending boxes of an `account` as units of
work to a crew (`local` or `remote`) and books what comes back. Boxes on a curve or in a cluster are set aside, for
`refinement` to deal in even rounds, and `unbounded` cuts the tails of an unbounded domain.
"""

from ogcore.search.entry import solve
from ogcore.search.result import Result
from ogcore.search.units import ExecutorError

__all__ = ["ExecutorError", "Result", "solve"]
