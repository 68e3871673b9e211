"""enclose_rows on 8 boxes at a time."""

include "_kernels.pxi"
include "_rows.pyx"
