"""The same on four lanes."""

include "_simplex.pyx"
