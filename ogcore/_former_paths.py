"""Modules that have moved, but whose paths stand in pickles that a release wrote."""

import sys
from collections.abc import Mapping
from types import ModuleType

from ogcore.values._interval_type import _unpickle

# What a pickle may look up in each.
NAMES = {
    "_expr": "Constraint variables",
    "_function": "Function",
    "_grouping": "Grouping occurrence_grouping",
    "_interval_type": "Interval _unpickle",
    "solver": "",
    "solver._acid": "ACID",
    "solver._box_consistency": "BoxConsistency",
    "solver._contractor": "Contractor",
    "solver._hc4": "HC4",
    "solver._mohc": "Mohc",
    "solver._newton": "Newton",
    "solver._three_bcid": "ThreeBCID",
}


def keep_resolving(public: Mapping[str, object]) -> None:
    """The import system looks in `sys.modules` once it has imported the package, and so finds these."""
    known = {**public, "_unpickle": _unpickle}
    for path, names in NAMES.items():
        module = sys.modules[f"ogcore.{path}"] = ModuleType(f"ogcore.{path}")
        vars(module).update({name: known[name] for name in names.split()}, __path__=[])
        parent, _, name = module.__name__.rpartition(".")
        setattr(sys.modules[parent], name, module)
