"""The same problem in any units gets the same answer, and a precision may be given for each variable."""

import json
import math
import pickle
import random
import shutil
from fractions import Fraction
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import ogcore as og
from ogcore.search import files
from support.solving import assert_certifies, contains

SAMPLES = Path(__file__).parent / "samples"
CIRCLE = og.System("x^2 + y^2 = 1", {"x": (-2, 2), "y": (-2, 2)})


def assert_certifies_exactly(result, roots):
    assert result.complete and (len(result.solutions), len(result.undecided)) == (len(roots), 0)
    assert all(sum(contains(box, root) for box in result.solutions) == 1 for root in roots)


def planted(chance, n):
    """Equations in n variables, as a function of them, and all their roots. Each fixes one sum of the variables."""
    mixing = [[chance.randint(-1, 1) for _ in range(i)] for i in range(n)]
    levels = [
        [Fraction(k, 7) for k in chance.sample(range(-6, 7), chance.randint(1, 3 if n < 3 else 2))] for _ in range(n)
    ]
    if chance.random() < 0.3:
        levels[0].append(levels[0][0] + Fraction(1, 10**4))
    curved = chance.random() < 0.5

    def equations(x):
        sums = [x[i] + sum(a * x[j] for j, a in enumerate(mixing[i])) for i in range(n)]
        parts = [math.prod(total - level for level in row) for total, row in zip(sums, levels, strict=True)]
        return [
            part * (2 + og.sin(x[i - 1]) if curved else 1) + (parts[i - 1] if i else 0) for i, part in enumerate(parts)
        ]

    roots = []
    for values in product(*levels):
        roots.append([])
        for value, row in zip(values, mixing, strict=True):
            roots[-1].append(value - sum(a * x for a, x in zip(row, roots[-1], strict=True)))
    return equations, roots, curved


@pytest.mark.parametrize("seed", range(40))
def test_rescaling_certifies_the_same_roots(seed):
    chance = random.Random(seed)
    n = chance.randint(1, 3)
    equations, roots, curved = planted(chance, n)
    names = list("xyz"[:n])
    for powers in (
        [0] * 2 * n,
        [25] * 2 * n,
        [-25] * 2 * n,
        *([chance.randint(-25, 25) for _ in range(2 * n)] for _ in "123"),
    ):
        scales = [Fraction(10) ** power for power in powers]
        unscaled = [x / scale for x, scale in zip(og.variables(names), scales, strict=False)]
        constraints = [f * scale == 0 for f, scale in zip(equations(unscaled), scales[n:], strict=True)]
        reach = math.inf if seed % 4 == 0 and not curved else 5
        box = {name: (-reach * scale, reach * scale) for name, scale in zip(names, scales, strict=False)}
        result = og.solve(og.System(constraints, box), timeout=60)
        assert_certifies_exactly(
            result, [[x * scale for x, scale in zip(root, scales, strict=False)] for root in roots]
        )


@pytest.mark.parametrize("strategy", ["auto", "paper", "hc4"])
@pytest.mark.parametrize(
    ("equation", "side", "roots"),
    [
        ("x^2 = 1e-18", ("-3e-9", "3e-9"), ["-1e-9", "1e-9"]),
        ("(x - 1e-9)*(x - 3e-9) = 0", (0, 1), ["1e-9", "3e-9"]),
        ("x^2 - 4e-30*x + 3e-60 = 0", (0, 1), ["1e-30", "3e-30"]),
        ("(x - 1e-20)*(x - 1)*(x - 1e20) = 0", (0, 1e21), ["1e-20", "1", "1e20"]),
        ("(x - 1e9)*(x - 1e9 - 0.01) = 0", (0, 2e9), ["1e9", "1000000000.01"]),
    ],
)
def test_roots_of_any_size(equation, side, roots, strategy):
    result = og.solve(og.System(equation, {"x": side}), strategy)
    assert_certifies_exactly(result, [[Fraction(root)] for root in roots])


def test_small_double_roots_stay_apart():
    result = og.solve(og.System("(x - 1e-9)^2 * (x - 3e-9)^2 = 0", {"x": (0, 1)}))
    assert result.undecided.mean(axis=2).ravel() == pytest.approx([1e-9, 3e-9], rel=1e-6, abs=0)


def test_a_given_precision_is_a_width():
    system = og.System("(x - 1e-9)*(x - 3e-9) = 0", {"x": (0, 1)})
    assert len(og.solve(system, [lambda box: box], precision=1e-3).solutions) == 0
    widths = np.diff(og.solve(CIRCLE, [lambda box: box], precision=0.01).undecided)
    assert widths.min() >= 0.004 and widths.max() < 0.01


def test_a_precision_for_each_variable():
    x = og.variables("x")
    result = og.solve(CIRCLE, [lambda box: box], precision={x: 0.1, "y": 0.01})
    widths = np.diff(result.undecided)[..., 0]
    assert (widths.max(axis=0) < [0.1, 0.01]).all() and (widths.min(axis=0) >= [0.04, 0.004]).all()
    assert result.precision == pickle.loads(pickle.dumps(result)).precision == {"x": 0.1, "y": 0.01}


def test_a_variable_that_is_not_named_keeps_the_default():
    system = og.System(["(x - 1e-12)*(x - 3e-12) = 0", "y = 0.5"], {"x": (0, 1), "y": (0, 1)})
    assert len(og.solve(system, precision={"y": 0.1}).solutions) == 2


def test_the_name_of_an_array_stands_for_all_of_it():
    x = og.variables("x", shape=3)
    result = og.solve(og.System(list(x == 1), {"x": (0, 2)}), precision={"x[1]": 0.25, "x": 0.5})
    assert result.precision == {"x[0]": 0.5, "x[1]": 0.25, "x[2]": 0.5}


def test_the_default_precision_of_a_result_can_be_given_again():
    system = og.System("x^2 = 1e-18", {"x": (-1, 1)})
    first = og.solve(system)
    assert first.precision == 0 and len(og.solve(system, precision=first.precision).solutions) == 2


@pytest.mark.parametrize(
    ("sample", "precision", "shown"),
    [("version-1", None, 1e-8), ("version-1", 1e-8, 1e-8), ("version-2-by-variable", {"y": 1e-6}, {"y": 1e-6})],
)
def test_stored_precisions_resume(sample, precision, shown, tmp_path):
    system = og.System(["x^2 + y^2 = 4", "x*y = 0"], {"x": (-3, 3), "y": (-3, 3)})
    path = shutil.copy(SAMPLES / f"{sample}.json", tmp_path)
    with pytest.raises(ValueError, match="another precision"):
        og.solve(system, precision={"x": 1e-6}, checkpoint=path)
    result = og.solve(system, precision=precision, checkpoint=path)
    assert_certifies(result, [(-2, 0), (0, -2), (0, 2), (2, 0)])
    assert result.precision == shown and json.loads(Path(path).read_text())["version"] == files.VERSION
