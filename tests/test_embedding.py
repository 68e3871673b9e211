"""The three examples of the C API are built against the installed package, and run."""

import os
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import ogcore as og
from support.shared import CHECKOUT

pytestmark = pytest.mark.slow


def python(folder, *arguments):
    environment = {**os.environ, "CFLAGS": "-O0", "CXXFLAGS": "-O0"}
    return subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True)


def build(folder):
    pytest.importorskip("Cython")
    if sys.platform != "win32" and shutil.which("c++") is None:
        pytest.skip("there is no C++ compiler")
    built = python(folder, "setup.py", "build_ext", "--inplace")
    assert built.returncode == 0, built.stderr


@pytest.fixture
def examples(tmp_path):
    return shutil.copytree(CHECKOUT / "examples" / "embedding", tmp_path / "embedding")


@pytest.mark.parametrize("header", ["installed", "released"])
def test_each_loop_finds_the_three_roots(examples, header):
    pytest.importorskip("numba")
    if header == "released":  # a header beside the source comes first
        shutil.copy(CHECKOUT / "tests" / "data" / "released" / "ogcore.h", examples)
    build(examples)
    ran = python(examples, "run.py")
    assert ran.returncode == 0, ran.stderr
    lines = dict(line.split(": ") for line in ran.stdout.splitlines())
    assert list(lines) == ["Cython", "C++", "Numba"]
    for line in lines.values():
        boxes = [list(map(Fraction, box.split(", "))) for box in line.strip("[]").split("] [")]
        assert len(boxes) == 3 and boxes[0][1] < boxes[1][0] and boxes[1][1] < boxes[2][0]
        for lo, hi in boxes:
            assert hi - lo < 1e-4 and (-(lo**3) + 2 * lo**2 + 14 * lo) * (-(hi**3) + 2 * hi**2 + 14 * hi) <= 0


def test_a_consumer_built_for_a_newer_api_is_refused(examples):
    header = Path(og.get_include(), "ogcore.h").read_text()
    (examples / "ogcore.h").write_text(
        header.replace("#define OGCORE_API_VERSION ", "#define OGCORE_API_VERSION 98 + ")
    )
    build(examples)  # a header beside the source comes first for Cython's #include "ogcore.h"
    message = python(examples, "-c", "import prune_cython").stderr
    assert "ImportError: this module was built for version 99 of ogcore's C API" in message


@pytest.mark.parametrize(("language", "standard"), [("c", "c99"), ("c++", "c++11")])
def test_the_header_stands_alone(language, standard):
    if shutil.which("c++") is None:
        pytest.skip("there is no C++ compiler")
    flags = ["-x", language, f"-std={standard}", "-pedantic", "-Wall", "-Wextra", "-Werror", "-fsyntax-only"]
    compiled = subprocess.run(["cc", *flags, Path(og.get_include(), "ogcore.h")], capture_output=True, text=True)
    assert compiled.returncode == 0, compiled.stderr
