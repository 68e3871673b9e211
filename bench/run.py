"""Run the benchmarks on the installed ogcore, and print the tables of ratios.

    python bench/run.py                  everything
    python bench/run.py -k operations    a part; any option of pytest or pytest-benchmark is passed on

Run as a script, this has bench/ and not the checkout on its path, so the uncompiled sources cannot be imported.
"""

import os
import sys
from pathlib import Path

import pytest

if __name__ == "__main__":
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ[name] = "1"
    here = Path(__file__).resolve().parent
    sys.exit(pytest.main(["-c", str(here / "pytest.ini"), str(here), "-q", "-rsf", "--benchmark-quiet", *sys.argv[1:]]))
