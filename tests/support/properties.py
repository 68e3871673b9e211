"""What must hold for every formula and box. The tests run some pairs, and tools/properties.py any number."""

import random
from collections import Counter

import numpy as np
import pytest

import ogcore as og
from ogcore.expression._expr import postorder
from ogcore.machine._rounding import widest_lanes
from support.formulas import operation, points_of, random_boxes, random_formula
from support.modes import bits
from support.oracle import UNDEFINED, UNKNOWN, meets, obeys_slopes, value_at

BOXES_PER_FORMULA = 50  # not a multiple of the lanes, so the last block overlaps

# (inner, outer), beyond that every method but horner lies within natural.
INCLUSIONS = [
    ("og", "monotonic"),
    ("og01", "monotonic"),
    ("hansen", "taylor"),
    ("monotonic+taylor", "monotonic"),
    ("monotonic+hansen", "monotonic+taylor"),
    ("recursive", "monotonic"),
    ("recursive+hansen", "recursive"),
    ("recursive+og", "recursive"),
    ("recursive+og", "og"),
]


def check_seed(seed: int) -> Counter:
    """Every property, for the formula and boxes of this seed. Returns counts of what was really checked."""
    rng = random.Random(seed)
    formula = random_formula(rng)
    f, boxes = formula.function(), random_boxes(rng, BOXES_PER_FORMULA, len(formula.variables))
    results = {method: f.enclose_many(boxes, method) for method in og.METHODS if method != "horner"}
    try:
        results["horner"] = f.enclose_many(boxes, "horner")
    except ValueError as error:
        assert formula.family != "polynomial" or "over" in str(error), (seed, f, error)
    tally = Counter(pairs=len(boxes), horner=len(boxes) * ("horner" in results))
    tally["sharpened"] = np.count_nonzero(_excess(results["monotonic"], results["og"]))
    _check_same_bits(f, boxes, results, rng, seed)
    _check_inclusions(formula, f, boxes, results, seed)

    # What all methods have in common, or NaN if one is empty.
    stacked = np.array(list(results.values()))
    common = np.stack([stacked[..., 0].max(0), stacked[..., 1].min(0)], 1)
    continuous = np.array([f.is_continuous(box) for box in boxes])
    in_doubt = np.array([not proved and _doubts_all(f, box) for box, proved in zip(boxes, continuous, strict=True)])
    for method in results.keys() - {"horner"}:
        assert results[method][in_doubt].tobytes() == results["natural"][in_doubt].tobytes(), (seed, f, method)
    for box, enclosure, is_continuous in zip(boxes.tolist(), common.tolist(), continuous, strict=True):
        _check_points(formula, f, box, enclosure, is_continuous, rng, tally, seed)
    return tally


def _doubts_all(f, box):
    """On a bounded box, only a doubt about the domain leaves a variable that occurs without a case."""
    return np.isfinite(box).all() and all(group.case == 0 for group in f.group(box).values() if group.weights)


def by_interval_arithmetic(f, box):
    """The expression evaluated on Interval objects."""
    values = {}
    for node in postorder(f.expr):
        operands = [values[id(operand)] for operand in node.args]
        if node.op == "variable":
            values[id(node)] = og.Interval(*box[f.variables.index(node.value)])
        elif node.op == "integer_power":
            values[id(node)] = operands[0] ** node.value
        else:
            values[id(node)] = node.value if node.op == "constant" else operation(node.op)(*operands)
    return values[id(f.expr)]


def _check_same_bits(f, boxes, results, rng, seed):
    for lanes in (1, 4):
        if lanes < widest_lanes():
            with pytest.MonkeyPatch.context() as patch:
                patch.setenv("OGCORE_LANES", str(lanes))
                for method in ("natural", "monotonic", "og"):
                    narrow = f.enclose_many(boxes, method)
                    assert narrow.tobytes() == results[method].tobytes(), (seed, f, method, lanes)
    row = rng.randrange(len(boxes))
    for method, result in results.items():
        assert bits(f.enclose(boxes[row], method)) == result[row].tobytes(), (seed, f, boxes[row], method)
    assert bits(by_interval_arithmetic(f, boxes[row])) == results["natural"][row].tobytes(), (seed, f, boxes[row])


def _check_inclusions(formula, f, boxes, results, seed):
    for method, result in results.items():
        assert not (result[:, 0] > result[:, 1]).any(), (seed, f, method)
        assert method == "horner" or _excess(result, results["natural"]).max() == 0, (seed, f, method)
    for inner, outer in INCLUSIONS:
        excess = _excess(results[inner], results[outer])
        for row in np.flatnonzero(excess):
            allowed = 0 if formula.family in ("polynomial", "algebraic") else _rounding_noise(f, boxes[row])
            assert excess[row] <= allowed, (seed, f, boxes[row], inner, outer, results[inner][row], results[outer][row])


def _excess(inner, outer):
    """How far each inner interval sticks out."""
    with np.errstate(all="ignore"):
        below = np.where(inner[:, 0] < outer[:, 0], outer[:, 0] - inner[:, 0], 0)
        above = np.where(inner[:, 1] > outer[:, 1], inner[:, 1] - outer[:, 1], 0)
    return np.where(np.isnan(inner[:, 0]) == np.isnan(outer[:, 0]), np.maximum(below, above), np.inf)


def _rounding_noise(f, box):
    """The widest enclosure at a corner. An elementary function may give some ulp more on a smaller interval."""
    corners = np.stack(np.meshgrid(*np.nan_to_num(box)), -1).reshape(-1, len(box))
    return max(f.enclose(corner, "natural").width for corner in corners)


def _check_points(formula, f, box, enclosure, is_continuous, rng, tally, seed):
    points = points_of(rng, box)
    values = [value_at(formula, point) for point in points]
    for point, value in zip(points, values, strict=True):
        tally[value if type(value) is str else "values"] += 1
        if type(value) is not str:
            assert meets(value, *enclosure), (seed, f, box, point, value, enclosure)
    if not is_continuous:
        return
    assert UNDEFINED not in values, (seed, f, box, points, values)
    if UNKNOWN not in values:  # a jump that was missed breaks this too
        gradient = f.gradient(box)
        tally["slopes"] += 2
        for other in (1, 2):
            assert obeys_slopes(gradient, points[0], points[other], values[0], values[other]), (seed, f, box, points)
