"""Run the tests on a build with AddressSanitizer and UndefinedBehaviorSanitizer. It needs Linux and GCC.

    python tools/sanitize.py [--jobs N] [--build-only] [arguments for pytest]

The build goes to build/sanitized and is incremental. A report ends the process that makes it, and fails the run.

Two things cannot work under AddressSanitizer:
- A cap on the address space, since it reserves terabytes. The tests that set one see it in LD_PRELOAD and drop the cap,
  or skip themselves if running out of memory is their subject.
- Its search for leaks, since Python and NumPy keep much of their memory at exit. bench/bench_memory.py looks for those.
"""

import argparse
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import setuptools

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build" / "sanitized"
PACKAGE, REPORTS = BUILD / "lib", BUILD / "reports"

SANITIZERS = "-fsanitize=address,undefined,float-cast-overflow"
# These follow the usual flags, and so win. Python's own -fwrapv would hide the overflow of signed integers.
FLAGS = [SANITIZERS, "-fno-sanitize-recover=all", "-fno-wrapv", "-fno-omit-frame-pointer", "-Og", "-g1"]


def build(jobs: int) -> None:
    sys.path.insert(0, str(ROOT))
    import setup

    setup.JOBS = jobs
    extensions = setup.extensions()
    for extension in extensions:
        extension.extra_compile_args += FLAGS
        extension.extra_link_args.append(SANITIZERS)
    setuptools.setup(
        ext_modules=extensions,
        cmdclass={"build_ext": setup.BuildExtensions},
        script_args=["--quiet", "build", f"--build-base={BUILD}", f"--build-lib={PACKAGE}"],
    )


def library(name: str) -> str:
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC"))
    return subprocess.check_output([*compiler, f"-print-file-name={name}"], text=True).strip()


def run_tests(jobs: int, arguments: list[str]) -> int:
    shutil.rmtree(REPORTS, ignore_errors=True)
    REPORTS.mkdir()
    log = f"log_path='{REPORTS / 'report'}'"  # a test may swallow the standard error of its child
    environment = {
        **os.environ,
        "PYTHONPATH": str(PACKAGE),
        "PYTHONMALLOC": "malloc",  # an overrun inside one of Python's own pools would go unseen
        # AddressSanitizer must find the C++ runtime at the start, or the first exception in SciPy ends the process.
        "LD_PRELOAD": f"{library('libasan.so')} {library('libstdc++.so.6')}",
        "ASAN_OPTIONS": f"detect_leaks=0:allocator_may_return_null=1:malloc_context_size=5:{log}",
        "UBSAN_OPTIONS": f"print_stacktrace=1:{log}",
    }
    python = [sys.executable, "-P"]
    where = subprocess.check_output(
        [*python, "-c", "import ogcore; print(ogcore.__file__)"], env=environment, text=True
    )
    if not where.startswith(str(PACKAGE)):
        sys.exit(f"another build comes first on the path: {where}")

    # xdist replaces a worker that a report has ended, so one fault does not hide the next.
    options = [f"--numprocesses={jobs}", "--max-worker-restart=100", "--capture=sys"]
    status = subprocess.run([*python, "-m", "pytest", *options, *arguments], env=environment).returncode
    texts = [path.read_text() for path in sorted(REPORTS.iterdir())]
    faults = [text for text in texts if "ERROR" in text or "runtime error" in text]
    print(*faults, f"Reports from the sanitizers: {len(faults)}", sep="\n")
    return status or int(bool(faults))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0], allow_abbrev=False)
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1, help="processes to build and to test with")
    parser.add_argument("--build-only", action="store_true")
    options, arguments = parser.parse_known_args()
    os.chdir(ROOT)
    build(options.jobs)
    return 0 if options.build_only else run_tests(options.jobs, arguments)


if __name__ == "__main__":
    sys.exit(main())
