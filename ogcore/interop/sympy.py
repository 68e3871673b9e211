"""SymPy expressions as ours. `Function` and `System` convert them unasked, so the work is done in `formats`."""

from ogcore.formats.sympy import from_sympy

__all__ = ["from_sympy"]
