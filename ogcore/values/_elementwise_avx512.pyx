"""The loops behind IntervalArray, on 8 elements at a time."""

from ogcore._interval cimport *
from ogcore.operations._opcodes cimport *

include "../operations/_operations.pyx"
include "_elementwise.pyx"
