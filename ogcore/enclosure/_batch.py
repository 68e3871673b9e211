"""enclose_many: cuts the boxes into chunks, and feeds them to the widest kernel on one thread or several."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np

from ogcore.enclosure._method_codes import METHOD_CODES
from ogcore.enclosure._plan import Plan
from ogcore.machine._forks import imported
from ogcore.machine._instruction_sets import BATCH_KERNELS, usable_lanes
from ogcore.machine._threads import worker_count
from ogcore.values._boxes import Bounds, as_boxes

VECTOR_METHODS = frozenset(METHOD_CODES[name] for name in ("natural", "monotonic", "og"))

# Python sees Ctrl-C between chunks, so a chunk is some milliseconds of work. That also bounds converted copies.
SLOTS_PER_CHUNK = 1 << 20
MOST_THREADS = 256


@cache
def kernel(lanes: int) -> Callable[[Plan, Bounds, Bounds], int]:
    module = imported(BATCH_KERNELS[lanes])
    function: Callable[[Plan, Bounds, Bounds], int] = module.enclose_rows
    return function


def enclose_many(
    plan: Plan | None, variables: Sequence[str], boxes: Any, workers: int, out: Any, shape: tuple[int, ...]
) -> Bounds:
    """`shape` is that of the result for one box. A function without outputs has no plan."""
    threads = worker_count(workers)
    if plan is None or not isinstance(boxes, np.ndarray) or boxes.shape[1:] != (len(variables), 2):
        boxes = as_boxes(boxes, variables)
    results = _checked_output(out, boxes, (len(boxes), *shape))
    if plan is None:
        return results
    ready = type(boxes) is np.ndarray and _is_plain(boxes)
    lanes = usable_lanes() if plan.method in VECTOR_METHODS else 1

    # Other methods make sweeps in proportion to the number of variables, or to its square.
    cost = plan.slots * (1 if plan.method in VECTOR_METHODS else 1 + len(variables)) + len(variables)
    size = max(lanes, SLOTS_PER_CHUNK // cost)
    if threads > 1:
        size = max(lanes, size // 16, min(size, len(boxes) // (4 * threads)))

    def run(start: int) -> None:
        chunk, target = boxes[start : start + size], results[start : start + size]
        if not ready:
            chunk = as_boxes(chunk, variables, start)
        plain = target if _is_plain(target) else np.empty(target.shape)
        if kernel(lanes if len(chunk) >= lanes else 1)(plan, chunk, plain) < 0:
            as_boxes(chunk, variables, start)  # raises, with the row and the cause
            raise ValueError("the boxes changed during the call")
        if plain is not target:
            target[...] = plain

    starts = range(0, len(boxes), size)
    if threads == 1 or len(starts) <= 1:
        for start in starts:
            run(start)
    else:
        _share_out(run, starts, min(threads, len(starts), MOST_THREADS))
    return results


def _share_out(run: Callable[[int], None], starts: range, threads: int) -> None:
    """The caller works too, and so sees Ctrl-C. Of several bad rows, the first is reported, as on one thread."""
    remaining = iter(starts)
    lock = threading.Lock()
    stop = threading.Event()
    failures: dict[int, Exception] = {}

    def work() -> None:
        while not stop.is_set():
            with lock:
                start = next(remaining, None)
            if start is None:
                return
            try:
                run(start)
            except Exception as error:
                failures[start] = error
                stop.set()

    with ThreadPoolExecutor(threads - 1) as pool:
        try:
            for _ in range(threads - 1):
                pool.submit(work)
            work()
        finally:
            stop.set()
    if failures:
        raise failures[min(failures)]


def _is_plain(array: Bounds) -> bool:
    return array.dtype == np.float64 and array.flags.c_contiguous and array.flags.aligned


def _checked_output(out: Any, boxes: Bounds, shape: tuple[int, ...]) -> Bounds:
    if out is None:
        return np.empty(shape)
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a NumPy array, not {type(out).__name__}")
    if out.dtype != np.float64 or out.shape != shape:
        raise ValueError(f"out must be float64 with shape {shape}, not {out.dtype} with shape {out.shape}")
    if not out.flags.writeable:
        raise ValueError("out is read-only")
    if np.may_share_memory(out, boxes):
        raise ValueError("out may not overlap the boxes")
    return out
