"""What one run of a Searcher returns."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ogcore.values._boxes import Bounds

# The depth of a pending box that has been set aside: it lies on a curve, in a region or in a cluster, where a
# depth-first search would not end. Such boxes are refined evenly, once there are no others.
ASIDE = 2**30


class Outcome(NamedTuple):
    """Four (k, n, 2) arrays that together cover every solution in the boxes of the run."""

    solutions: Bounds  # each holds exactly one solution, but two may hold the same
    inner: Bounds
    undecided: Bounds
    pending: Bounds
    depths: NDArray[np.int32]  # of the pending boxes
    nodes: int
    og_calls: int
