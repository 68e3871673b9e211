"""Weaken the soundness rules of tools/mutants.toml one at a time, and report those that the tests do not notice.

    python tools/mutants.py [--list] [--tests TEST ...] [NAME ...]

A NAME is that of a mutant or a group, or a pattern such as "minimize.witness-*". Without one, all are run.
Build the checkout in place first. It is only read: each mutant is made in a temporary copy.

A mutant is killed if an assertion of its tests fails, and that test passes on the same build without the mutant.
Anything else that goes wrong is an error: a failed build, an exception, a crash or a test that does not end.
The exit status is 0 if every mutant is killed or is recorded as equivalent.
"""

import argparse
import os
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import tomllib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import chdir, contextmanager
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parent.parent
SUFFIX = sysconfig.get_config_var("EXT_SUFFIX")
TIME_LIMIT = 900  # seconds, for one command


@dataclass(frozen=True)
class Mutant:
    """The head of mutants.toml explains the fields."""

    name: str
    file: str
    text: str
    weakened: str
    tests: Sequence[str]
    modules: Sequence[str] = ()
    equivalent: str = ""

    def is_named(self, pattern: str) -> bool:
        return fnmatchcase(self.name, pattern) or self.name.startswith(f"{pattern}.")

    def applied_to(self, source: str) -> str:
        if (count := source.count(self.text)) != 1:
            raise Trouble(f"its text occurs {count} times in {self.file}")
        return source.replace(self.text, self.weakened)


@dataclass(frozen=True)
class Failure:
    test: str
    message: str


class Trouble(Exception):
    """The run says nothing about the mutant."""


def read_mutants() -> list[Mutant]:
    groups = tomllib.loads((ROOT / "tools" / "mutants.toml").read_text(encoding="utf-8"))
    return [Mutant(f"{group}.{name}", **fields) for group, rows in groups.items() for name, fields in rows.items()]


