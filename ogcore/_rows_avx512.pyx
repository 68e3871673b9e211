"""enclose_rows on 8 boxes at a time."""

include "_vector.pxi"
