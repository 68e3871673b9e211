"""Compile every .pyx under ogcore/ with the flags that directed rounding needs.

OGCORE_PORTABLE=1 selects plain C and <fenv.h> alone: no intrinsics and no vector modules.
"""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

PORTABLE = os.environ.get("OGCORE_PORTABLE", "0") not in ("", "0")
X86_64 = sysconfig.get_platform().endswith(("x86_64", "amd64"))
MSVC = sysconfig.get_platform().startswith("win")
JOBS = min(os.cpu_count() or 1, 8)

# The two builds keep their objects apart, so that neither is mistaken for the other.
BUILD = Path("build", "portable" if PORTABLE else "native")

# The rounding mode changes at run time, and a fused multiply-add would round differently on each processor.
FLAGS = (
    ["/O2", "/fp:strict"]
    if MSVC
    else ["-O3", "-g0", "-fno-fast-math", "-frounding-math", "-ffp-contract=off", "-fno-math-errno"]
)

# Each is given to the compilers that know it.
FLAGS_IF_KNOWN = [
    # This pass of GCC drops the sign of a product that only feeds a square or fabs, and with it the way it rounds.
    "-fno-ssa-backprop",
    # A Clang that cannot honour -frounding-math on the target would only warn.
    "-Werror=unsupported-floating-point-opt",
]

# That tuning copies an interval in whole vectors; after a copy in halves, the next load stalls. GCC's own budget for
# inlining leaves even a quotient as a call.
IN_LANES = ["-Wno-unused-function", "-mtune=skylake-avx512", "-DCYTHON_INLINE=inline __attribute__((always_inline))"]

# A module whose name ends so is compiled for that instruction set, and imported only where the CPU has it.
VECTOR_FLAGS = {
    "_single_avx2": ["-Wno-unused-function", "-mavx2"],
    "_avx2": ["-DOG_LANES=4", "-mavx2", *IN_LANES],
    "_avx512": ["-DOG_LANES=8", "-mavx512f", "-mavx512dq", *IN_LANES],
}

# Only compile() needs this module, so the rest installs without a C++ compiler.
IN_CPP = "_recorder"

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
    "embedsignature": True,
    "embedsignature.format": "clinic",
}


def vector_flags(name: str) -> list[str]:
    return next((flags for ending, flags in VECTOR_FLAGS.items() if name.endswith(ending)), [])


def extensions() -> list[Extension]:
    found = []
    headers = [path.as_posix() for path in sorted(Path("ogcore").rglob("*.h"))]
    for source in sorted(Path("ogcore").rglob("*.pyx")):
        vector = vector_flags(source.stem)
        if vector and (PORTABLE or MSVC or not X86_64):
            continue
        found.append(
            Extension(
                ".".join(source.with_suffix("").parts),
                [source.as_posix()],
                depends=headers,
                language="c++" if source.stem == IN_CPP else "c",
                optional=source.stem == IN_CPP,
                include_dirs=["ogcore", "ogcore/include", numpy.get_include()],
                define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION"), ("OG_PORTABLE", str(int(PORTABLE)))],
            )
        )
        found[-1].extra_compile_args = FLAGS + vector
        if source.stem == IN_CPP and not MSVC:
            found[-1].extra_compile_args.append("-Wno-unused-function")
    return found


class BuildExtensions(build_ext):
    """Translate the Cython only when compiling, so that an sdist holds no generated C."""

    def run(self) -> None:
        forks = sys.platform == "linux" and sys.version_info < (3, 14)  # a spawned worker would run this file again
        translated = cythonize(
            self.extensions, build_dir="build/c", compiler_directives=DIRECTIVES, nthreads=JOBS if forks else 0
        )
        sources = {extension.name: extension.sources for extension in translated}
        for extension in self.extensions:
            extension.sources = sources[extension.name]
        self.parallel = self.parallel or JOBS
        super().run()

    def build_extensions(self) -> None:
        if self.compiler.compiler_type == "unix":
            known = list(filter(self.accepts, FLAGS_IF_KNOWN))
            for extension in self.extensions:
                extension.extra_compile_args += known
        super().build_extensions()

    def accepts(self, flag: str) -> bool:
        command = [*self.compiler.compiler_so, "-Werror", flag, "-fsyntax-only", "-x", "c", os.devnull]
        return subprocess.run(command, capture_output=True).returncode == 0


if __name__ == "__main__":
    setup(
        ext_modules=extensions(),
        cmdclass={"build_ext": BuildExtensions},
        options={"build": {"build_base": str(BUILD)}},
    )
