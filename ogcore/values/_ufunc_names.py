"""Which function a ufunc is. Its name does not tell: anyone can make one that is called gamma."""

import sys

import numpy as np


def known_name(ufunc: np.ufunc) -> str:
    """Its name if it is NumPy's or SciPy's ufunc of that name, and otherwise one that no table has."""
    name = ufunc.__name__
    if vars(np).get(name) is ufunc or getattr(sys.modules.get("scipy.special"), "__dict__", {}).get(name) is ufunc:
        return name
    return f"{name}, which is not NumPy's or SciPy's,"
