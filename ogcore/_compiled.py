"""Imported first, to say what is wrong when Python has found the sources and not the installed package."""

from importlib.util import find_spec
from pathlib import Path

if find_spec("ogcore.machine._rounding") is None:
    raise ImportError(
        f"the ogcore in {Path(__file__).parent} is not compiled for this Python. If it is a checkout that hides the "
        'installed package, start Python in another folder or with -P. To install it, run "pip install ." there.'
    )
