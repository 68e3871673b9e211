"""SciPy's `jac=True` has a function return its values and their Jacobian. To us those are all equations."""

from typing import Any

import numpy as np

from ogcore.expression._operands import objects
from ogcore.machine._rounding import default_mode
from ogcore.model._ambiguity import warn_of_ambiguity
from ogcore.model._comparison import Trace
from ogcore.model._sample import sample
from ogcore.values._boxes import Bounds

STEP = 2.0**-17  # of a central difference


def warn_of_jacobian(pair: Any, trace: Trace, box: Bounds, count: int) -> None:
    """For a function of `count` unknowns that has returned two things."""
    if len(trace.items) % (count + 1):
        return
    try:
        first, second = map(objects, pair)
    except ValueError:  # ragged
        return
    if second.size != first.size * count or first.size + second.size != len(trace.items) or not first.size:
        return
    if (first.ndim < 2 and second.shape == (first.size, count)) or _are_slopes(trace, box, first.size, count):
        warn_of_ambiguity(
            "the function returns two things, and both are read as equations: the second is not taken for the Jacobian "
            "of the first, as SciPy's jac=True has it. None is needed, so return the first alone; or, for the "
            "equations of both, one flat array"
        )


def _are_slopes(trace: Trace, box: Bounds, rows: int, count: int) -> bool:
    (point,) = sample(box, 1)
    with default_mode(), np.errstate(all="ignore"):
        step = np.zeros(len(point))
        step[:count] = STEP * (abs(point[:count]) + STEP) * np.linspace(1, 2, count)
        before, here, after = (
            np.mean(trace.form.enclose(at)[:2], axis=0) for at in (point - step, point, point + step)
        )
        change, expected = (after - before)[:rows] / 2, here[rows:].reshape(rows, count) @ step[:count]
        return bool(change.any() and (abs(change - expected) <= 1e-4 * abs(change)).all())
