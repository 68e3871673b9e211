"""Modules that have moved, but whose paths stand in pickles that a release wrote."""

import sys
from importlib import import_module
from types import ModuleType

# The path that was released, and today's.
MOVED = {
    "ogcore._expr": "ogcore.expression._expr",
    "ogcore._function": "ogcore.model._function",
    "ogcore._grouping": "ogcore.enclosure._grouping",
    "ogcore._interval_type": "ogcore.values._interval_type",
    **{
        f"ogcore.solver.{name}": f"ogcore.contractors.{name}"
        for name in ("_acid", "_box_consistency", "_contractor", "_hc4", "_mohc", "_newton", "_three_bcid")
    },
}


def keep_resolving() -> None:
    """The import system looks in `sys.modules` once it has imported the package, and so finds these."""
    solver = ModuleType("ogcore.solver")
    solver.__path__ = []
    for path, module in [(solver.__name__, solver), *((path, import_module(new)) for path, new in MOVED.items())]:
        parent, _, name = path.rpartition(".")
        sys.modules[path] = module
        setattr(sys.modules[parent], name, module)
