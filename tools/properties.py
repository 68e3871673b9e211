"""Check every enclosure method against MPFR on many random (formula, box) pairs.

python tools/properties.py 1000000 [--seed FIRST]
"""

import argparse
import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support.properties import BOXES_PER_FORMULA, check_seed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("pairs", type=int, help=f"how many; each formula gets {BOXES_PER_FORMULA} boxes")
    parser.add_argument("--seed", type=int, default=0, help="that of the first formula; the others count up from it")
    options = parser.parse_args()
    tally: Counter[str] = Counter()
    failures = 0
    for seed in range(options.seed, options.seed - (-options.pairs // BOXES_PER_FORMULA)):
        try:
            tally += check_seed(seed)
        except AssertionError as error:
            failures += 1
            print(f"seed {seed} failed: {error}", flush=True)
        except KeyboardInterrupt:
            break
        if seed % 1000 == 999:
            print(f"{tally['pairs']:,} pairs so far", file=sys.stderr, flush=True)
    print(
        f"{tally['pairs']:,} pairs passed, {tally['horner']:,} of them with horner too; {failures} formulas failed.\n"
        f"{tally['values']:,} values and {tally['slopes']:,} differences were compared with MPFR. "
        f"At {tally['undefined']:,} points f is undefined, and at {tally['unknown']:,} the oracle could not tell."
    )
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
