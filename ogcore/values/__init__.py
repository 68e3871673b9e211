"""Intervals, arrays of them, numbers and boxes as Python objects."""
