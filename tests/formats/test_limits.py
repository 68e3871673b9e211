"""Just past each limit, the command refuses the input by naming the limit, under a cap of 2 GB on memory."""

import os
import subprocess
import sys

import pytest

import ogcore as og
from ogcore.formats import limits
from ogcore.formats.source import rough_token_count
from support.reading import read_text, residuals

CAN_CAP = sys.platform == "linux" and "asan" not in os.environ.get("LD_PRELOAD", "")
CAP = "import resource; resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))"
ENCLOSE_EACH = """
import sys
from ogcore.cli import main
for path in sys.argv[1:]:
    print(main(["enclose", path]))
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


def sharing(operations, users):
    return constraints(f"t = x{'+x' * operations}; for i=1:{users}; t == i end")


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
    "passes": (lambda: constraints(f"x = sum(i=0:{limits.EXPANSION // 5 + 1}, x)"), limits.EXPANSION),
    "sharing": (lambda: sharing(2000, limits.SHARED_OPERATIONS // 2000 + 2), limits.SHARED_OPERATIONS),
    "doubling functions": (lambda: doubling(60), limits.FUNCTION_EXPANSION),
}


@pytest.mark.skipif(not CAN_CAP, reason="the cap needs Linux, and AddressSanitizer reserves more than it allows")
def test_running_out_of_memory_within_the_limits():
    """From 3.13 on, Python frees by deep recursion. Its stack grows first here, since under the cap it could not."""
    code = """
import io, resource, sys, ogcore
if sys.version_info >= (3, 13):
    ogcore.read(io.StringIO("variables x; minimize x" + "+x" * 100_000))
in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + (20 << 20),) * 2)
try:
    ogcore.read(io.StringIO("variables x; minimize x" + "+x" * 300_000))
except ogcore.ParseError as error:
    print(error)
"""
    assert "more memory" in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout


def test_just_past_each_limit(tmp_path):
    for case, (make, _) in PAST.items():
        (tmp_path / case).write_text(make())
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}  # each of its threads would reserve address space
    command = [sys.executable, "-c", CAP * CAN_CAP + ENCLOSE_EACH, *PAST]
    done = subprocess.run(command, capture_output=True, text=True, env=environment, cwd=tmp_path)
    assert done.stdout.split() == ["2"] * len(PAST) and "Traceback" not in done.stderr
    for (case, (_, limit)), message in zip(PAST.items(), done.stderr.split("error: ")[1:], strict=True):
        assert message.startswith(case) and "limit" in message and f" {limit:,}" in message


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


@pytest.mark.parametrize(
    "items",
    ["x = c" + "+c-c" * 3000, "x = sum(i=1:9000, c)", "x = " + "-" * 12000 + "c", "x = v'*v", "c*w = w", "x = f(c)"],
    ids=range(6),
)
def test_long_rationals_count_toward_the_expansion(items, monkeypatch):
    monkeypatch.setattr(limits, "EXPANSION", 50_000)
    text = f"""constants c = {{}}; v[1000] = c;
        function f(a) return a{"*1" * 1000} end
        variables x, w[1000]; constraints {items} end"""
    assert read_text(text.format("2/3")).constraints
    with pytest.raises(og.ParseError, match="very long numbers"):
        read_text(text.format("(2/3)^4000"))


@pytest.mark.parametrize(
    "text",
    [
        sharing(100, 12),
        "constants c = pi" + "+pi" * 100 + ";" + constraints("x = c;" * 12),
        "variables x, v[12]; constraints (x" + "+x" * 100 + ")*v = v end",
    ],
    ids=["temporary", "constant", "vector"],
)
def test_each_way_to_share_operations_counts(text, monkeypatch):
    monkeypatch.setattr(limits, "SHARED_OPERATIONS", 1100)
    assert len(read_text(text).constraints) == 12
    monkeypatch.setattr(limits, "SHARED_OPERATIONS", 1099)
    with pytest.raises(og.ParseError, match="share more operations"):
        read_text(text)


def test_what_counts_as_a_token():
    assert rough_token_count("x_1 + 2.5*sin(y)\n<= 1e-8 θ²") == 15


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
