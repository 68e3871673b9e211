"""Build and test with Clang, with the later Pythons and with the oldest NumPy that we declare. It is not part of CI.

    python tools/platforms.py [--only NAME ...] [--prepare-only] [arguments for pytest]

It needs Linux, GCC, Clang and micromamba, which takes each Python from conda-forge. Environments and builds stay in
build/platforms, so a second run compiles only what changed. Without arguments for pytest, every test runs.
"""

import argparse
import os
import subprocess
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "build" / "platforms"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
# The tests of any other library skip themselves.
FOR_TESTS = [
    "pytest",
    "hypothesis",
    "gmpy2",
    "scipy",
    "sympy",
    "pyomo",
    "matplotlib",
    "llvmlite",
    "setuptools",
    "Cython",
]
CPP = {"gcc": "g++", "clang": "clang++"}


@dataclass(frozen=True)
class Platform:
    python: str
    compiler: str
    oldest_numpy: bool = False
    portable: bool = False


PLATFORMS = {
    "py312-gcc-oldest-numpy": Platform("3.12", "gcc", oldest_numpy=True),
    "py313-clang": Platform("3.13", "clang"),
    "py314-clang-portable": Platform("3.14", "clang", portable=True),
}


def run(*command: object, **environment: object) -> None:
    settings = {name: str(value) for name, value in environment.items()}
    subprocess.run(list(map(str, command)), check=True, cwd=ROOT, env=os.environ | settings)


def prepare(folder: Path, platform: Platform) -> Path:
    """The interpreter. What the build needs is kept apart, as pip does: a wheel is built with a later NumPy."""
    python, record = folder / "env" / "bin" / "python", folder / "requirements.txt"
    needed = [*PROJECT["project"]["dependencies"], *FOR_TESTS]
    if platform.oldest_numpy:
        needed = [name.replace(">=", "==") if name.startswith("numpy") else name for name in needed]
    for_build = PROJECT["build-system"]["requires"]
    if not python.exists():
        run(
            "micromamba", "create", "-qy", "-p", folder / "env", "-c", "conda-forge", f"python={platform.python}", "pip"
        )
    if not record.exists() or record.read_text().split() != needed + for_build:
        install = [python, "-m", "pip", "install", "-q", "--only-binary", ":all:", "--no-compile"]
        run(*install, *needed, PIP_ROOT_USER_ACTION="ignore")
        run(*install, "--upgrade", "--target", folder / "for-build", *for_build, PIP_ROOT_USER_ACTION="ignore")
        record.write_text("\n".join(needed + for_build))
    return python


def build(folder: Path, platform: Platform, python: Path) -> None:
    for stale in (folder / "lib").rglob("*.*"):
        source = ROOT / stale.relative_to(folder / "lib").with_name(stale.name.partition(".")[0] + ".pyx")
        if stale.is_file() and not (stale.suffix == ".so" and source.exists()):
            stale.unlink()
    run(
        *(python, "setup.py", "-q", "build", "--build-base", folder, "--build-lib", folder / "lib"),
        PYTHONPATH=folder / "for-build",
        CC=platform.compiler,
        CXX=CPP[platform.compiler],
        LDCXXSHARED=f"{CPP[platform.compiler]} -shared",
        LDSHARED=f"{platform.compiler} -shared",
        CFLAGS="-fwrapv -DNDEBUG",
        OGCORE_PORTABLE=int(platform.portable),
    )


def digest(folder: Path, python: Path) -> str:
    environment = os.environ | {"PYTHONPATH": str(folder / "lib")}
    return subprocess.check_output([python, "-P", "tests/support/digest.py"], cwd=ROOT, env=environment, text=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0], allow_abbrev=False)
    parser.add_argument("--only", action="append", choices=PLATFORMS)
    parser.add_argument("--prepare-only", action="store_true", help="make the environments, and stop")
    options, arguments = parser.parse_known_args()
    outcomes, digests = {}, set()
    for name in options.only or PLATFORMS:
        print(f"== {name}", flush=True)
        folder, platform = WORK / name, PLATFORMS[name]
        try:
            outcomes[name] = "the environment could not be made"
            python = prepare(folder, platform)
            if not options.prepare_only:
                outcomes[name] = "the build failed"
                build(folder, platform, python)
                outcomes[name] = "tests failed"
                digests.add(digest(folder, python))
                path = f"{python.parent}{os.pathsep}{os.environ['PATH']}"
                run(python, "-P", "-m", "pytest", "-q", *arguments, PYTHONPATH=folder / "lib", PATH=path)
            outcomes[name] = "passed"
        except subprocess.CalledProcessError:
            pass
    print(*(f"{name}: {outcome}" for name, outcome in outcomes.items()), sep="\n")
    if len(digests) > 1:
        print("The builds give different bits:", *digests, sep="\n")
    elif digests:
        print("Each build that ran gives these bits:", *digests, sep="\n")
    return int(len(digests) > 1 or set(outcomes.values()) != {"passed"})


if __name__ == "__main__":
    sys.exit(main())
