"""No call depends on the caller's rounding mode or flush-to-zero flags, and none changes them."""

import _thread
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import ogcore as og
from ogcore import Interval
from ogcore.values._boxes import as_box, as_boxes
from support import modes
from support.modes import HOSTILE_MODES, MODES, current_mode, host_mode

# Every operand is made here, in the default mode: Python's own arithmetic and literals do depend on it.
TINY = 5e-324
INTERVALS = [
    Interval(1) / 3,
    Interval(-0.7, 1e-3),
    Interval(0),
    Interval(TINY),
    Interval(-3 * TINY, 7 * TINY),
    Interval(TINY, 1e-310),
    Interval(1e-200),
    Interval(1e308, 1.7e308),
    Interval.entire(),
    Interval.empty(),
]
NUMBERS = [0, 3, -0.1, TINY, 2**53 + 1, 10**400, Fraction(1, 3), Fraction(1, 10**320), Decimal("0.3")]
NUMBERS += [np.float32(1e-42), np.float16(1e-7), np.longdouble(1) / 3, np.int64(2**62 + 1), np.array(TINY)]
TEXTS = ["0.1", "0.3", "1e23", "-2.5e-320", "1e-400", "1e400", "[1/3, 0x1.00000000000001p0]"]
ARRAYS = [
    np.array([[TINY, 2 * TINY]]),
    np.array([[1e-42, 0.1]], np.float32),
    np.array([[-(2**62) - 1, 2**62 + 1]]),
    np.array([[1e-320, 1]], np.longdouble) / 3,
]
BOXES = np.array([[[-2, 1.1], [0.3, 0.7]], [[TINY, 1e-310], [1e-200, 3e-200]], [[0.1, 0.2], [-1 / 3, 5]]] * 7)
FORMULA = "0.1*x^3 - x*y + sin(x/3)*y + 1e-320*y + exp(0.7) - 2.5*x"
THIRD, DISORDERED = 1 / 3, np.array([[2 * TINY, TINY]])


def functions():
    x, y = og.variables("x y")
    return [og.Function(FORMULA), og.Function(x * THIRD * y - TINY * x + x**2 / 3), og.Function(lambda x, y: x * y / 7)]


CALLS = {
    "input": lambda: [Interval(value) for value in NUMBERS + TEXTS],
    "operators": lambda: [[x + y, x - y, x * y, y / x, x & y, x | y] for x in INTERVALS for y in INTERVALS + NUMBERS],
    "powers": lambda: [[x**y, y**x] for x in INTERVALS for y in NUMBERS],
    "comparisons": lambda: [[x == y, x != y, y in x] for x in INTERVALS for y in INTERVALS + NUMBERS],
    "measures": lambda: [[*x, x.mid, x.width, x.mag, x.mig, x.is_empty, hash(x), -x, abs(x)] for x in INTERVALS],
    "functions": lambda: [f(x) for f in (og.sqrt, og.exp, og.log, np.sin, og.sign, og.ceil) for x in INTERVALS],
    "printing": lambda: [f"{x} {x!r} {x:.3f} {x:.3e}" for x in INTERVALS],
    "pickles": lambda: [pickle.loads(pickle.dumps(x)) for x in INTERVALS],
    "boxes": lambda: [[as_box(a, ["x"]), as_box(list(a), ["x"]), as_boxes(a[None], ["x"])] for a in ARRAYS],
    "enclose": lambda: [f.enclose(box, method=m) for f in functions() for box in BOXES[:3] for m in ("natural", "og")],
    "enclose_many": lambda: [f.enclose_many(BOXES, workers=n) for f in functions() for n in (1, 2)],
    "derivatives": lambda: [[f.gradient(box), f.occurrence_gradients(box)] for f in functions() for box in BOXES[:3]],
    "explain": lambda: [[f.explain(box), repr(f), f.is_continuous(box)] for f in functions() for box in BOXES[:3]],
    "grouping": lambda: [og.occurrence_grouping([(-1.2, TINY), (-0.8, THIRD), (1.4, 1.4)]).weights],
    "system": lambda: [(s := og.System([FORMULA], {"x": "0.1", "y": "[0.3, 7]"})).box, s.functions[0].enclose(s.box)],
}

FAILURES = {
    "bad text": lambda: Interval("0.1.2"),
    "subnormal bounds out of order": lambda: Interval(*DISORDERED[0].tolist()),
    "subnormal box out of order": lambda: og.Function("x").enclose(DISORDERED),
    "subnormal batch out of order": lambda: og.Function("x").enclose_many(DISORDERED[None]),
    "bad formula": lambda: og.Function("0.1 +"),
}


def exactly(result):
    """Text that differs if any bit does."""
    with np.printoptions(floatmode="unique"):
        return repr(result)


@pytest.mark.parametrize("mode", HOSTILE_MODES)
@pytest.mark.parametrize("call", CALLS)
def test_same_bits_in_every_mode(call, mode):
    with host_mode("nearest"):
        expected = CALLS[call]()
    with host_mode(mode):
        found = CALLS[call]()
    assert exactly(found) == exactly(expected)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("call", FAILURES)
def test_errors_leave_the_mode_in_place(call, mode):
    with host_mode(mode), pytest.raises(ValueError):
        FAILURES[call]()


def test_underflow_is_not_flushed():
    with host_mode("flush"):
        product = Interval(1e-200) * 1e-120
    assert Fraction(1e-200) * Fraction(1e-120) <= product.hi < 1e-319


def test_a_traced_callable_runs_in_the_default_mode():
    seen = []
    og.Function(lambda x: seen.append(current_mode()) or x)
    assert set(seen) == {"nearest"}


def test_import_changes_nothing():
    # NumPy comes first: only our own import is meant to bear a strange mode.
    program = f"""
import sys
sys.path.append({str(Path(modes.__file__).parents[1])!r})
import numpy
from support.modes import host_mode
with host_mode("upward"):
    import ogcore
print(ogcore.pi, ogcore.exp(ogcore.Interval("0.1")), ogcore.Function({FORMULA!r}).enclose([(0.1, 2), (3, 4)]))
"""
    with host_mode("upward"):  # skips where the subprocess would have to
        pass
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    expected = og.pi, og.exp(Interval("0.1")), og.Function(FORMULA).enclose([(0.1, 2), (3, 4)])
    assert done.stdout.strip() == " ".join(map(str, expected)), done.stderr


@pytest.mark.parametrize("mode", ["nearest", "downward+flush"])
def test_ctrl_c_leaves_the_mode_in_place(mode):
    function, boxes = og.Function(FORMULA), np.tile(BOXES, (5000, 1, 1))
    with host_mode(mode), pytest.raises(KeyboardInterrupt):
        threading.Timer(0.05, _thread.interrupt_main).start()
        while True:
            function.enclose_many(boxes)


def test_threads_in_different_modes_share_a_function():
    function = og.Function(FORMULA)

    def results():
        return [[function.enclose(box) for box in BOXES] + [function.enclose_many(BOXES)] for _ in range(30)]

    def results_in(mode):
        with host_mode(mode):
            found = results()
        return found

    with ThreadPoolExecutor(len(MODES)) as pool:
        assert {exactly(found) for found in pool.map(results_in, MODES)} == {exactly(results())}
