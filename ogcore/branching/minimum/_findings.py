"""What one run of the compiled search hands back."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ogcore.values._boxes import Bounds


class Waiting(NamedTuple):
    """Boxes that are still to be searched."""

    boxes: Bounds
    bounds: NDArray[np.float64]  # of the objective from below, in each
    depths: NDArray[np.int32]


class Findings(NamedTuple):
    """If the boxes that the run was given had the infimum, then those in `waiting` have it, or it is at least one of
    `cutoff` and `stuck_at`."""

    waiting: Waiting
    value: float  # a feasible point of `box` has at most this value
    box: Bounds | None  # None unless the value is better than the one that the run was given
    cutoff: float  # points above this were discarded
    least: float  # a lower bound over the whole domain
    stuck: int  # how many boxes could be neither split nor discarded,
    stuck_at: float  # and their lowest bound
    nodes: int
