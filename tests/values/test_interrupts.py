"""Long calls on arrays of intervals let Python handle signals as they go."""

import signal
import time

import numpy as np
import pytest

import ogcore as og
from support.modes import current_mode, host_mode
from support.operations import function_named

pytestmark = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer of processor time")


def filled(*shape):
    return og.IntervalArray(np.full(shape, 0.1), 0.3)


def product(size):
    matrix = filled(size, size)
    return lambda: matrix @ matrix


def elementwise(size):
    array = filled(size)
    return lambda: function_named("sinc")(array, 170)


@pytest.fixture
def handle_signal():
    """Installs a handler, for a signal after each 10 ms of work."""
    before = signal.getsignal(signal.SIGVTALRM)

    def install(handler):
        signal.signal(signal.SIGVTALRM, handler)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.01, 0.01)

    yield install
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    signal.signal(signal.SIGVTALRM, before)


@pytest.mark.parametrize(("make", "size"), [(product, 2500), (elementwise, 3_000_000)])
def test_ctrl_c_ends_the_call_in_the_middle(make, size, handle_signal):
    call, modes = make(size), []

    def handler(number, frame):
        # Signals that wait for the end of a kernel are merged into one, so that this count is never reached.
        if frame.f_code.co_name in ("multiply", "each"):
            modes.append(current_mode())
            if len(modes) == 6:
                raise KeyboardInterrupt

    with host_mode("downward"):
        handle_signal(handler)
        with pytest.raises(KeyboardInterrupt):
            call()
        assert {current_mode(), *modes} == {"downward"}


def test_a_handler_that_returns_changes_no_bit(handle_signal):
    terms = filled(40_000, 3)
    expected = sum(terms[:, 0].tolist())
    handle_signal(lambda number, frame: None)
    assert terms.sum(0)[1] == expected == (np.ones(40_000) @ terms)[2]
    wide, start = filled(500, 500), time.monotonic()
    while time.monotonic() < start + 0.1:
        assert np.all(wide @ wide == wide[0] @ wide[0])


@pytest.mark.parametrize("call", [og.IntervalArray.tolist, lambda x: x == 0.5, lambda x: x ** np.array(["2"])])
def test_so_do_those_that_make_an_object_of_each_element(call, handle_signal):
    array, callers = filled(1_000_000), []

    def handler(number, frame):
        callers.append(frame.f_code.co_name)
        if callers.count("<genexpr>") == 3:
            raise KeyboardInterrupt

    handle_signal(handler)
    with pytest.raises(KeyboardInterrupt):
        call(array)
