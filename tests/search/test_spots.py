import numpy as np
import pytest

from ogcore.search.spots import merge_spots

SQUARE = np.array([[-2.0, 2.0]] * 2)
NOTHING = np.empty((0, 2, 2))


def around(points, width):
    return np.asarray(points, float)[..., None] + [-width / 2, width / 2]


def diagonal(start, count, step):
    return around(start + step * np.arange(count)[:, None] * [1, 1], step)


def merged(boxes, precision, pending=NOTHING, domain=SQUARE):
    result = merge_spots(boxes, pending, domain, precision)
    inside = (result[None, ..., 0] <= boxes[:, None, :, 0]) & (boxes[:, None, :, 1] <= result[None, ..., 1])
    assert inside.all(axis=2).any(axis=1).all()
    return result


def test_each_spot_becomes_one_box():
    assert len(merged(np.concatenate([diagonal(0, 100, 1e-8), diagonal(1e-4, 100, 1e-8)]), 1e-8)) == 2


def test_a_spot_takes_in_its_frayed_edge():
    strays = around([[1.2e-5] * 2, [-0.5e-5] * 2, [2.5e-5] * 2], 1e-8)
    assert len(merged(np.concatenate([diagonal(0, 1000, 1e-8), strays]), 1e-8)) == 1


@pytest.mark.parametrize("precision", [0.01, 0.1, 0.5])
def test_a_circle_stays_a_string_of_boxes(precision):
    angles = np.arange(0, 2 * np.pi, precision / 2)
    boxes = around(np.stack([np.cos(angles), np.sin(angles)], axis=1), precision)
    assert len(merged(boxes, precision)) == len(boxes)


def test_a_line_along_an_axis_becomes_one_box():
    boxes = around([[k / 100, 1] for k in range(-150, 150)], 0.01)
    assert len(merged(boxes, 0.01)) == 1


def test_the_beginning_of_a_curve_is_no_spot():
    boxes = diagonal(0, 100, 1e-8)
    assert len(merged(boxes, 1e-8, pending=np.array([[[99e-8, 2]] * 2]))) == 100
    assert len(merged(boxes, 1e-8, pending=np.array([[[1.0, 2]] * 2]))) == 1


def test_unbounded_boxes():
    top = np.finfo(float).max
    boxes = np.array([[[-np.inf, -top]], [[1e308, top]], [[top, np.inf]]])
    with np.errstate(all="raise"):
        result = merged(boxes, 1e-8, np.empty((0, 1, 2)), np.array([[-np.inf, np.inf]]))
    assert result.tolist() == [[[-np.inf, -top]], [[1e308, np.inf]]]


def test_a_tail_does_not_reach_back_to_the_origin():
    boxes = np.array([[[0.0, 1e-300]], [[1e15, np.inf]]])
    for precision in (0.0, 1e-8):
        assert len(merged(boxes, precision, np.empty((0, 1, 2)), np.array([[0, np.inf]]))) == 2
