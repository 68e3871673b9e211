"""The picture of `ogcore enclose --plot`: each method's enclosure beside sampled values of the function."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ogcore.model._function import Function
from ogcore.plots._axes import FAR, PLAIN, finite_side, shortened, view_of
from ogcore.values._boxes import Bounds
from ogcore.values._interval_type import Interval

MOST_SAMPLES = 2000
SAMPLED, ENCLOSED, GROUPED = "#e69f00", "#8fa6b8", "#0072b2"

Panel = tuple[str, Function, Mapping[str, Interval]]  # a title, a function, and its enclosures by method


def plot_enclosures(figure: Any, panels: Sequence[Panel], box: Bounds) -> None:
    """One row for each function: its curve if it has one variable, and its enclosures."""
    has_curve = len(box) == 1
    heights = [max(2.4 if has_curve else 1.4, 1.0 + 0.2 * len(enclosures)) for _, _, enclosures in panels]
    figure.set_size_inches(9 if has_curve else 7, sum(heights))
    rows = figure.subfigures(len(panels), squeeze=False, height_ratios=heights)[:, 0]
    points = _sample_points(box)
    for row, (title, function, enclosures) in zip(rows, panels, strict=True):
        row.suptitle(shortened(title), fontsize=11, **PLAIN)
        values = _values(function, points)
        axes = row.subplots(1, 1 + has_curve, squeeze=False)[0]
        _draw_bars(axes[-1], enclosures, values)
        if has_curve:
            _draw_curve(axes[0], function, points[:, 0], values, enclosures)


def _sample_points(box: Bounds) -> Bounds:
    """Evenly spaced for one variable. For more, seeded random points, a quarter of them corners."""
    sides = np.array([finite_side(lo, hi) for lo, hi in box.tolist()]).reshape(-1, 2)
    count = max(20, min(MOST_SAMPLES, 2_000_000 // max(1, len(box))))
    if len(box) == 1:
        shares = np.linspace(0, 1, count + 1)[:, None]
    else:
        shares = np.random.default_rng(0).random((count, len(box)))
        shares[: count // 4] = shares[: count // 4].round()
    with np.errstate(over="ignore"):
        points: Bounds = np.clip(sides[:, 0] * (1 - shares) + sides[:, 1] * shares, sides[:, 0], sides[:, 1])
    return points


def _values(function: Function, points: Bounds) -> Bounds:
    """NaN where f is undefined or out of reach."""
    enclosures = function.enclose_many(np.stack([points, points], axis=-1), "natural")
    values: Bounds = np.where(np.abs(enclosures) < FAR, enclosures, np.nan).mean(axis=1)
    return values


def _draw_bars(ax: Any, enclosures: Mapping[str, Interval], values: Bounds) -> None:
    values = values[~np.isnan(values)]
    ends = np.array([tuple(enclosure) for enclosure in enclosures.values()]).ravel()
    left, right = view_of(np.concatenate([values, ends]))
    for row, (method, (lo, hi)) in enumerate(enclosures.items(), 1):
        colour = GROUPED if method == "og" else ENCLOSED
        if not np.isnan(lo):
            shown = np.clip([lo, hi], left, right)
            ax.plot(shown, [row, row], color=colour, linewidth=7, solid_capstyle="butt")
            for end, marker in zip(shown, ("<" if lo < left else "|", ">" if hi > right else "|"), strict=True):
                ax.plot(end, row, marker, color=colour, markersize=9, clip_on=False)
    if len(values):
        ax.axvspan(values.min(), values.max(), color=SAMPLED, alpha=0.15, linewidth=0)
        ax.plot(values, np.zeros_like(values), "|", color=SAMPLED, markersize=7, rasterized=True)
    ax.set_xlim(left, right)
    ax.set_ylim(len(enclosures) + 0.7, -0.7)
    rows = range(len(enclosures) + 1)
    ax.set_yticks(rows, ["sampled values", *enclosures], fontsize=9)
    sampled = f"{values.min():.4g} to {values.max():.4g}" if len(values) else "none"
    figures = ax.secondary_yaxis("right")
    figures.set_yticks(rows, [sampled, *(f"{enclosure:.5}" for enclosure in enclosures.values())], fontsize=9)
    figures.tick_params(length=0, pad=7)
    ax.tick_params(axis="y", length=0, pad=7)


def _draw_curve(ax: Any, function: Function, xs: Bounds, values: Bounds, enclosures: Mapping[str, Interval]) -> None:
    """The line is broken wherever f may jump between two samples."""
    ax.set_xlim(view_of(xs))
    drawn = np.where(np.abs(xs) < FAR, xs, np.nan)
    breaks = [i for i in range(1, len(xs)) if not function.is_continuous([sorted(xs[i - 1 : i + 1].tolist())])]
    ax.plot(np.insert(drawn, breaks, np.nan), np.insert(values, breaks, np.nan), color=SAMPLED, linewidth=2)
    if xs[0] == xs[-1] or len(breaks) > len(xs) // 2:
        ax.plot(drawn, values, ".", color=SAMPLED, markersize=3)

    bounds = {method: enclosures[method] for method in ("natural", "og") if method in enclosures} or enclosures
    ends = np.array([tuple(enclosure) for enclosure in bounds.values()]).ravel()
    seen = values[~np.isnan(values)]
    if len(seen) and np.isinf(ends).any():  # the values beside a pole would flatten the rest
        seen = np.quantile(seen, [0.02, 0.98])
    ax.set_ylim(view_of(np.concatenate([seen, ends])))
    for method, enclosure in bounds.items():
        for i, end in enumerate(end for end in enclosure if abs(end) < FAR):
            colour = GROUPED if method == "og" else ENCLOSED
            ax.axhline(end, color=colour, linestyle="--", linewidth=1.2, label=None if i else method)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize=9, loc="best")
    ax.set_xlabel(shortened(function.variables[0]), **PLAIN)
