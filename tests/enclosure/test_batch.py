import _thread
import math
import os
import random
import subprocess
import sys
import threading

import numpy as np
import pytest

import ogcore as og
from ogcore.enclosure import _batch
from support import digest
from support.formulas import random_boxes
from support.modes import current_mode

F = og.Function("x^3 - x*y + y^2 - 3*x")
BOXES = random_boxes(random.Random(0), 203, 2)


def one_by_one(f, boxes, method="og"):
    return np.array([tuple(f.enclose(box, method)) for box in boxes]).reshape(-1, 2)


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(_batch, "SLOTS_PER_CHUNK", 500)


@pytest.mark.parametrize("count", [0, 1, 3, 4, 7, 8, 9, 17])
def test_any_number_of_boxes(count):
    result = F.enclose_many(BOXES[:count])
    assert result.shape == (count, 2) and result.tobytes() == one_by_one(F, BOXES[:count]).tobytes()


@pytest.mark.parametrize("method", og.METHODS)
@pytest.mark.parametrize("workers", [1, 3, -1])
def test_any_number_of_workers(small_chunks, workers, method):
    assert F.enclose_many(BOXES, method, workers).tobytes() == one_by_one(F, BOXES, method).tobytes()


@pytest.mark.parametrize("lanes", ["1", "4", "8"])
def test_lanes_agree_where_many_occurrences_are_sorted(monkeypatch, lanes):
    rng, x = random.Random(1), og.variables("x")
    f = og.Function(sum(rng.randint(-3, 3) * (x + rng.randint(-2, 2) / 4) ** 2 for _ in range(60)) + 40 * x)
    boxes = random_boxes(rng, 200, 1)
    assert sum(f.group(box)["x"].case == 3 for box in boxes) > 10
    monkeypatch.setenv("OGCORE_LANES", lanes)
    assert f.enclose_many(boxes).tobytes() == one_by_one(f, boxes).tobytes()


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.longdouble, np.int8, np.uint64, ">f8", object])
def test_any_dtype(dtype):
    boxes = np.sort(np.random.default_rng(0).integers(0, 9, (20, 2, 2)))
    assert np.array_equal(F.enclose_many(boxes.astype(dtype)), one_by_one(F, boxes.tolist()))


def test_bounds_that_are_not_doubles_are_rounded_outward():
    assert og.Function("x").enclose_many(np.full((1, 1, 2), 2**53 + 1)).tolist() == [[2**53, 2**53 + 2]]


def test_any_layout(small_chunks):
    unaligned = np.frombuffer(b"\0" + BOXES.tobytes(), offset=1).reshape(BOXES.shape)
    for boxes in (
        BOXES[::-2],
        BOXES[:, ::-1],
        np.asfortranarray(BOXES),
        np.broadcast_to(BOXES[0], (9, 2, 2)),
        unaligned,
    ):
        assert F.enclose_many(boxes).tobytes() == one_by_one(F, boxes).tobytes()
    assert F.enclose_many([{"x": 1, "y": (0, 0)}]).tolist() == [[-2, -2]]


def test_empty_is_nan_and_a_constant_needs_no_variables():
    result = og.Function("sqrt(x)").enclose_many([[(-2, -1)], [(4, 9)]] * 5)
    assert np.array_equal(result, [(math.nan, math.nan), (2, 3)] * 5, equal_nan=True)
    assert og.Function("3").enclose_many(np.empty((9, 0, 2))).tolist() == [[3, 3]] * 9


def test_out():
    for out in (np.empty((203, 2)), np.empty((2, 203)).T, np.empty((406, 4))[::2, 1:3]):
        assert F.enclose_many(BOXES, out=out) is out
        assert out.tobytes() == one_by_one(F, BOXES).tobytes()


def test_bad_out():
    boxes = BOXES.copy()
    for out, error, message in [
        ([], TypeError, "NumPy array"),
        (np.empty((202, 2)), ValueError, r"shape \(203, 2\)"),
        (np.empty((203, 2), np.float32), ValueError, "float64"),
        (np.broadcast_to(0.0, (203, 2)), ValueError, "read-only"),
        (boxes[:, 0], ValueError, "overlap"),
    ]:
        with pytest.raises(error, match=message):
            F.enclose_many(boxes, out=out)


@pytest.mark.parametrize("side", [(1, 0), (5e-324, 0), (math.nan, 0), (0, math.nan), (math.inf,) * 2, (-math.inf,) * 2])
@pytest.mark.parametrize(("method", "workers"), [("og", 1), ("og", 3), ("taylor", 2)])
def test_the_first_bad_row_is_named(small_chunks, side, method, workers):
    boxes = BOXES.copy()
    boxes[[150, 202], 1] = side
    with pytest.raises(ValueError, match="row 150: variable 'y'"):
        F.enclose_many(boxes, method, workers)


def test_other_bad_input():
    with pytest.raises(ValueError, match=r"shape \(N, 2, 2\)"):
        F.enclose_many(BOXES[0])
    with pytest.raises(TypeError, match="complex"):
        F.enclose_many(np.zeros((3, 2, 2), complex))
    with pytest.raises(ValueError, match="workers"):
        F.enclose_many(BOXES, workers=0)


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c(workers):
    x = og.variables("x")
    f = og.Function(sum(og.sin(k * x) for k in range(2000)))
    boxes, out = np.broadcast_to([[0.0, 0.001]], (1_000_000, 1, 2)), np.full((1_000_000, 2), math.nan)
    threads = threading.active_count()
    timer = threading.Timer(0.1, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        f.enclose_many(boxes, workers=workers, out=out)
    timer.join()
    assert np.isnan(out[-1]).all() and current_mode() == "nearest" and threading.active_count() == threads


def test_the_kernels_for_any_processor_give_the_same_bits():
    """The kernel for single calls is chosen at import, so this takes another process."""
    environment = {**os.environ, "OGCORE_LANES": "1"}
    printed = subprocess.check_output([sys.executable, "-P", digest.__file__], env=environment, text=True)
    assert printed.split() == [word for method in og.METHODS for word in (digest.digest(method), method)]
