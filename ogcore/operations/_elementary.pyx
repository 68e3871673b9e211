"""Elementary functions on intervals, each with a proved error bound. The rounding mode must be upward.

The vector modules include this file, so it holds nothing but C functions. elementary/series.pxi sets out the
notation of the proofs.
"""

include "elementary/series.pxi"
include "elementary/exponential.pxi"
include "elementary/logarithm.pxi"
include "elementary/powers.pxi"
include "elementary/roots.pxi"
include "elementary/trigonometric.pxi"
include "elementary/inverse_trigonometric.pxi"
include "elementary/hyperbolic.pxi"
