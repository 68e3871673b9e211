"""Each operation on intervals, with all its rules, and the table of their names."""

from ogcore.operations import _self_check  # noqa: F401  (no bound is computed before it has passed)
