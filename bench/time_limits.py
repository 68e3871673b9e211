"""How soon `solve` is back after `timeout=1`, and after Ctrl-C at one second, on inputs that strain each of its steps.

    python bench/time_limits.py [NAME ...]

Times are by the clock, from the call of `solve`. Each should be under 1.5 s. A search that ends sooner says "complete".
"""

import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable
from typing import Any

from harness.hardware import describe_hardware
from harness.tables import markdown

import ogcore as og

LIMIT = 1.0
Case = tuple[og.System, dict[str, Any]]


def thick_linear(**options: Any) -> Case:
    equations = ["[2,4]*x + [-2,1]*y = [-2,2]", "[-1,2]*x + [2,4]*y = [-2,2]"]
    return og.System(equations, dict.fromkeys("xy", (-100, 100))), options


def thick_sine(**options: Any) -> Case:
    system = og.System("sin(x) = [0.4, 0.6]", {"x": (-10, 10)})
    return system, {"strategy": [og.HC4(system)], **options}


def chain() -> Case:
    e = r = og.variables("r")
    for k in range(1, 4001):
        e = og.sin(k * r) + 0.9 * e
    return og.System([e == 0], {"r": (0, 10)}), {}


def separate(side: tuple[float, float]) -> Case:
    names = [f"v{i}" for i in range(40_000)]
    return og.System([v**2 + v == 1 for v in og.variables(names)], dict.fromkeys(names, side)), {}


def padded_circle(side: tuple[float, float], **options: Any) -> Case:
    box = {"x": (-2, 2), "y": (-2, 2), **{f"z{i}": side for i in range(498)}}
    return og.System("x^2 + y^2 = 1", box), options


def plane(constraints: Any, side: tuple[float, float], **options: Any) -> Case:
    return og.System(constraints, dict.fromkeys("xy", side)), options


def integers() -> Case:
    return plane(["0.1*x + 0.1*y = 0.1*(x + y)", "integer(x)", "integer(y)"], (1, 10**6))


ENDLESS = {"precision": 1e-12, "max_boxes": 10**9}
CASES: dict[str, Callable[[], Case]] = {
    "thick linear system": thick_linear,
    "thick linear system, fine": lambda: thick_linear(**ENDLESS),
    "thick sine with HC4": thick_sine,
    "thick sine with HC4, fine": lambda: thick_sine(**ENDLESS),
    "thick root on a line, fine": lambda: plane(["x^2 + y^2 = [0.5, 2]", "x = y"], (-2, 2), **ENDLESS),
    "chain of 4,000 sines": chain,
    "40,000 equations, one root": lambda: separate((0, 2)),
    "40,000 equations, two roots each": lambda: separate((-10, 10)),
    "circle and 498 fixed variables": lambda: padded_circle((0, 0)),
    "circle and 498 fixed variables, fine": lambda: padded_circle((0, 0), **ENDLESS),
    "circle and 498 free variables": lambda: padded_circle((0, 1)),
    "disc, fine": lambda: plane("x^2 + y^2 <= 1", (-2, 2), **ENDLESS),
    "circle as a square system, fine": lambda: plane(["x^2 + y^2 = 1", "2*x^2 + 2*y^2 = 2"], (-2, 2), **ENDLESS),
    "a million roots": lambda: plane(["sin(x) = 0", "sin(y) = 0"], (1, 4000), max_boxes=10**9),
    "a million double roots": lambda: plane(["sin(x) = 1", "sin(y) = 1"], (1, 8000), max_boxes=10**9),
    "integers to check exactly": integers,
}


def timed(make: Callable[[], Case], by_signal: bool) -> str:
    system, options = make()
    alarm = threading.Timer(LIMIT, signal.raise_signal, [signal.SIGINT])
    began = time.perf_counter()
    try:
        if by_signal:
            alarm.start()
        result = og.solve(system, timeout=None if by_signal else LIMIT, **options)
        alarm.cancel()
    except og.Interrupted as interruption:
        result = interruption.result
    return f"{time.perf_counter() - began:.2f} ({result.reason})"


def main() -> None:
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    lines = []
    for name, make in CASES.items():
        if len(sys.argv) == 1 or any(word in name for word in sys.argv[1:]):
            lines.append([name, timed(make, False), timed(make, True)])
            print(*lines[-1], file=sys.stderr)
    print(describe_hardware(), markdown(["", "timeout=1: seconds", "Ctrl-C at 1 s: seconds"], lines), sep="\n\n")


if __name__ == "__main__":
    main()
