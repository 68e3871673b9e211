"""Intervals, arrays of them, numbers and boxes as Python objects."""

from ogcore.values import _applying, _pickles  # noqa: F401  (they join the classes to NumPy and to pickle)
