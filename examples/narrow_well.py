"""A well a thousandth wide, beside a broad bowl. Sampling finds the bowl; branch and bound proves where the well is."""

import numpy as np
from scipy.optimize import differential_evolution

import ogcore as og


def landscape(x):
    return x @ x / 100 - 2 * np.exp(-1e6 * ((x[0] - 3.21) ** 2 + (x[1] + 4.56) ** 2))


bounds = [(-10, 10), (-10, 10)]
sampled = differential_evolution(landscape, bounds, seed=0)
proved = og.minimize(landscape, bounds)
print(f"differential_evolution: {sampled.fun:.4f} at {sampled.x.round(3) + 0.0}")
print(f"ogcore.minimize:        {proved.fun:.4f} at {proved.x.round(3)}, and no value is below {proved.minimum.lo}")
