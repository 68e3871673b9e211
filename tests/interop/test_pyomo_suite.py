"""Pyomo's own tests of fbbt, as installed, with our two functions in place of its own."""

import unittest

import pytest

suite = pytest.importorskip("pyomo.contrib.fbbt.tests.test_fbbt")
ours = pytest.importorskip("ogcore.interop.pyomo")

DIFFERENCES = {
    "test_x_pow_minus_2": "it expects x**-2 = y <= 0 to raise, though x = 1e5 meets it within the tolerance",
    "test_pow1": "it expects -2.5 <= x**y <= 0 to keep the exponents of points with x**y = 2.5, which are not feasible",
}


def marked(name):
    expected = pytest.mark.xfail(reason=DIFFERENCES.get(name), raises=AssertionError, strict=True)
    return pytest.param(name, marks=[expected] * (name in DIFFERENCES))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # of its own arithmetic
@pytest.mark.parametrize("name", list(map(marked, unittest.defaultTestLoader.getTestCaseNames(suite.TestFBBT))))
def test_pyomos_own(name, monkeypatch):
    for function in ours.__all__:
        monkeypatch.setattr(suite, function, getattr(ours, function))
    suite.TestFBBT(name).debug()
