"""np.piecewise. On floats each function gets the elements that its condition picks: here, unknown ones."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ogcore.expression._expr import Expr
from ogcore.expression._operands import Objects, array_dtype, cast_all, conditions, each, objects, values
from ogcore.expression._refusals import refusal
from ogcore.expression._ufuncs import choose, run

NOT_ELEMENTWISE = (
    "a function in np.piecewise must treat each element by itself, since which ones it gets depends on the unknowns. "
    "Write np.where, and np.sum(..., where=...) for a sum over the chosen ones"
)


def piecewise(adopt: Callable[[Objects], Any], x: Any, condlist: Any, funclist: Any, *rest: Any, **named: Any) -> Any:
    """The last condition that holds decides. `adopt` makes the arrays that the functions get."""
    points = objects(x)
    listed = objects(condlist)
    listed = listed[None] if listed.ndim < (2 if points.ndim else 1) else listed
    if len(funclist) == len(listed) + 1:
        none = run(np.logical_not, "__call__", [run(np.logical_or, "reduce", [listed], {})], {})
        listed = objects([*listed, none])
    if len(funclist) != len(listed):
        raise ValueError(f"with {len(listed)} conditions, {len(listed)} or {len(listed) + 1} functions are expected")
    if listed.shape[1:] != points.shape:
        raise refusal(f"np.piecewise needs conditions of the shape of x, {points.shape}, not {listed.shape[1:]}")
    flat, dtype = points.ravel(), array_dtype(x)
    result = np.zeros(flat.shape, object)
    for given, piece in zip(listed.reshape(len(listed), -1), funclist, strict=True):
        holds = conditions(given)
        are_fixed = all(condition.expr.known is not None for condition in holds)
        picked = each(lambda c: choose(c, True, False), holds).astype(bool) if are_fixed else np.ones(len(flat), bool)
        if not picked.any():
            continue

        found = _applied(piece, adopt(flat[picked]), rest, named)
        if not are_fixed and callable(piece) and len(flat) > 1:
            alone = [_applied(piece, adopt(flat[[i]]), rest, named) for i in range(len(flat))]
            if any(part.size != 1 for part in alone) or not _are_equal(found, [part.flat[0] for part in alone]):
                raise refusal(NOT_ELEMENTWISE)
        elif not are_fixed and found.size != 1:
            raise refusal(NOT_ELEMENTWISE)
        result[picked] = each(choose, holds[picked], found, result[picked])
    return cast_all(result, dtype).reshape(points.shape)


def _applied(piece: Any, part: Any, rest: tuple[Any, ...], named: dict[str, Any]) -> Objects:
    return values(piece(part, *rest, **named) if callable(piece) else piece)


def _are_equal(together: Objects, alone: list[Expr]) -> bool:
    """Whether they are written alike."""
    seen = set()
    waiting = list(zip(np.broadcast_to(together, len(alone)), alone, strict=True))
    while waiting:
        a, b = waiting.pop()
        if a is b or (id(a), id(b)) in seen:
            continue
        if a.op != b.op or a.value != b.value:
            return False
        seen.add((id(a), id(b)))
        waiting += zip(a.args, b.args, strict=True)
    return True
