"""A result of `ogcore solve` as text or as JSON."""

from typing import Any

import numpy as np

from ogcore import Result
from ogcore.cli.output import inward_text, json_box, json_interval
from ogcore.values._boxes import Bounds
from ogcore.values._printing import interval_text

MOST_LISTED = 10  # of the boxes that are not solutions; those of a curve would fill the screen many times
WIDEST_LINE = 120

_STOPS = {
    "timeout": "stopped by the timeout",
    "max_solutions": "stopped at the number of solutions asked for",
    "max_boxes": "stopped at the limit of {max_boxes} stored boxes. The solutions may form a curve or a region: "
    "choose a coarser --precision, or raise --max-boxes",
    "interrupted": "interrupted",
    "error": "stopped by an error",
}


def print_summary(result: Result, max_boxes: int, checkpoint: str | None) -> None:
    """The boxes come first, so that the verdict is what stays on the screen."""
    _print_boxes("solution", result.solutions, result.variables)
    for kind, boxes in (("inner", result.inner), ("undecided", result.undecided)):
        _print_boxes(kind, boxes[:MOST_LISTED], result.variables)
        if len(boxes) > MOST_LISTED:
            print(f"... and {_counted(len(boxes) - MOST_LISTED, f'more {kind} box')}; --json gives them all")
    counts = [_counted(len(result.solutions), "certified solution")]
    others = {"inner": result.inner, "undecided": result.undecided, "pending": result.pending}
    counts += [_counted(len(boxes), f"{kind} box") for kind, boxes in others.items() if len(boxes)]
    print(f"{', '.join(counts)} ({_counted(result.nodes, 'node')}, {result.seconds:.3f} s)")
    if len(result.inner):
        print(f"The solutions' volume is in {result.volume:.6}.")
    if not result.complete:
        print(f"The search is incomplete: {_STOPS[result.reason].format(max_boxes=max_boxes)}.")
        if checkpoint is not None:
            print(f"It can resume from --checkpoint {checkpoint}")
    elif len(result.undecided):
        print("The search is complete. An undecided box may hold any number of solutions, or none.")
    else:
        found = len(result.solutions) or len(result.inner)
        print(f"The search is complete: there is no {'other ' if found else ''}solution in the box.")


def as_json(result: Result) -> dict[str, Any]:
    return {
        "variables": result.variables,
        "box": json_box(result.box),
        "precision": result.precision,
        "complete": result.complete,
        "reason": result.reason,
        "nodes": result.nodes,
        "og_calls": result.og_calls,
        "seconds": result.seconds,
        "hull": None if (hull := result.hull) is None else json_box(hull),
        "volume": json_interval(result.volume),
        **{kind: _json_boxes(getattr(result, kind)) for kind in ("solutions", "inner", "undecided", "pending")},
    }


def _json_boxes(boxes: Bounds) -> list[Any]:
    listed: list[Any] = boxes.tolist()
    for index in np.flatnonzero(np.isinf(boxes).any(axis=(1, 2))):
        listed[index] = json_box(listed[index])
    return listed


def _print_boxes(kind: str, boxes: Bounds, variables: tuple[str, ...]) -> None:
    """A box takes one line if all of them fit, and otherwise one for each variable."""
    width = max(map(len, variables))
    text = inward_text if kind == "inner" else interval_text
    texts = [[text(lo, hi) for lo, hi in box] for box in boxes.tolist()]
    lines = [
        f"{kind} {number}: " + ", ".join(f"{name} in {side}" for name, side in zip(variables, sides, strict=True))
        for number, sides in enumerate(texts, 1)
    ]
    if any(len(line) > WIDEST_LINE for line in lines):
        lines = [
            f"{kind} {number}:"
            + "".join(f"\n  {name:{width}} in {side}" for name, side in zip(variables, sides, strict=True))
            for number, sides in enumerate(texts, 1)
        ]
    for line in lines:
        print(line)


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 'es' if noun.endswith('x') else 's'}"
