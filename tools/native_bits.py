"""Compare native code with the interpreter, bit for bit, on many random (formula, box) pairs.

python tools/native_bits.py 1000000 [--seed FIRST] [--boxes COUNT]
"""

import argparse
import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support.native import check_seed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("pairs", type=int, help="how many")
    parser.add_argument("--boxes", type=int, default=500, help="how many each formula gets; at least 8")
    parser.add_argument("--seed", type=int, default=0, help="that of the first formula; the others count up from it")
    options = parser.parse_args()
    tally: Counter[str] = Counter()
    failures = 0
    for seed in range(options.seed, options.seed - (-options.pairs // options.boxes)):
        try:
            tally += check_seed(seed, options.boxes)
        except (AssertionError, RuntimeError) as error:
            failures += 1
            print(f"seed {seed} failed: {error}", flush=True)
        except KeyboardInterrupt:
            break
    print(
        f"{tally['pairs']:,} pairs had the same bits; {failures} formulas failed.\n"
        f"Over the methods and lane counts that makes {tally['runs']:,} runs. Native code did {tally['native']:,} of "
        "them, and left the rest to the interpreter."
    )
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
