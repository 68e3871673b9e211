"""Compare the traces of random NumPy functions with NumPy, and look for false alarms of the comparison with floats.

python tools/differential.py [COUNT [FIRST_SEED]]
"""

import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support.numpy_programs import compare


def main(count: int = 100_000, first: int = 0) -> int:
    counts: Counter[str] = Counter(failed=0)
    for seed in range(first, first + count):
        try:
            compare(seed, counts)
        except AssertionError as error:
            counts["failed"] += 1
            print(error, flush=True)
    for name, number in counts.most_common():
        print(f"{number:12,} {name}")
    return counts["failed"] > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
