"""A ufunc is known by what it is, and not by what it is called."""

import math

import numpy as np
import pytest
import scipy.special

import ogcore as og


@pytest.mark.parametrize("name", ["gamma", "sin", "square", "conjugate"])
def test_a_namesake_is_refused(name):
    numba = pytest.importorskip("numba")

    def lorentz(v):
        return 1 / math.sqrt(1 - v * v)

    lorentz.__name__ = name
    ufunc = numba.vectorize(["f8(f8)"], forceobj=True)(lorentz)
    assert ufunc.__name__ == name
    for operand in (og.Interval(0.5), og.IntervalArray([0.5, 0.6])):
        with pytest.raises(TypeError, match=f"{name}, which is not NumPy's or SciPy's, does not take intervals"):
            ufunc(operand)


def test_the_methods_of_a_namesake_are_refused():
    numba = pytest.importorskip("numba")

    def add(a, b):
        return a * b

    with pytest.raises(TypeError, match="not NumPy's"):
        numba.vectorize(["f8(f8, f8)"], forceobj=True)(add).reduce(og.IntervalArray([2, 3]))


def test_the_real_ones_are_taken():
    assert 24 in scipy.special.gamma(og.Interval(5)) and 24 in scipy.special.gamma(og.IntervalArray([5]))[0]
    assert np.abs(og.Interval(-2)) == np.true_divide(og.IntervalArray([4]), 2)[0] == 2