class Copy:
    """The built package and its tests, in a folder of their own."""

    def __init__(self, folder: Path) -> None:
        from Cython.Build.Dependencies import create_dependency_tree

        self.folder = folder
        for name in ("ogcore", "tests"):
            shutil.copytree(ROOT / name, folder / name)
        shutil.copy(ROOT / "pyproject.toml", folder)
        self.environment = {**os.environ, "PYTHONPATH": str(folder), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
        self.environment.pop("PYTEST_ADDOPTS", None)
        setup = runpy.run_path(str(ROOT / "setup.py"))
        with chdir(folder):
            self.directives = setup["DIRECTIVES"]
            self.extensions = {extension.sources[0]: extension for extension in setup["extensions"]()}
            tree = create_dependency_tree()
            self.inputs = {
                source: {Path(path).resolve() for path in tree.all_dependencies(source)} for source in self.extensions
            }
        for source, inputs in self.inputs.items():
            built = (folder / source).with_suffix(SUFFIX)
            changed = max(path.stat().st_mtime for path in inputs if path.is_relative_to(folder))
            if not self.extensions[source].optional and not (built.exists() and built.stat().st_mtime >= changed):
                raise Trouble(f"{source} is not built: run `python setup.py build_ext --inplace`")
        where = self.run([sys.executable, "-P", "-c", "import ogcore; print(ogcore.__file__)"]).stdout
        if not where.startswith(str(folder)):
            raise Trouble(f"the copy is not the package that is imported: {where}")

    def run(self, command: Sequence[str]) -> subprocess.CompletedProcess[str]:
        try:
            return subprocess.run(
                command, cwd=self.folder, env=self.environment, capture_output=True, text=True, timeout=TIME_LIMIT
            )
        except subprocess.TimeoutExpired:
            raise Trouble(f"no end after {TIME_LIMIT} s") from None

    def compile(self, source: str) -> None:
        """Without optimisation, which takes a fraction of the time. The flags for rounding stay."""
        extension = self.extensions[source]
        in_cpp = extension.language == "c++"
        translated, variable = ("mutant.cpp", "CXX") if in_cpp else ("mutant.c", "CC")
        compiler = shlex.split(os.environ.get(variable) or sysconfig.get_config_var(variable))
        directives = [f"--directive={name}={value}" for name, value in self.directives.items()]
        flags = [
            *shlex.split(sysconfig.get_config_var("CFLAGS")),
            *extension.extra_compile_args,
            *(f"-I{path}" for path in [*extension.include_dirs, sysconfig.get_path("include")]),
            *(f"-D{name}={value}" for name, value in extension.define_macros),
        ]
        linker = shlex.split(sysconfig.get_config_var("LDCXXSHARED" if in_cpp else "LDSHARED"))
        for command in (
            [sys.executable, "-m", "cython", *directives, *["--cplus"] * in_cpp, source, "-o", translated],
            [*compiler, *flags, "-O0", "-w", "-fPIC", "-c", translated, "-o", "mutant.o"],
            [*linker, "mutant.o", "-o", str(Path(source).with_suffix(SUFFIX))],
        ):
            if (done := self.run(command)).returncode:
                raise Trouble(f"{source} does not build:\n{done.stderr[-2000:]}")

    @contextmanager
    def built(self, mutant: Mutant, weakened: bool) -> Iterator[None]:
        """The modules that hold the mutant's file are built anew, with or without the change, and then put back."""
        path = self.folder / "ogcore" / mutant.file
        sources = [f"ogcore/{module}" for module in mutant.modules] or [
            source for source, inputs in self.inputs.items() if path in inputs
        ]
        if not sources and path.suffix != ".py":
            raise Trouble(f"no module holds {mutant.file}")
        text = path.read_text(encoding="utf-8")
        text = mutant.applied_to(text) if weakened else text
        touched = [path, *((self.folder / source).with_suffix(SUFFIX) for source in sources)]
        originals = {each: each.read_bytes() for each in touched}
        try:
            write(path, text.encode())
            for source in sources:
                self.compile(source)
            yield
        finally:
            for each, content in originals.items():
                write(each, content)

    def first_failure(self, tests: Sequence[str]) -> Failure | None:
        report = self.folder / "report.xml"
        report.unlink(missing_ok=True)
        options = ["-x", "--tb=no", "-p", "no:cacheprovider", f"--junitxml={report}", "-o", "junit_family=xunit1"]
        done = self.run([sys.executable, "-P", "-m", "pytest", *options, *(f"tests/{test}" for test in tests)])
        if done.returncode not in (0, 1) or not report.exists():
            raise Trouble(f"pytest ended with status {done.returncode}:\n{(done.stdout + done.stderr)[-2000:]}")
        cases = list(ElementTree.parse(report).iter("testcase"))
        if all(case.find("skipped") is not None for case in cases):
            raise Trouble("all its tests were skipped")
        for case in cases:
            for fault in (*case.findall("failure"), *case.findall("error")):
                test = f"{case.attrib['file'].removeprefix('tests/')}::{case.attrib['name']}"
                message = fault.get("message", "").partition("\n")[0]
                if fault.tag == "error" or not message.startswith(("assert", "AssertionError", "Failed")):
                    raise Trouble(f"{test} fails, but by no assertion: {message}")
                return Failure(test, message)
        return None


def write(path: Path, content: bytes) -> None:
    """Python would take its old bytecode for current, if the size and the second were the same."""
    path.write_bytes(content)
    for cached in path.parent.glob(f"__pycache__/{path.stem}.*.pyc"):
        cached.unlink()


def judge(copy: Copy, mutants: Sequence[Mutant]) -> Iterator[tuple[Mutant, str, str]]:
    """Each with its verdict and the grounds. They are of one file and the same modules, and so share a control."""
    caught: list[tuple[Mutant, Failure]] = []
    for mutant in mutants:
        try:
            with copy.built(mutant, weakened=True):
                failure = copy.first_failure(mutant.tests)
        except Trouble as trouble:
            yield mutant, "ERROR", str(trouble)
            continue
        if failure is None:
            yield mutant, "equivalent" if mutant.equivalent else "SURVIVED", mutant.equivalent
        elif mutant.equivalent:
            yield mutant, "ERROR", f"it is recorded as equivalent, but {failure.test} fails"
        else:
            caught.append((mutant, failure))
    if not caught:
        return
    try:
        with copy.built(mutants[0], weakened=False):
            if control := copy.first_failure(sorted({failure.test for _, failure in caught})):
                raise Trouble(f"{control.test} fails")
    except Trouble as trouble:
        yield from ((mutant, "ERROR", f"without a mutant, {trouble}") for mutant, _ in caught)
    else:
        yield from ((mutant, "killed", f"{failure.test}: {failure.message[:100]}") for mutant, failure in caught)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0], allow_abbrev=False)
    parser.add_argument("names", nargs="*", metavar="NAME", help="mutants, groups or patterns")
    parser.add_argument("--list", action="store_true", help="show the mutants, and run nothing")
    parser.add_argument("--tests", nargs="+", metavar="TEST", help="paths under tests/, to run in place of their own")
    options = parser.parse_args()
    mutants = read_mutants()
    for name in options.names:
        if not any(mutant.is_named(name) for mutant in mutants):
            parser.error(f"no mutant or group is named {name}")
    chosen = [mutant for mutant in mutants if not options.names or any(map(mutant.is_named, options.names))]
    if options.list:
        for mutant in chosen:
            print(f"{mutant.name}  {mutant.file}\n  - {mutant.text}\n  + {mutant.weakened}")
        return 0

    batches: dict[tuple[str, ...], list[Mutant]] = {}
    for mutant in chosen:
        batch = batches.setdefault((mutant.file, *mutant.modules), [])
        batch.append(replace(mutant, tests=options.tests or mutant.tests))
    verdicts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory(prefix="mutants-") as folder:
        try:
            copy = Copy(Path(folder).resolve())
        except Trouble as trouble:
            sys.exit(str(trouble))
        for batch in batches.values():
            for mutant, verdict, grounds in judge(copy, batch):
                print(f"{verdict:10} {mutant.name:44} {grounds}", flush=True)
                verdicts[verdict] += 1
    print(f"{len(chosen)} mutants:", ", ".join(f"{count} {verdict.lower()}" for verdict, count in verdicts.items()))
    return int(verdicts["killed"] + verdicts["equivalent"] < len(chosen))


if __name__ == "__main__":
    sys.exit(main())
