"""Loading the loops that are written in C."""

import ctypes
import os
import subprocess
import tempfile
from pathlib import Path


def load_c(name: str, *flags: str) -> ctypes.CDLL:
    """Compile the file of this name in this folder."""
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(__file__).with_name(name), Path(folder, "loop.so")
        compiler = os.environ.get("CC", "cc").split()
        subprocess.run([*compiler, "-O2", "-shared", "-fPIC", *flags, source, "-o", library], check=True)
        return ctypes.CDLL(str(library))
