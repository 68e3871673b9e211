"""What the pictures share: plain text, and a finite view of bounds that may be infinite."""

import math

import numpy as np

from ogcore.values._boxes import Bounds

# Keywords that keep matplotlib from reading $, _ or \ in a name as markup.
PLAIN = {"parse_math": False, "usetex": False}

FAR = 1e300  # matplotlib overflows on anything much larger


def shortened(text: str, length: int = 70) -> str:
    printable = "".join(character if character.isprintable() else " " for character in text[: length + 1])
    return printable if len(printable) <= length else printable[: length - 3] + "..."


def view_of(values: Bounds, domain: Bounds | None = None, blur: float = 1e-12) -> tuple[float, float]:
    """Limits for an axis that shows every value within FAR, and leaves room for others to run off the edge.

    Values that differ by no more than `blur` times their size are one point, shown against its own size. At 0 there is
    only the size of the domain to go by.
    """
    near = values[np.abs(values) < FAR]
    lo, hi = (float(near.min()), float(near.max())) if near.size else (-1.0, 1.0)
    size = max(abs(lo), abs(hi))
    margin = (hi - lo) * 0.05
    if size <= 1e-280:
        ends = [] if domain is None else [abs(end) for end in domain.tolist() if 1e-280 < abs(end) < FAR]
        margin = max(ends, default=1.0) * 0.5
    elif hi - lo <= blur * size:
        margin = size * 0.5
    runs_below, runs_above = (values <= -FAR).any(), (values >= FAR).any()
    return lo - margin * (5 if runs_below else 1), hi + margin * (5 if runs_above else 1)


def finite_side(lo: float, hi: float) -> tuple[float, float]:
    """The side itself, or the part of an unbounded one that is near its finite end or near 0."""
    if math.isinf(lo):
        lo = -10.0 if math.isinf(hi) else min(hi, 0.0) - 10.0 * max(1.0, abs(hi))
    if math.isinf(hi):
        hi = max(lo, 0.0) + 10.0 * max(1.0, lo)
    return max(lo, -1.7976931348623157e308), min(hi, 1.7976931348623157e308)
