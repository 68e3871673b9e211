"""INFINITY and NAN do not follow the rounding mode, though in MSVC's headers they do."""

import re
import shutil
import subprocess

import pytest

from support.shared import CHECKOUT

PACKAGE = CHECKOUT / "ogcore"
HEADER = PACKAGE / "machine" / "_rounding.h"

# `huge` is volatile, so that the product is made at run time, as under /fp:strict.
PROGRAM = """
#include <math.h>
static volatile double huge = 1e300;
#undef INFINITY
#undef NAN
#define INFINITY ((float)(huge * huge))
#define NAN (-(float)(INFINITY * 0.0F))
#include "machine/_rounding.h"

int main(void) {
    fesetround(FE_DOWNWARD);
    volatile double infinity = INFINITY, nan = NAN;
    return !(isinf(infinity) && infinity > 0 && isnan(nan));
}
"""


def sources_of(module):
    """The files that go into the C of a module."""
    found, pending = set(), [module, module.with_suffix(".pxd")]
    while pending:
        path = pending.pop().resolve()
        if path not in found and path.is_file():
            found.add(path)
            text = path.read_text(encoding="utf-8")
            for name in re.findall(r"from (ogcore[\w.]*) cimport", text):
                pending.append(CHECKOUT / f"{name.replace('.', '/')}.pxd")
            for name in re.findall(r'(?:include|extern from) "(.*?)"', text):
                pending += [path.parent / name, PACKAGE / name]
    return found


def test_every_module_that_names_them_includes_the_header():
    checked = 0
    for module in PACKAGE.rglob("*.pyx"):
        sources = sources_of(module)
        if any(re.search(r"\b(INFINITY|NAN)\b", path.read_text(encoding="utf-8")) for path in sources):
            assert HEADER.resolve() in sources, module
            checked += 1
    assert checked > 10


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler named cc")
def test_the_header_replaces_definitions_that_follow_the_mode(tmp_path):
    (tmp_path / "main.c").write_text(PROGRAM)
    subprocess.run(["cc", "-frounding-math", f"-I{PACKAGE}", "main.c", "-o", "main", "-lm"], cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "main"]).returncode == 0
