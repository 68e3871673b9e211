"""The same on four lanes."""

include "_slices.pyx"
