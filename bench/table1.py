"""Table 1 of the report: mean width(og)/width(method) over the pairs that propagation meets, and each method's cost.

    python bench/table1.py [SYSTEM ...]

The search counts nodes and not seconds, so the ratios are the same on every machine.
"""

import sys
import time
from collections import deque
from statistics import fmean, geometric_mean

import numpy as np
from harness.hardware import describe_hardware
from harness.systems import load_system, origin, system_names

import ogcore as og
from ogcore.branching._search import Searcher

PAIRS = 20_000  # at most; the solver keeps every 2^k-th pair, and so at least half as many
SAMPLED = ("ButcherA", "Fourbar", "Virasoro")  # their whole search takes too long
SUBTREES, NODES = 1000, 5000
TIMED_PAIRS = 2000

# The averages depend on which pairs count. These keep a pair if width(og) is below that share of the natural width.
SELECTIONS = {"og sharper than natural": 1 - 1e-9, "og at least 10% sharper": 0.9}

COLUMNS = ("natural", "taylor", "hansen", "monotonic", "recursive", "recursive+hansen", "recursive+og")
REPORT = {
    "Brent": (0.857, 0.985, 0.987, 0.997, 0.998, 0.999, 1.000),
    "ButcherA": (0.480, 0.742, 0.863, 0.666, 0.786, 0.963, 1.028),
    "Caprasse": (0.602, 0.883, 0.960, 0.856, 0.953, 1.043, 1.051),
    "DirectKin": (0.437, 0.806, 0.885, 0.875, 0.921, 0.979, 1.017),
    "Eco9": (0.724, 0.785, 0.888, 0.961, 0.980, 0.976, 1.006),
    "Fourbar": (0.268, 0.718, 0.919, 0.380, 0.427, 1.040, 1.038),
    "Geneig": (0.450, 0.750, 0.847, 0.823, 0.914, 0.971, 1.032),
    "Hayes": (0.432, 0.966, 0.974, 0.993, 0.994, 0.998, 1.001),
    "I5": (0.775, 0.859, 0.869, 0.925, 0.932, 0.897, 1.005),
    "Katsura": (0.620, 0.853, 0.900, 0.993, 0.999, 0.999, 1.000),
    "Kin1": (0.765, 0.872, 0.880, 0.983, 0.983, 0.995, 1.001),
    "Pramanik": (0.375, 0.728, 0.837, 0.666, 0.689, 0.929, 1.017),
    "Redeco8": (0.665, 0.742, 0.881, 0.952, 0.972, 0.997, 1.011),
    "Trigexp2": (0.904, 0.904, 0.904, 0.942, 0.945, 0.921, 1.002),
    "Trigo1": (0.483, 0.766, 0.766, 0.814, 0.814, 0.895, 1.000),
    "Virasoro": (0.479, 0.738, 0.859, 0.781, 0.795, 1.025, 1.062),
    "Yamamura1": (0.272, 0.870, 0.870, 0.758, 0.758, 0.910, 1.000),
}


def pairs_met(name):
    """A list of (function, boxes), from a search by the report's strategy."""
    system = load_system(name)
    searcher = Searcher(system, "paper", 1e-8)
    subtrees = deque([(system.box, 0)])
    while name in SAMPLED and 0 < len(subtrees) < SUBTREES:  # breadth first; with no time, a run is one node
        box, depth = subtrees.popleft()
        outcome = searcher.run(box[None], [depth], 0)
        subtrees += zip(outcome.pending, outcome.depths, strict=True)

    searcher.record(PAIRS)
    nodes = 0
    for index in np.random.default_rng(0).permutation(len(subtrees)):
        boxes, depths = subtrees[index][0][None], [subtrees[index][1]]
        while len(boxes):  # in short runs, so that Ctrl-C is seen
            outcome = searcher.run(boxes, depths, 0.2)
            boxes, depths, nodes = outcome.pending, outcome.depths, nodes + outcome.nodes
        if nodes >= NODES:
            break
    constraints, boxes = searcher.recorded()
    return [(function, boxes[constraints == index]) for index, function in enumerate(system.functions)]


