"""Print a digest of seeded enclosures by each method. Every build, on every processor, must print the same."""

import hashlib

import numpy as np

import ogcore as og

POLYNOMIALS = ["-x^3 + 2*x^2 + 14*x", "(x + 0.1*y)^3 - x*y*z"]
FORMULAS = [
    *POLYNOMIALS,
    "x*y*z - 3*x*y + y^2*z - 0.1*x^5 + z^-2",
    "x/(1 + y^2) - z/x + sqrt(x*y + 4)",
    "exp(x - y) - x*log(z^2 + 0.5) + abs(y)^1.5",
    "sin(x*y) + x*cos(z) - tan(y/8) + pi*z",
    "asin(x/9) + acos(y/9)*x + atan(z) - atan2(y, x)",
    "sinh(x) - cosh(y)*tanh(x) + asinh(z) + acosh(1 + y^2) - atanh(z/9)",
    "minimum(x, y*z) - maximum(x^2, z) + abs(x - y)",
    "sign(x)*y + floor(z) - ceil(x*y)",
]


def sample_boxes(count=1003):
    """Sides from points to wide ones, with some at 0, subnormal or unbounded. No libm function goes into them."""
    rng = np.random.default_rng(0)
    lo = rng.random((count, 3)) * 12 - 6
    hi = lo + np.ldexp(rng.random(lo.shape), rng.integers(-12, 4, lo.shape).astype(np.intc))
    boxes = np.stack([lo, hi], axis=-1)
    for side in [(0, 0), (1, 1), (0, 1), (-5e-324, 1e-310), (1, np.inf), (-np.inf, np.inf), (-1e300, 1e308)]:
        boxes[rng.random(lo.shape) < 0.02] = side
    return boxes


def digest(method):
    boxes, state = sample_boxes(), hashlib.sha256()
    for formula in POLYNOMIALS if method == "horner" else FORMULAS:
        function = og.Function(formula, variables=["x", "y", "z"])
        state.update(function.enclose_many(boxes, method=method).astype("<f8").tobytes())
        state.update(np.array([tuple(function.enclose(box, method=method)) for box in boxes], "<f8").tobytes())
    return state.hexdigest()


if __name__ == "__main__":
    for method in og.METHODS:
        print(digest(method), method)
