"""What threads gain, and what checkpoints, progress and a coordinator cost. It needs two idle cores and a minute.

python bench/long_solves.py              on the three slowest systems
python bench/long_solves.py NAME ...     on these
"""

import io
import multiprocessing
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager, redirect_stderr
from importlib.util import find_spec
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch

from harness.hardware import describe_hardware
from harness.systems import load_system, origin, system_names
from harness.tables import TABLES, Ratio, Table

import ogcore as og
from ogcore.search import remote
from ogcore.search.checkpoint import Checkpoint
from ogcore.search.progress import Progress

PROBE = 2.0  # seconds for each system, to find the slowest
LONGEST_RUN = 11.0
SECONDS_A_SYSTEM = 35.0
SPAWN = multiprocessing.get_context("spawn")


def timed(name: str, timeout: float = LONGEST_RUN, **settings: Any) -> tuple[float, og.Result]:
    system = load_system(name)
    began = time.perf_counter()
    result = og.solve(system, timeout=timeout, **settings)
    return time.perf_counter() - began, result


@contextmanager
def stopwatch(*methods: tuple[type, str]) -> Iterator[list[float]]:
    """Gives a list of the durations of all calls to these methods."""
    spent: list[float] = []

    def watched(method: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            began = time.perf_counter()
            try:
                return method(*arguments)
            finally:
                spent.append(time.perf_counter() - began)

        return call

    patches = [patch.object(owner, name, watched(getattr(owner, name))) for owner, name in methods]
    for each in patches:
        each.start()
    yield spent
    for each in patches:
        each.stop()


def one_round(name: str, pool: Executor) -> dict[str, float]:
    """Seconds for each way of running. If one thread does not finish, all are scaled to the nodes that it did."""
    runs = {"1 thread": [timed(name)], "2 threads": [timed(name, workers=2)]}
    runs["2 processes"] = list(pool.map(timed, [name] * 2))
    bookkeeping = [(Checkpoint, "observe"), (Checkpoint, "finish"), (Progress, "observe"), (Progress, "close")]
    with tempfile.TemporaryDirectory() as folder, redirect_stderr(io.StringIO()), stopwatch(*bookkeeping) as spent:
        runs["watched"] = [timed(name, checkpoint=Path(folder, "state.json"), progress=True)]
    alone = runs["1 thread"][0][1]
    seconds = {
        way: median(taken * (1 if alone.complete and r.complete else alone.nodes / r.nodes) for taken, r in results)
        for way, results in runs.items()
    }
    return {**seconds, "bookkeeping": sum(spent), "complete": alone.complete}


def measure_threads(names: list[str]) -> None:
    ways = ["1 thread", "2 threads", "2 processes"]
    threads = Table(
        "Two threads, against two independent processes",
        [*ways, "threads' speed-up", "processes' speed-up"],
        [Ratio("threads' speed-up", "processes' speed-up", 0.85)],
        mean=True,
        note="Seconds, the median of several rounds. Each of the two processes solves the whole system.",
    )
    watching = Table(
        "Checkpoints and progress",
        ["plain, s", "with both, s", "difference, %", "time inside them, %"],
        note="The target is under 2%. The difference is noisy. The time inside them overstates: the search goes on.",
    )
    with ProcessPoolExecutor(2, SPAWN) as pool:
        list(pool.map(time.sleep, [0.5] * 2))  # both have started
        for name in names:
            began, rounds = time.perf_counter(), [one_round(name, pool)]
            while len(rounds) < 9 and (time.perf_counter() - began) * (1 + 1 / len(rounds)) < SECONDS_A_SYSTEM:
                rounds.append(one_round(name, pool))
            seconds = {way: median(each[way] for each in rounds) for way in rounds[0]}
            row = name if rounds[0]["complete"] else f"{name} (first {LONGEST_RUN:g} s, by nodes)"
            alone = seconds["1 thread"]
            gains = [alone / seconds["2 threads"], 2 * alone / seconds["2 processes"]]
            for column, value in zip(threads.columns, [*map(seconds.get, ways), *gains], strict=True):
                threads.enter(row, column, value)
            costs = [
                alone,
                seconds["watched"],
                100 * (seconds["watched"] / alone - 1),
                100 * seconds["bookkeeping"] / alone,
            ]
            for column, value in zip(watching.columns, costs, strict=True):
                watching.enter(row, column, value)


def measure_short_solves(quickest: list[str]) -> None:
    table = Table(
        "Short solves", ["workers=1", "workers=2"], [Ratio("workers=1", "workers=2")], 1e3, note="Milliseconds."
    )
    systems = {"x^2 = 2": og.System("x^2 = 2", {"x": (-4, 4)}), **{name: load_system(name) for name in quickest}}
    for name, system in systems.items():
        times: dict[int, list[float]] = {1: [], 2: []}
        end = time.perf_counter() + 1.5
        while time.perf_counter() < end:
            for workers, taken in times.items():
                began = time.perf_counter()
                og.solve(system, workers=workers)
                taken.append(time.perf_counter() - began)
        for workers, taken in times.items():
            table.enter(name, f"workers={workers}", median(taken))


def cost_of_a_unit(name: str, executor: Executor) -> float:
    """CPU seconds a unit, in all the threads of this process. Units are kept short."""
    timed(name, 0.5, executor=executor)
    before = time.process_time()
    with patch.object(remote, "LONGEST", remote.SHORTEST), stopwatch((remote.Remote, "start")) as units:
        timed(name, 4.0, executor=executor)
    return (time.process_time() - before) / len(units)


def measure_coordinator(name: str) -> None:
    costs = {}
    with ProcessPoolExecutor(2, SPAWN) as pool:
        list(pool.map(time.sleep, [0.5] * 2))
        costs["process pool"] = cost_of_a_unit(name, pool)
    if find_spec("distributed"):
        from distributed import Client, LocalCluster

        # The scheduler runs in this process, so its time counts as the coordinator's.
        settings = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 2, "threads_per_worker": 1}
        with LocalCluster(**settings) as cluster, Client(cluster) as client:
            costs["Dask, with its scheduler"] = cost_of_a_unit(name, client.get_executor())
    budget = remote.LONGEST * remote.LARGEST_STRETCH
    table = Table(
        f"One coordinator, on {name}",
        ["CPU time a unit, ms", "workers fed (estimate)"],
        note=f"The estimate is half of {budget:g} s, a unit's budget on a large cluster, over the time a unit.",
    )
    for row, cost in costs.items():
        table.enter(row, "CPU time a unit, ms", cost * 1e3)
        table.enter(row, "workers fed (estimate)", budget / 2 / cost)


def main(chosen: list[str]) -> None:
    if unknown := set(chosen) - set(system_names()):
        sys.exit(f"unknown system {min(unknown)}: choose among {', '.join(system_names())}")
    print(describe_hardware(), origin(), sep="\n", flush=True)
    by_time = sorted(system_names(), key=lambda name: timed(name, 0.2 if chosen else PROBE)[0])
    slowest = chosen or by_time[-3:]
    measure_threads(slowest)
    measure_short_solves(by_time[:3])
    measure_coordinator(slowest[-1])
    for table in TABLES:
        print(f"\n{table.render()}")


if __name__ == "__main__":
    main(sys.argv[1:])
