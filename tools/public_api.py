"""Record new public names and arguments in tests/data/public_api.txt. Nothing is written if a promise is broken.

python tools/public_api.py
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support.public import RECORD, broken, current, recorded

HEADING = (
    "# What programs may rely on. tools/public_api.py adds to this list, and nothing leaves it once it is released."
)


def main() -> int:
    old, new = recorded(), current()
    if faults := broken(old, new):
        print(*faults, sep="\n")
        return 1
    RECORD.write_text("\n".join([HEADING, *(name + new[name] for name in sorted(new)), ""]))
    print(*(name + new[name] for name in sorted(new) if old.get(name) != new[name]), sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())
