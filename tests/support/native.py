"""Native code against the interpreter, bit for bit. The tests run some pairs, and tools/native_bits.py any number."""

import random
from collections import Counter

import numpy as np

import ogcore as og
from ogcore.enclosure._batch import kernel
from support.formulas import random_boxes, random_formula
from support.modes import MODES, bits, host_mode

COMPILED = ("natural", "monotonic", "og")
SIGNED = [og.Interval(*ends) for ends in [(0, 1), (-2, 0), (0, 5e-324), (0.1, 0.3), (-3, -3), (1, 1), (0, 0)]]
LARGEST_END = 2.0**64  # native code leaves a box with a larger end to the interpreter


def check_seed(seed: int, count: int) -> Counter:
    """One formula on `count` boxes, compiled and run in one of the caller's modes. Returns what was really checked.

    Every third has some of its parts as further outputs.
    """
    rng = random.Random(seed)
    formula = random_formula(rng)
    if seed % 5 == 0:  # factors and divisors whose signs the recorder knows
        first, second = (rng.choice(SIGNED) * rng.choice(formula.exprs) ** rng.choice([1, 2]) for _ in range(2))
        formula.exprs.append(rng.choice([first / second, first * second]) - formula.exprs[-1])
    if seed % 3:
        interpreted = formula.function()
    else:
        interpreted = og.VectorFunction([*rng.choices(formula.exprs, k=3), formula.exprs[-1]], formula.variables)
    boxes = hard_boxes(rng, count, len(formula.variables))
    methods = [method for method in COMPILED if method != "monotonic" or seed % 4 == 0]
    tally = Counter(pairs=count)
    expected = {method: interpreted.enclose_many(boxes, method) for method in methods}
    with host_mode(MODES[seed // 3 % len(MODES)]):
        compiled = interpreted.compile(methods)
        for method, plan in compiled._native.items():
            for lanes in {1, plan.lanes}:
                found = np.empty_like(expected[method])
                tally["native"] += lanes * kernel(lanes)(plan, boxes, found)
                tally["runs"] += count
                differing = np.flatnonzero(
                    (found.view(np.int64) != expected[method].view(np.int64)).reshape(count, -1).any(1)
                )
                assert not len(differing), (seed, interpreted, method, lanes, boxes[differing[0]].tolist())
            row = rng.randrange(count)
            assert single_bits(compiled, boxes[row], method) == expected[method][row].tobytes(), (seed, method, row)
            tally["empty"] += int(np.isnan(expected[method]).sum()) // 2
    return tally


def hard_boxes(rng: random.Random, count: int, variables: int):
    """Half of them are cut to the largest size that native code takes, where its proofs of no overflow are tightest."""
    boxes = random_boxes(rng, count, variables)
    boxes[: count // 2] = np.clip(boxes[: count // 2], -LARGEST_END, LARGEST_END)
    return boxes


def single_bits(function, box, method) -> bytes:
    result = function.enclose(box, method)
    return bits(result) if isinstance(result, og.Interval) else np.stack([result.lo, result.hi], -1).tobytes()
