"""Where other people's compilers find our header."""

from pathlib import Path


def get_include() -> str:
    """The folder that holds ogcore.h, the header of the C API."""
    return str(Path(__file__).resolve().parent / "include")
