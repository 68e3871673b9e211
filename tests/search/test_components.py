"""Connected components of boxes, against a comparison of all pairs."""

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from ogcore.search._components import components, hulls


def random_boxes(random, count, n, on_a_grid):
    size = count ** (-1 / n) * random.choice([0.1, 0.7, 1.5, 5])
    lows = random.random((count, n))
    boxes = np.stack([lows, lows + size * random.random((count, n)) ** 2], axis=2)
    if on_a_grid:  # many boxes then touch only at their borders
        boxes = np.round(boxes * 16)
    boxes[random.random((count, n)) < 0.002, 0] = -np.inf
    boxes[random.random((count, n)) < 0.002, 1] = np.inf
    return boxes


@pytest.mark.parametrize("seed", range(60))
def test_agrees_with_all_pairs(seed):
    random = np.random.default_rng(seed)
    boxes = random_boxes(random, random.integers(1, 600), seed % 5 + 1, seed % 2)
    below = (boxes[:, None, :, 0] <= boxes[None, :, :, 1]).all(axis=2)
    expected_count, expected = connected_components(below & below.T, directed=False)
    labels, count = components(boxes)
    assert count == expected_count == len(set(zip(labels, expected, strict=True)))
    for label, hull in enumerate(hulls(boxes, labels, count)):
        members = boxes[labels == label]
        assert (hull[:, 0] == members[..., 0].min(axis=0)).all() and (hull[:, 1] == members[..., 1].max(axis=0)).all()


@pytest.mark.parametrize("shape", ["line", "dots", "heap", "corners", "geometric"])
def test_shapes_that_would_make_a_sweep_quadratic(shape):
    count = 2**17
    steps = np.random.default_rng(0).permutation(count).astype(float)
    boxes = np.zeros((count, 17 if shape == "corners" else 2, 2))
    if shape == "corners":
        boxes += (steps.astype(int)[:, None] >> np.arange(17) & 1)[..., None] + [-1e-9, 1e-9]
    elif shape == "geometric":
        boxes[:, 1] = 1.005 ** (steps[:, None] - count / 2)
    elif shape != "heap":
        boxes[:, 1] = steps[:, None] + [0, 1 if shape == "line" else 0.5]
    assert components(boxes)[1] == (1 if shape in ("line", "heap") else count)


def test_no_boxes():
    labels, count = components(np.empty((0, 3, 2)))
    assert (len(labels), count) == (0, 0)


def test_refuses_what_does_not_fit():
    with pytest.raises(ValueError, match="shape"):
        components(np.zeros((3, 2)))
    with pytest.raises(ValueError, match="out of range"):
        hulls(np.zeros((2, 1, 2)), [0, 1], 1)
