import numpy as np

from ogcore.search.ledger import distinct, in_order


def sides(*pairs):
    return np.array(pairs, float)[:, None]


def test_boxes_proved_the_same_leave_their_intersection():
    solutions, doubtful = distinct(sides((0, 2), (5, 6), (1, 3), (1.5, 4)), lambda a, b: True)
    assert sorted(solutions.tolist()) == [[[1.5, 2]], [[5, 6]]] and len(doubtful) == 0


def test_boxes_that_touch_without_a_proof_become_their_hull():
    solutions, doubtful = distinct(sides((0, 1), (5, 6), (1, 2)), lambda a, b: False)
    assert solutions.tolist() == [[[5, 6]]] and doubtful.tolist() == [[[0, 2]]]


def test_a_box_that_meets_two_joins_only_the_one_it_is_proved_to_be():
    solutions, doubtful = distinct(sides((0, 1), (2, 3), (0.5, 2.5)), lambda a, b: a[0, 0] == 2)
    assert solutions.tolist() == [[[0, 1]], [[2, 2.5]]] and len(doubtful) == 0


def test_a_hundred_thousand_solutions():
    points = np.indices((400, 250)).reshape(2, -1).T[..., None]
    boxes = np.concatenate([points + [-1e-9, 1e-9], points[::100] + [-1e-10, 1e-8]])
    solutions, doubtful = distinct(np.random.default_rng(0).permutation(boxes), lambda a, b: True)
    assert len(doubtful) == 0
    assert (in_order(solutions).mean(axis=2).round() == points[..., 0]).all()


def test_the_order_ignores_the_last_bits():
    points = np.indices((3, 3, 3)).reshape(3, -1).T[..., None]
    for seed in range(5):
        random = np.random.default_rng(seed)
        boxes = random.permutation(points + random.random((27, 3, 2)) * [-1e-12, 1e-12])
        assert (in_order(boxes).mean(axis=2).round() == points[..., 0]).all()


def test_a_root_on_a_shared_face_may_be_in_both_boxes():
    for boxes in (sides((0, 1), (1, 2)), sides((1, 2), (0, 1))):
        assert len(distinct(boxes, lambda a, b: False)[0]) == 0
