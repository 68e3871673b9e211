"""Just past each limit, the command refuses the input by naming the limit, under a cap of 2 GB on memory."""

import os
import subprocess
import sys

import pytest

import ogcore as og
from ogcore.formats import limits
from support.reading import read_text, residuals

CAPPED = """
import resource, runpy
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
runpy.run_module("ogcore", run_name="__main__")
"""


def constraints(items):
    return f"variables x; constraints {items} end"


def nested(depth):
    return constraints("(" * depth + "x" + ")" * depth + " = 0")


def nested_loops(depth):
    return constraints("".join(f"for i{k}=1:1;" for k in range(depth)) + "x = 0" + " end" * depth)


def doubling(levels):
    definitions = "".join(f"function f{k + 1}(a) return f{k}(a)*f{k}(a+1) end\n" for k in range(levels))
    return "function f0(a) return a+1 end\n" + definitions + constraints(f"f{levels}(x) = 0")


PAST = {
    "size": (lambda: constraints("x = 0").ljust(limits.SIZE + 1), limits.SIZE),
    "tokens": (lambda: constraints("x=0" + "+x" * (limits.TOKENS // 2 - 3)), limits.TOKENS),
    "brackets": (lambda: nested(limits.NESTING + 1), limits.NESTING),
    "a million brackets": (lambda: nested(10**6), limits.NESTING),
    "nested loops": (lambda: nested_loops(limits.NESTING + 1), limits.NESTING),
    "signs": (lambda: constraints("-" * (limits.WAITING_OPERATORS + 1) + "x = 0"), limits.WAITING_OPERATORS),
    "digits": (lambda: constraints("x = " + "1" * (limits.DIGITS + 1)), limits.DIGITS),
    "exponent": (lambda: constraints(f"x = 1e-{limits.EXPONENT + 1}"), limits.EXPONENT),
    "variables": (lambda: f"variables y, x[{limits.VARIABLES}]; minimize y", limits.VARIABLES),
    "passes": (lambda: constraints(f"x = sum(i=0:{limits.EXPANSION // 2 + 1}, x)"), limits.EXPANSION),
    "doubling functions": (lambda: doubling(60), limits.FUNCTION_EXPANSION),
}


needs_a_cap = pytest.mark.skipif(
    sys.platform != "linux" or "asan" in os.environ.get("LD_PRELOAD", ""),
    reason="the cap on memory needs Linux, and AddressSanitizer reserves more than it allows",
)


@needs_a_cap
def test_running_out_of_memory_within_the_limits():
    code = """
import io, resource, ogcore
in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + (20 << 20),) * 2)
try:
    ogcore.read(io.StringIO("variables x; minimize x" + "+x" * 300_000))
except ogcore.ParseError as error:
    print(error)
"""
    assert "more memory" in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout


@needs_a_cap
@pytest.mark.parametrize("case", PAST)
def test_past_a_limit(case):
    make, limit = PAST[case]
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}  # each of its threads would reserve address space
    command = [sys.executable, "-c", CAPPED, "enclose", "-"]
    done = subprocess.run(command, input=make(), capture_output=True, text=True, env=environment)
    assert (done.returncode, done.stdout) == (2, "")
    assert "limit" in done.stderr and f" {limit:,}" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("variables x[2000000000]; minimize 1", "more variables"),
        ("variables x[100000][100000]; minimize 1", "more variables"),
        ("constants c[2000000000] = 1; variables x; minimize 1", "expansion"),
        ("function f(a[2000000000]) return 1 end variables x; minimize 1", "expansion"),
        ("variables x[5000]; constraints x*x' = x*x' end", "expansion"),
        ("variables x[5000]; constraints diff(x'*x, x) = x' end", "expansion"),
        (constraints("for i=1:2000000000; x = i; end"), "expansion"),
        (constraints("for i=1:1e1000; end"), "expansion"),
        (constraints("for i=1:1000; for j=1:1000; for k=1:1000; x = k end end end"), "expansion"),
        (constraints("x = sum(i=1:5000, sum(j=1:5000, x))"), "expansion"),
        (constraints("t0 = (x;x);" + "".join(f"t{k + 1} = (t{k};t{k});" for k in range(60))), "expansion"),
        (constraints("x = 1e999999999"), "exponent"),
        (constraints("x = 1e" + "9" * 5000), "exponent"),
        (constraints("x" + "²" * 5000 + " = 0"), "digits"),
    ],
    ids=range(14),
)
def test_far_past_a_limit(text, message):
    with pytest.raises(og.ParseError, match=message):
        read_text(text)


def test_at_a_limit():
    assert residuals(read_text(nested(limits.NESTING)), 3) == [3]
    assert residuals(read_text(nested_loops(limits.NESTING)), 3) == [3]
    assert residuals(read_text(constraints(f"x = 1e{limits.EXPONENT}")), 0) == [-(10**limits.EXPONENT)]
    assert residuals(read_text(constraints("x = " + "9" * limits.DIGITS)), -1) == [-(10**limits.DIGITS)]


def test_constants_and_temporaries_that_double_stay_small():
    squares = "constants c0 = 3;" + "".join(f"c{k + 1} = c{k}*c{k};" for k in range(200))
    steps = "t0 = x;" + "".join(f"t{k + 1} = t{k}*t{k};" for k in range(200))
    system = read_text(squares + constraints(steps + "x = c200; 1 = t200"))
    assert [f.enclose([1]).lo for f in system.functions] == [-float("inf"), 0]