def widths(pairs, method):
    enclosures = np.concatenate([function.enclose_many(boxes, method) for function, boxes in pairs])
    return enclosures[:, 1] - enclosures[:, 0]


def mean_ratio(ours, theirs):
    """Equal widths count as 1, also if 0 or infinite. Pairs with no finite ratio, such as empty ones, are left out."""
    with np.errstate(all="ignore"):
        ratios = np.where(ours == theirs, 1, ours / theirs)
    return ratios[np.isfinite(ratios)].mean()


def cost(pairs, method):
    """CPU seconds for each box, best of three: of enclose called from Python, and of enclose_many."""
    step = max(1, sum(len(boxes) for _, boxes in pairs) // TIMED_PAIRS)
    calls = [(function.enclose, box) for function, boxes in pairs for box in boxes[::step]]
    batches = [(function.enclose_many, boxes) for function, boxes in pairs]

    def best(work):
        times = []
        for _ in range(3):
            start = time.process_time()
            for call, argument in work:
                call(argument, method)
            times.append(time.process_time() - start)
        return min(times)

    return best(calls) / len(calls), best(batches) / sum(len(boxes) for _, boxes in pairs)


def measure(name):
    """By method: the mean ratio, the two costs, and the mean ratio in each selection. horner needs polynomials."""
    pairs = pairs_met(name)
    ours, row = widths(pairs, "og"), {}
    selections = [ours < share * widths(pairs, "natural") for share in SELECTIONS.values()]
    for method in og.METHODS:
        try:
            theirs = widths(pairs, method)
        except ValueError:
            if method != "horner":
                raise
        else:
            selected = [mean_ratio(ours[kept], theirs[kept]) for kept in selections]
            row[method] = mean_ratio(ours, theirs), *cost(pairs, method), selected
    return row


def print_table(header, lines):
    for line in [header, ["---", *["---:"] * (len(header) - 1)], *lines]:
        print(f"| {' | '.join(line)} |")
    print()


def print_ratios(rows):
    def cells(ours, printed):
        if printed is None:
            return [f"{value:.3f}" for value in ours]
        return [f"{value:.3f} ({other:.3f})" for value, other in zip(ours, printed, strict=True)]

    ratios = {name: [row[method][0] for method in COLUMNS] for name, row in rows.items()}
    lines = [[name, *cells(values, REPORT.get(name))] for name, values in ratios.items()]
    printed = np.mean([REPORT[name] for name in rows], axis=0) if rows.keys() <= REPORT.keys() else None
    print("Mean width(og)/width(method), with the report's figure in brackets\n")
    print_table(["system", *COLUMNS], [*lines, ["average", *cells(np.mean(list(ratios.values()), axis=0), printed)]])


def print_selections(rows):
    averages = np.mean([[row[method][3] for method in COLUMNS] for row in rows.values()], axis=0).T
    print("The same averages over part of the pairs\n")
    lines = [[label, *(f"{value:.3f}" for value in values)] for label, values in zip(SELECTIONS, averages, strict=True)]
    print_table(["pairs", *COLUMNS], lines)


def print_methods(rows):
    lines = []
    for method in og.METHODS:
        if found := [row[method] for row in rows.values() if method in row]:
            ratios, single, batch, _ = zip(*found, strict=True)
            costs = (f"{geometric_mean(times) * 1e9:,.0f}" for times in (single, batch))
            lines.append([method, str(len(found)), f"{fmean(ratios):.3f}", *costs])
    print("Each method: the average of those ratios, and the geometric mean of its CPU time for one box\n")
    print_table(["method", "systems", "width(og)/width", "enclose, ns", "enclose_many, ns"], lines)


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(system_names()):
        sys.exit(f"unknown system {min(unknown)}: choose from {', '.join(system_names())}")
    print(f"{describe_hardware()}\n{origin()}\n")
    measured = {}
    for system_name in sys.argv[1:] or system_names():
        measured[system_name] = measure(system_name)
        print(f"{system_name} done, at {time.process_time():.0f} s", file=sys.stderr, flush=True)
    print_ratios(measured)
    print_selections(measured)
    print_methods(measured)
