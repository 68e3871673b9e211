"""Formulas and constraints as graphs, and the functions that build them."""

from ogcore.expression import _arrays, _pickles  # noqa: F401  (they give expressions their NumPy and stored forms)
