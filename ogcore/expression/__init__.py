"""Formulas and constraints as graphs, and the functions that build them."""

from ogcore.expression import _pickles  # noqa: F401  (it registers the stored forms)
