"""Darcy's friction factor of a pipe, from Colebrook's equation: a residual as for fsolve, and a proof of one root."""

import numpy as np

import ogcore as og


def colebrook(f, reynolds, roughness):
    return 1 / np.sqrt(f) + 2 * np.log10(roughness / 3.7 + 2.51 / (reynolds * np.sqrt(f)))


factors = {}
for reynolds in (1e4, 1e5, 1e6):
    result = og.roots(colebrook, [(1e-4, 1)], args=(reynolds, 1e-4))
    assert result.complete and len(result.undecided) == 0
    ((bounds,),) = result.solutions  # the only root
    factors[reynolds] = og.Interval(*bounds)
    print(f"Re = {reynolds:9,.0f}: f in {factors[reynolds]:.10}")
