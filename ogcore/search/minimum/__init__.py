"""`minimize` and `maximize`, above the compiled branch and bound. They share their crews and files with `solve`.

`entry` has `statement` turn SciPy's arguments into a `task`. Then it deals the waiting boxes of an `account` to a crew,
and books what comes back. The answer is an `optimum`, whose contents and stored form are in `record`.
"""

from ogcore.search.minimum.entry import maximize, minimize
from ogcore.search.minimum.optimum import Optimum

__all__ = ["Optimum", "maximize", "minimize"]
