"""Optional packages are imported on first use, and a missing one is named with the command that installs it."""

import subprocess
import sys

import pytest

OPTIONAL = {"codac", "pyomo", "sympy", "matplotlib", "distributed", "dask", "numba"}


def python(program):
    return subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)


def test_importing_ogcore_imports_none():
    loaded = python("import sys, ogcore.capi, ogcore.cli, ogcore.interop; print(*sys.modules)").stdout.split()
    assert "ogcore" in loaded and OPTIONAL.isdisjoint(loaded)


@pytest.mark.parametrize(
    ("module", "extra", "use"),
    [
        ("codac", "codac", "import ogcore.interop.codac"),
        ("pyomo", "pyomo", "import ogcore.interop.pyomo"),
        ("sympy", "sympy", "import ogcore.interop.sympy"),
        ("matplotlib", "plot", "og.solve(og.System('x = 1', {'x': (0, 2)})).plot()"),
        ("distributed", "dask", "ogcore.cli.main(['solve', 'x = 1', 'x=0:2', '--scheduler', 'tcp://127.0.0.1:1'])"),
    ],
)
def test_a_missing_one_says_what_to_install(module, extra, use):
    program = f"import sys; sys.modules[{module!r}] = None; import ogcore as og, ogcore.cli; {use}"
    assert f'pip install ".[{extra}]"' in python(program).stderr
