"""Seeded random boxes."""

import numpy as np


def random_boxes(domain: np.ndarray, count: int, seed: int = 0) -> np.ndarray:
    """(count, n, 2) sub-boxes of the domain cut to [-10, 10], with sides log-uniform from full width to a thousandth.

    A side that lies outside [-10, 10] is left whole.
    """
    domain = np.asarray(domain)
    outside = (domain[:, :1] >= 10) | (domain[:, 1:] <= -10)
    lo, hi = np.where(outside, domain, np.clip(domain, -10, 10)).T
    rng = np.random.default_rng(seed)
    widths = (hi - lo) * 10 ** rng.uniform(-3, 0, (count, len(lo)))
    starts = lo + (hi - lo - widths) * rng.random(widths.shape)
    return np.stack([starts, np.minimum(starts + widths, hi)], axis=-1)
