"""enclose_rows on 4 boxes at a time."""

include "_vector.pxi"
