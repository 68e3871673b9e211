"""enclose_rows on 4 boxes at a time."""

include "_kernels.pxi"
include "_rows.pyx"
