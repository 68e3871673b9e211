"""Which copies of the kernels may run here."""

import os
from functools import cache
from importlib.util import find_spec

from ogcore.machine._rounding import widest_lanes

BATCH_KERNELS = {1: "ogcore.enclosure._rows", 4: "ogcore.enclosure._rows_avx2", 8: "ogcore.enclosure._rows_avx512"}


@cache
def _widest_built() -> int:
    """A build for several processors at once, such as macOS's universal2, has no vector modules."""
    return max(lanes for lanes, module in BATCH_KERNELS.items() if lanes <= widest_lanes() and find_spec(module))


def usable_lanes(strict: bool = True) -> int:
    """The widest kernel that this CPU runs, within the cap that OGCORE_LANES may set.

    At import a bad cap is not `strict`ly refused, since the command line could not yet catch the error.
    """
    cap = os.environ.get("OGCORE_LANES") or "8"
    if cap in ("1", "4", "8"):
        return min(_widest_built(), int(cap))
    if strict:
        raise ValueError(f"OGCORE_LANES must be 1, 4 or 8, not {cap!r}")
    return 1
