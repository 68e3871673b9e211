"""The long run of the adapters' differential tests: no point that SymPy or Pyomo accepts may be lost.

    python tools/adapters.py sympy|pyomo [CASES] [--seed FIRST]

A case is one such point, in one random expression or model. Each of those is tried at many points.
"""

import argparse
import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support.adapters import check_pyomo, check_sympy

CHECKS = {"sympy": (check_sympy, 150), "pyomo": (check_pyomo, 20)}  # with the points to draw for each seed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("adapter", choices=CHECKS)
    parser.add_argument("cases", type=int, nargs="?", default=100_000)
    parser.add_argument("--seed", type=int, default=1000, help="the first; the others count up from it")
    options = parser.parse_args()
    check, points = CHECKS[options.adapter]
    tally: Counter[str] = Counter()
    seed, failures = options.seed, 0
    while tally["cases"] < options.cases:
        try:
            tally += check(seed, points)
        except KeyboardInterrupt:
            break
        except Exception as error:  # a model that is called infeasible has lost its point too
            failures += 1
            print(f"seed {seed} failed: {error!r:.1000}", flush=True)
        seed += 1
        if seed % 500 == 0:
            print(f"{tally['cases']:,} cases so far", file=sys.stderr, flush=True)
    print(", ".join(f"{name}: {count:,}" for name, count in sorted(tally.items())), f"\nseeds that failed: {failures}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
