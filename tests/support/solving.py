"""Systems with known roots, and checks of a result against them."""

import time
from functools import cache
from itertools import pairwise, product

import numpy as np

import ogcore as og

KINDS = ("solutions", "inner", "undecided", "pending")
COMB_TEETH = 60
COMB_DOMAIN = (0.5, COMB_TEETH + 0.5)
COMB_ROOTS = np.arange(1.0, COMB_TEETH + 1)[:, None]
ENDLESS = 10**7  # an effort that takes some 10**8 nodes, and that the default precision still resolves


def holds(boxes, point):
    """For each box, whether it contains the point."""
    point = np.asarray(point, float)
    return ((boxes[..., 0] <= point) & (point <= boxes[..., 1])).all(axis=-1)


def times_covered(result, point):
    return sum(int(holds(getattr(result, kind), point).sum()) for kind in KINDS)


def assert_covers(result, roots):
    """No root is lost, and each certified box holds exactly one of them, which no other holds."""
    roots = np.asarray(roots, float).reshape(-1, len(result.variables))
    lost = [root.tolist() for root in roots if not times_covered(result, root)]
    assert not lost
    inside = holds(result.solutions[:, None], roots)
    assert (inside.sum(axis=1) == 1).all()
    assert (inside.sum(axis=0) <= 1).all()


def assert_certifies(result, roots):
    """The search is complete, and has found these roots and nothing else."""
    assert_covers(result, roots)
    assert result.complete and result.reason == "complete"
    assert (len(result.solutions), len(result.inner), len(result.undecided)) == (len(roots), 0, 0)


def comb_equation(effort):
    """Its roots are the integers. The second factor is 0.2, which shows only on boxes of width 1/effort."""
    return f"sin(pi*x) * (sin({effort}*x)^2 + cos({effort}*x)^2 - 0.8) = 0"


def comb(effort=30):
    return og.System(comb_equation(effort), {"x": COMB_DOMAIN})


def effort_for(seconds):
    """An effort at which the comb takes about so much CPU time, however fast the machine and the solver are."""
    return max(1, round(seconds * _effort_a_second()))


@cache
def _effort_a_second():
    effort = 20
    while True:
        began = time.process_time()
        og.solve(comb(effort))
        if (spent := time.process_time() - began) > 0.1:
            return effort / spent
        effort *= 3


def lattice(side, n=2):
    """A system whose roots are the points of {1, ..., side}^n, and those points in order."""
    names = [f"x{i}" for i in range(n)]
    system = og.System([f"sin(pi*{name}) = 0" for name in names], dict.fromkeys(names, (0.5, side + 0.5)))
    return system, np.indices([side] * n).reshape(n, -1).T + 1.0


def save_cut_at_roots(system, side, path):
    """A checkpoint of a two-dimensional lattice, whose pending boxes meet in fours at each root."""
    cuts = [0.5, *range(1, side + 1), side + 0.5]
    pending = np.array(list(product(pairwise(cuts), repeat=2)))
    unsearched = og.solve(system, timeout=0)._record
    og.Result(unsearched._replace(pending=pending, depths=np.full(len(pending), 8, np.int32))).save(path)


def contains(box, point):
    """Exactly, for a point of rationals."""
    return all(lo <= x <= hi for (lo, hi), x in zip(box.tolist(), point, strict=True))


def solved(constraints, *sides, **options):
    """The whole answer for the variables x, y, z and w."""
    result = og.solve(og.System(constraints, dict(zip("xyzw", sides, strict=False))), timeout=120, **options)
    assert result.complete
    return result
