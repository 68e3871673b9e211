"""Result.plot: the four kinds of box, projected on one or two variables."""

import numbers
from typing import Any

import numpy as np

from ogcore._errors import require
from ogcore.machine._rounding import default_mode
from ogcore.model._sources import name_of
from ogcore.plots._axes import PLAIN, shortened, view_of
from ogcore.values._boxes import Bounds

# From the back to the front: colour, and the marker for a box that is too small to see.
KINDS = {
    "pending": ("#b0b0b0", "s"),
    "inner": ("#56b4e9", "s"),
    "undecided": ("#e69f00", "D"),
    "solutions": ("#00694c", "o"),
}
MOST_OUTLINED = 20_000  # more boxes of a kind become one image
MOST_MARKED = 300  # more small boxes of a kind trace a curve, which large markers would blot out
PIXELS = 600
BLUR = 1e-6  # of their size: boxes within so little of each other are drawn as one point
SMALL = 1 / 150  # of the view


def plot_result(result: Any, x: Any = None, y: Any = None, ax: Any = None) -> Any:
    """Draw on `ax`, or on a new figure, and return the axes. `x` and `y` are variables, names or places."""
    places = _places(result.variables, x, y)
    with default_mode():
        if ax is None:
            ax = require("matplotlib.pyplot", "plot").figure(layout="constrained").add_subplot()
        kinds = {kind: getattr(result, kind)[:, places] for kind in KINDS}
        shown = np.concatenate(list(kinds.values())) if any(map(len, kinds.values())) else result.box[None, places]
        view = [view_of(shown[:, axis], result.box[place], BLUR) for axis, place in enumerate(places)]
        if len(places) == 1:  # each kind gets a row of its own
            view.append((-0.6, len(KINDS) - 0.4))
            for row, (kind, boxes) in enumerate(kinds.items()):
                kinds[kind] = np.concatenate([boxes, np.broadcast_to([row - 0.2, row + 0.2], boxes.shape)], axis=1)
            ax.set_yticks(range(len(KINDS)), list(KINDS))
        else:
            ax.set_ylabel(shortened(result.variables[places[1]]), **PLAIN)
        ax.set_xlabel(shortened(result.variables[places[0]]), **PLAIN)

        for kind, boxes in kinds.items():
            if len(boxes):
                _draw(ax, kind, boxes, np.array(view), len(places))
        ax.set_xlim(view[0])
        ax.set_ylim(view[1])
        if any(map(len, kinds.values())):
            ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False, columnspacing=1, fontsize=9)
        else:
            ax.text(0.5, 0.5, "no solution", transform=ax.transAxes, ha="center", va="center")
    return ax


def _places(variables: tuple[str, ...], x: Any, y: Any) -> list[int]:
    """An axis that is not chosen gets the first variable that is still free."""
    if not variables:
        raise ValueError("a system without variables cannot be drawn")
    chosen = [None if item is None else _place(variables, item) for item in (x, y)]
    free = [place for place in range(min(2, len(variables))) if place not in chosen]
    return [free.pop(0) if place is None else place for place in chosen if place is not None or free]


def _place(variables: tuple[str, ...], item: Any) -> int:
    if isinstance(item, numbers.Integral):
        if not -len(variables) <= int(item) < len(variables):
            raise ValueError(f"there is no variable number {item}: they count from 0 to {len(variables) - 1}")
        return int(item) % len(variables)
    if (name := name_of(item)) not in variables:
        raise ValueError(f"unknown variable {name!r}: choose from {shortened(', '.join(variables))}")
    return variables.index(name)


def _draw(ax: Any, kind: str, boxes: Bounds, view: Bounds, axes: int) -> None:
    colour, marker = KINDS[kind]
    layer = 1 + list(KINDS).index(kind)
    boxes = np.clip(boxes, view[:, :1], view[:, 1:])
    shares = (boxes - view[:, :1]) / (view[:, 1:] - view[:, :1])
    small = (shares[:, :axes, 1] - shares[:, :axes, 0] < SMALL).all(axis=1)
    count = int(np.count_nonzero(small))
    # Among visible boxes of their kind, small ones are the fringe of a region and not points of interest.
    marked = small & (kind == "solutions" or (count <= MOST_OUTLINED and (kind == "undecided" or count == len(boxes))))

    if marked.any():
        _, distinct = np.unique(np.round(shares[marked].mean(axis=2) * PIXELS) @ [1, PIXELS + 1], return_index=True)
        centres = boxes[marked][distinct].mean(axis=2)
        stand_out = len(centres) <= MOST_MARKED and (kind == "solutions" or len(boxes) - count <= max(count, 20))
        size = 28 if stand_out else 8 if kind == "solutions" else 3
        ax.scatter(*centres.T, s=size, color=colour, marker=marker, linewidths=0, zorder=layer)
    if np.count_nonzero(~marked) > MOST_OUTLINED:
        image = np.zeros((PIXELS, PIXELS, 4))
        image[..., :3], image[..., 3] = require("matplotlib.colors", "plot").to_rgb(colour), _covered(shares[~marked])
        ax.imshow(image, extent=view.ravel(), origin="lower", aspect="auto", zorder=layer)
    elif not marked.all():
        corners = boxes[~marked][:, [[0, 1]] * 4, [[0, 0], [1, 0], [1, 1], [0, 1]]]
        style = {"facecolors": colour + "90", "edgecolors": colour, "linewidths": 0.7, "zorder": layer}
        ax.add_collection(require("matplotlib.collections", "plot").PolyCollection(corners, **style))
    ax.plot([], [], marker, color=colour, label=f"{kind} ({len(boxes):,})")


def _covered(shares: Bounds) -> Any:
    """The pixels that some box touches: each adds +1 and -1 at its corners, and two running sums fill it in."""
    cells = np.minimum((shares * PIXELS).astype(np.intp), PIXELS - 1) + [0, 1]
    steps = np.zeros((PIXELS + 1) ** 2, np.intp)
    for row, column in ((0, 0), (0, 1), (1, 0), (1, 1)):
        corner = cells[:, 1, row] * (PIXELS + 1) + cells[:, 0, column]
        steps += np.bincount(corner, minlength=len(steps)) * (1 if row == column else -1)
    return steps.reshape(PIXELS + 1, -1).cumsum(axis=0).cumsum(axis=1)[:-1, :-1] > 0
