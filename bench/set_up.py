"""How soon a search is back after `timeout=1` on formulas whose set-up is long, and how set-up grows with them.

    python bench/set_up.py [NAME ...]

The first two times are by the clock, from the call, tracing included. Each should be under 1.5 s. Growth is that of the
CPU time and of the rise in peak memory, from a tenth of the formula to the whole, with no timeout and up to the first
node. Each should be under 15. Every measurement has a process of its own.
"""

import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NoReturn

import numpy as np
from harness.hardware import describe_hardware
from harness.memory import in_new_process, peak_bytes
from harness.tables import markdown

import ogcore as og
from ogcore.search import entry
from ogcore.search.minimum import entry as minimum_entry

LIMIT = 1.0
Search = Callable[..., Any]  # of a timeout


def loan(steps: int) -> Search:
    def squared_balance(p: Any) -> Any:
        balance = 2e5
        for _ in range(steps):
            balance = balance * (1 + 0.04 / 365) - p[0]
        return balance**2

    return partial(og.minimize, squared_balance, [(0, 1000)])


def constrained(kind: str, function: Callable[[Any], Any], size: int) -> Search:
    constraint = {"type": kind, "fun": function}
    return partial(og.minimize, lambda x: np.sum((x - 1) ** 2), [(0, 2)] * size, constraints=constraint)


def dense(entries: int) -> Search:
    rows = round((entries / 2) ** 0.5)
    matrix = np.random.default_rng(0).normal(size=(rows, 2 * rows))
    return constrained("eq", lambda x: matrix @ x - matrix.sum(axis=1) / 2, 2 * rows)


def rosenbrock(size: int) -> Search:
    return partial(
        og.minimize, lambda x: np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2), [(-2, 2)] * size
    )


def linear_system(products: int) -> Search:
    rows = next(rows for rows in range(1, 11) if rows * 2 ** (rows - 1) >= products)
    matrix = np.random.default_rng(0).normal(size=(rows, rows)) + 5 * np.eye(rows)
    return partial(og.minimize, lambda x: np.sum(np.linalg.solve(matrix + np.diag(x), x) ** 2), [(0, 1)] * rows)


def roots_of(function: Callable[[Any], Any], size: int) -> Search:
    return partial(og.roots, function, [(0, 2)] * size)


def recurrence(x: Any) -> list[Any]:
    states = [0]
    for value in x:
        states.append(states[-1] / 2 + np.sin(value))
    return [state + value - 0.3 for state, value in zip(states[1:], x, strict=True)]


def half_sums(x: Any) -> Any:
    return np.arange(1, len(x) + 1) / 2 - np.cumsum(x)


CASES: dict[str, tuple[Callable[[int], Search], int]] = {
    "minimize: 3,650 steps of interest": (loan, 3650),
    "minimize: 150 dense equations in 300 unknowns": (dense, 45_000),
    "minimize: 1,000 inequalities on a cumsum": (partial(constrained, "ineq", half_sums), 1000),
    "minimize: 500 equations on a cumsum": (partial(constrained, "eq", lambda x: half_sums(x)[::2]), 1000),
    "minimize: Rosenbrock for 30,000": (rosenbrock, 30_000),
    "minimize: np.linalg.solve of 10 rows": (linear_system, 4480),
    "roots: a mean in 3,000 equations": (partial(roots_of, lambda x: x**3 + x - x.mean() / 2 - 1), 3000),
    "roots: a norm in 3,000": (partial(roots_of, lambda x: x**3 + x - 1 / (1 + np.linalg.norm(x) / len(x))), 3000),
    "roots: a cumsum in 3,000": (partial(roots_of, lambda x: x**3 + x + np.cumsum(x) / len(x) - 1), 3000),
    "roots: a recurrence of 3,000": (partial(roots_of, recurrence), 3000),
}


def seconds_to_return(name: str, by_signal: bool) -> float:
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    make, size = CASES[name]
    search, alarm = make(size), threading.Timer(LIMIT, signal.raise_signal, [signal.SIGINT])
    began = time.perf_counter()
    with suppress(KeyboardInterrupt):
        if by_signal:
            alarm.start()
        search(timeout=None if by_signal else LIMIT)
        alarm.cancel()
    return time.perf_counter() - began


class Ready(Exception):
    """In place of the first node."""


def cost_of_set_up(name: str, divisor: int) -> tuple[float, float]:
    def ready(*_: object) -> NoReturn:
        raise Ready

    entry._search = minimum_entry._search = ready
    make, size = CASES[name]
    with suppress(Ready):
        make(8)()  # imports what is needed
    search, began, before = make(size // divisor), time.process_time(), peak_bytes()
    with suppress(Ready):
        search()
    return time.process_time() - began, max(peak_bytes() - before, 1e5)


def main() -> None:
    lines = []
    for name in CASES:
        if len(sys.argv) == 1 or any(word in name for word in sys.argv[1:]):
            times = [in_new_process(seconds_to_return, name, by_signal) for by_signal in (False, True)]
            small, large = (np.array(in_new_process(cost_of_set_up, name, divisor)) for divisor in (10, 1))
            costs = [*times, large[0], large[1] / 1e6, *(large / small)]
            lines.append([name, *(f"{cost:.3g}" for cost in costs)])
            print(*lines[-1], file=sys.stderr)
    columns = ["", "timeout=1: s", "Ctrl-C at 1 s: s", "set-up: CPU s", "MB", "growth in time", "in memory"]
    print(describe_hardware(), markdown(columns, lines), sep="\n\n")


if __name__ == "__main__":
    main()
