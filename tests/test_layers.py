"""Imports and cimports run one way: down the layers of docs/architecture.md, and never in a circle of files."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "ogcore"
SOURCES = [path for path in sorted(PACKAGE.rglob("*")) if path.suffix in (".py", ".pyi", ".pyx", ".pxd", ".pxi")]

LAYERS = [
    "_compiled _errors _include _stored",
    "machine",
    "_interval",
    "operations",
    "values",
    "expression",
    "formats",
    "tape",
    "_og _known",
    "enclosure",
    "model",
    "plots",
    "contractors",
    "branching",
    "search",
    "_former_paths",
    "__init__",
    "capi.pxd",
    "_capi",
    "capi",
    "interop",
    "cli",
    "__main__",
]
RANKS = {name: rank for rank, names in enumerate(LAYERS) for name in names.split()}

IMPORT = re.compile(
    r"""^\s*from\s+(?P<base>ogcore[\w.]*)\s+(?P<c>c?)import\s+(?P<names>\([^)]*\)|.*)
    | ^\s*c?import\s+(?P<whole>ogcore[\w.]*)
    | import_module\("(?P<named>ogcore[\w.]*)"
    | ^include\s+"(?P<included>[^"]+)"
    """,
    re.MULTILINE | re.VERBOSE,
)


def module_of(path):
    """A module's .pyx, .pxd and stub count as one file. The C API's declarations are apart from its Python face."""
    name = path.relative_to(PACKAGE).as_posix()
    return name if name == "capi.pxd" else name.rpartition(".")[0]


MODULES = set(map(module_of, SOURCES))


def resolved(dotted):
    name = "/".join(dotted.split(".")[1:])
    return next((found for found in (name, f"{name}/__init__".lstrip("/")) if found in MODULES), None)


def imported_by(path):
    for match in IMPORT.finditer(path.read_text(encoding="utf-8")):
        if match["included"]:
            yield module_of((path.parent / match["included"]).resolve())
        elif match["base"] == "ogcore.capi" and match["c"]:
            yield "capi.pxd"
        elif match["base"]:
            for name in re.sub(r"#.*|[()]", "", match["names"]).split(","):
                if name.strip():
                    yield resolved(f"{match['base']}.{name.split()[0]}") or resolved(match["base"])
        else:
            yield resolved(match["whole"] or match["named"])


@pytest.fixture(scope="module")
def imports():
    found = {module: set() for module in MODULES}
    for path in SOURCES:
        found[module_of(path)].update(set(imported_by(path)) - {module_of(path)})
    assert not [module for module, used in found.items() if None in used], "these import a module that does not exist"
    assert "tape/_sweeps" in found["_og"]
    return found


def test_each_layer_imports_only_from_those_before_it(imports):
    def rank(module):
        return RANKS[module.partition("/")[0]]

    assert [(user, used) for user in imports for used in imports[user] if rank(used) > rank(user)] == []


def test_no_files_import_each_other_in_a_circle(imports):
    assert len(list(TopologicalSorter(imports).static_order())) == len(MODULES)


def test_few_files_stand_at_the_top():
    assert len([path for path in SOURCES if path.parent == PACKAGE] + ["py.typed"]) <= 20
