"""The figure behind --plot. It is drawn without pyplot, so it needs no display."""

import errno
import os
from typing import Any

from ogcore._errors import require
from ogcore.formats.source import quoted


def figure_for(path: str) -> Any:
    """A new figure. What would keep it from being saved at `path` is found now, before any long computation."""
    figure = require("matplotlib.figure", "plot").Figure(layout="constrained")
    if os.path.splitext(path)[1][1:].lower() not in ("png", "svg", "pdf", "eps", "ps", "jpg", "jpeg", "webp"):
        raise ValueError(f"the plot's file needs a suffix such as .png, .svg or .pdf, unlike {quoted(path)}")
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise FileNotFoundError(errno.ENOENT, "the plot's folder does not exist", path)
    return figure
