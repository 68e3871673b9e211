"""Sparse Newton steps and certificates keep planted roots, and never claim one root where there are two."""

import numpy as np
import pytest

import ogcore as og
from ogcore.branching._search import Searcher
from ogcore.contractors.sparse._monotone import MonotoneIteration
from support.sparse import SHAPES, between, holds, plant

each_shape = pytest.mark.parametrize("shape", SHAPES)
each_sign = pytest.mark.parametrize("definite", [True, False])


def first_node(system):
    return Searcher(system, [og.Newton(system)], 1e-8).run(system.box[None], [0], 0.0)


@each_shape
@each_sign
def test_a_pair_of_roots_is_never_taken_for_one(shape, definite):
    """The Jacobian is singular halfway between them. The further the box reaches away, the more regular it looks."""
    for seed, (eigenvalue, gap, reach) in enumerate([(2**-20, 2**-20, 60), (2**-12, 1, 1), (0.5, 2**-8, 6)]):
        planted = plant(shape, seed, eigenvalue, definite)
        step = gap * planted.direction
        roots = planted.root, planted.root + step
        box = between(roots[0] - (reach + 0.125) * step, roots[1] + step / 8)
        bends = (eigenvalue / step).tolist()
        system = planted.system(lambda i, d, bends=bends: -bends[i] * d**2, box)
        narrowed = og.Newton(system).contract(box)
        assert holds(narrowed, roots[0]) and holds(narrowed, roots[1])
        assert len(first_node(system).solutions) == 0


@each_shape
@each_sign
def test_a_singular_root_is_not_certified(shape, definite):
    planted = plant(shape, 0, 0.0, definite)
    box = between(planted.root - 2**-31, planted.root + 2**-29)
    for term in (lambda i, d: 0, lambda i, d: d**2):
        system = planted.system(term, box)
        outcome = first_node(system)
        assert len(outcome.solutions) == 0
        assert any(holds(kept, planted.root) for kept in [*outcome.undecided, *outcome.pending])
    line = og.Newton(planted.system(lambda i, d: 0, box)).contract(box)
    assert holds(line, planted.root + 2**-31 * planted.direction)


@each_shape
@each_sign
def test_a_certificate_holds_the_root_for_each_value_of_a_constant(shape, definite):
    """The constants move the root along the eigenvector, which is as far as any bound of this size can move it."""
    for seed, eigenvalue in enumerate([2**-12, 2**-20, 4] if definite else [2**-12, 2**-20]):
        planted = plant(shape, seed, eigenvalue, definite, peaked=seed == 1)
        step = 2**-10 * planted.direction
        spreads = [og.Interval(-size, size) for size in np.abs(eigenvalue * step).tolist()]
        system = planted.system(lambda i, d, spreads=spreads: spreads[i], between(planted.root - 1, planted.root + 2))
        (box,) = first_node(system).solutions
        assert holds(box, planted.root - step) and holds(box, planted.root + step)


@each_shape
@each_sign
def test_a_regular_jacobian_settles_the_domain_in_one_node(shape, definite):
    planted = plant(shape, 1, 2**-10, definite)
    for offset, count in ((0, 1), (1 + 2**-20, 0)):
        box = between(planted.root - 1, planted.root + 3)
        box[7] += offset
        outcome = first_node(planted.system(lambda i, d: 2**-14 * og.sin(d), box))
        assert (len(outcome.solutions), len(outcome.undecided), len(outcome.pending)) == (count, 0, 0)
        for solution in outcome.solutions:
            assert holds(solution, planted.root) and np.ptp(solution, axis=1).max() < 1e-8


@pytest.mark.parametrize("shape", ["chain", "ring", "grid"])
def test_monotone_iteration_keeps_both_roots_of_a_diffusion(shape):
    narrowed = 0
    for seed, (eigenvalue, gap) in enumerate([(2**-8, 1), (2**-6, -4), (2**-10, 2**-6)]):
        planted = plant(shape, seed, eigenvalue, True)
        box = between(planted.root - gap / 16, planted.root + 3 * gap)
        system = planted.system(lambda i, d, bend=eigenvalue / gap: -bend * d**2, box)
        kept = MonotoneIteration(system).contract(box)
        assert holds(kept, planted.root) and holds(kept, planted.root + gap)
        narrowed += np.ptp(kept, axis=1).mean() < 2.5 * abs(gap)
    assert narrowed >= 2


@pytest.mark.parametrize("shape", ["chain", "grid"])
def test_a_regular_jacobian_alone_proves_no_root(shape):
    """Each d[i] = log(c) is the root for the value c of the constant, and there is none unless c is positive."""
    planted = plant(shape, 0, 0.0, True)
    domain, box = (between(planted.root - reach, planted.root + reach) for reach in (1e6, 2))
    system = planted.system(lambda i, d: og.exp(d) - og.Interval(0.5, 1.5), domain)
    narrowed = og.Newton(system).contract(box)
    assert holds(narrowed, planted.root - 0.693) and holds(narrowed, planted.root + 0.405)
    system = planted.system(lambda i, d: og.exp(d) - og.Interval(-0.125, 2), domain)
    assert len(Searcher(system, [], 10.0).run(box[None], [0], 0.0).solutions) == 0


@pytest.mark.parametrize("shape", ["band", "grid"])
def test_a_bound_by_singular_values_holds_for_a_spread_right_side(shape):
    """Every equation pushes along the eigenvector, and its peak moves by much more than any one of them explains."""
    planted = plant(shape, 1, 2**-12, False, peaked=True)
    step = np.linalg.solve(planted.matrix, np.sign(planted.direction) * 2**-24)
    step = np.round(step * 2**36) / 2**36  # so that its product with the matrix is exact
    spreads = [og.Interval(-size, size) for size in np.abs(planted.matrix @ step).tolist()]
    system = planted.system(lambda i, d: spreads[i], between(planted.root - 1, planted.root + 2))
    (box,) = first_node(system).solutions
    assert holds(box, planted.root - step) and holds(box, planted.root + step)


@pytest.mark.parametrize("shape", ["band", "grid"])
def test_a_bound_by_singular_values_holds_for_every_matrix(shape):
    """The lowest diagonal leaves a sixteenth of the eigenvalue, and the root is so many times as far."""
    for share in (0.5, 0.75, 0.875, 0.9375):
        planted = plant(shape, 1, 2**-12, False, peaked=True)
        step, radius = 2**-10 * planted.direction, share * planted.eigenvalue
        pushes = ((planted.eigenvalue - radius) * step).tolist()
        box = between(planted.root - 1, planted.root + 2)
        system = planted.system(lambda i, d, r=radius, b=pushes: og.Interval(-r, r) * d - b[i], box)
        assert holds(og.Newton(system).contract(box), planted.root + step), share
