"""Public test data that is not part of the repository."""

import os
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
SHARED = Path(os.environ.get("OGCORE_SHARED", CHECKOUT.parent / "shared")).resolve()


def shared_path(name):
    """The path of a file or folder of that data. Skips the test if it is absent."""
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"the public data {name} is absent: set OGCORE_SHARED to the folder that holds it")
    return path
