from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ogcore.contractors._problem import Problem

def find_blocks(problem: Problem) -> tuple[NDArray[np.intc], NDArray[np.intc]] | None: ...
def variables_of(problem: Problem, constraints: Iterable[int]) -> set[int]: ...
