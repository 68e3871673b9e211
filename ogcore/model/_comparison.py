"""Comparing a traced function, run on floats, with its formula. It is a net for what tracing misreads, and no proof."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import partial
from numbers import Real
from operator import ne
from types import GeneratorType
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ogcore.expression._expr import Expr
from ogcore.expression._notes import NOTES, Notes
from ogcore.machine._rounding import default_mode
from ogcore.model._ambiguity import warn_of_ambiguity
from ogcore.model._at_points import PointForm, State
from ogcore.model._running import flattened
from ogcore.model._sample import centres, sample
from ogcore.model._tracing import Call, Places
from ogcore.values._boxes import Bounds
from ogcore.values._interval_type import Interval

Floats: TypeAlias = NDArray[np.float64]

# The error allowed to each operation, relative to its operands. It is 2^17 roundings, for long sums and for libm.
ERROR = 2.0**-36
TINY = 1e-305  # and for what underflows
SAMPLE_POINTS, ANSWER_POINTS = 7, 256  # at most
WORK = 20_000  # operations, over the points of a sample. A large formula has its cases side by side, and needs fewer.
_LAZY = (GeneratorType, map)
CAUSES = (
    "It must depend on its arguments alone, and treat an expression as it does a float: it may not draw random "
    "numbers, keep state or test types. check=False leaves this comparison out"
)


class Trace(NamedTuple):
    """What a call gave on the variables `own`, which stand at their `places`."""

    call: Call
    items: list[Any]
    notes: Notes
    places: dict[str, int]
    own: list[Expr]
    form: PointForm


class Comparison:
    """`again` makes a new trace of the same call. `box` has a side for each variable, or is None without a domain."""

    def __init__(self, trace: Trace, again: Callable[[], Trace], box: Bounds | None) -> None:
        self.trace, self._again, self._box = trace, again, box
        self._has_warned = False

    def at_sample(self) -> None:
        """Raises ValueError at a point where the two clearly differ."""
        box = np.full((len(self.trace.own), 2), (-np.inf, np.inf)) if self._box is None else self._box
        self._at(sample(box, self._affordable(WORK, SAMPLE_POINTS)))

    def at_boxes(self, names: Sequence[str], boxes: Bounds, is_sampled: bool = False) -> None:
        """At their centres, or at a sample of the first. A function that has been changed since its trace is let be."""
        places = self.trace.places
        if len(names) != len(places) or any(map(ne, names, places)):
            columns = {name: column for column, name in enumerate(names)}
            if not places.keys() <= columns.keys():
                return
            boxes = boxes[:, [columns[name] for name in places]]
        if is_sampled:
            points = sample(boxes[0], self._affordable(WORK, SAMPLE_POINTS))
        else:
            points = centres(boxes, self._affordable(50 * WORK, ANSWER_POINTS))
        try:
            self._at(points)
        except ValueError:
            try:
                fresh = self._again()
            except Exception:
                return
            Comparison(fresh, self._again, self._box)._at(points)

    def at_points(self, names: Sequence[str], points: Sequence[Floats]) -> None:
        if points:
            self.at_boxes(names, np.array(points)[..., None].repeat(2, axis=2))

    def _affordable(self, work: int, most: int) -> int:
        return min(max(work // len(self.trace.form), 2), most)

    def _at(self, points: Floats) -> None:
        call, form = self.trace.call, self.trace.form
        restore = _snapshot([*call.positional, *call.named.values(), *_bound_to(call.function)])
        token = NOTES.set(None)
        try:
            with default_mode(), np.errstate(all="ignore"):
                for point in points:
                    positional, named = call.arguments(point)
                    try:
                        result = call.function(*positional, **named)
                        result = list(result) if type(result) in _LAZY else result
                    except Exception:
                        restore()
                        continue
                    if not form.clears(point, result):
                        self._look_closer(point, result)
        finally:
            NOTES.reset(token)

    def _look_closer(self, point: Floats, result: Any) -> None:
        if (found := _ends(result)) is None:
            return
        if len(found) != len(self.trace.items):
            counts = f"it returns {len(found)} values on floats, but {len(self.trace.items)} on expressions"
            raise ValueError(f"{self._heading(point)} {counts}. {CAUSES}")
        lo, hi, states = self.trace.form.enclose(point)
        if not _differing(found, lo, hi, states).any():
            return
        lo, hi, states = _lenient(self.trace, point).enclose(point)
        differing = _differing(found, lo, hi, states) & ((self._box is not None) | (states == State.ENCLOSED))
        for index in sorted(np.flatnonzero(differing).tolist(), key=states.__getitem__)[:1]:
            which = "it" if len(found) == 1 else f"its value {index}"
            value = found[index, 0] if found[index, 0] == found[index, 1] else Interval(*found[index])
            told = f"{self._heading(point)} {which} is {value} on floats, but"
            if states[index] == State.ENCLOSED:
                raise ValueError(f"{told} {_shown(lo[index], hi[index])} by the formula. {CAUSES}")
            if states[index] == State.UNDEFINED:
                raise ValueError(f"{told} the formula is undefined there: it drops a NaN or an infinity. {CAUSES}")
            if not self._has_warned:
                self._has_warned = True
                warn_of_ambiguity(
                    f"{told} only by way of a NaN, as in a comparison. The formula is undefined at such points, and "
                    "they are skipped. Test the domain first, as in (x > 0) & (np.log(x) < 1)"
                )

    def _heading(self, point: Floats) -> str:
        function = self.trace.call.function
        pairs = [f"{name} = {value!r}" for name, value in zip(self.trace.places, point[:8].tolist(), strict=False)]
        place = ", ".join(pairs) + ", ..." * (len(point) > 8)
        name = getattr(function, "__name__", type(function).__name__)
        return f"the function {name} differs from the formula that was traced from it: at {place or 'any point'}"


def _shown(lo: float, hi: float) -> str:
    middle = lo / 2 + hi / 2
    return f"{float(f'{middle:.10g}')}" if hi - lo <= 1e-6 * abs(middle) else f"in {Interval(lo, hi):.10}"


def _ends(result: Any) -> Floats | None:
    """The lower and the upper end of each item, and NaN for what is no number. None if no item is one."""
    try:
        items = list(flattened(result))
    except Exception:  # masked, or complex, or from an iterator
        return None
    ends = np.full((len(items), 2), np.nan)
    for row, item in zip(ends, items, strict=True):
        if isinstance(item, Interval):
            row[:] = item.lo, item.hi
        elif isinstance(item, Real | Decimal | np.bool_):
            with suppress(OverflowError):
                row[:] = float(item)
    return ends if np.isfinite(ends).any() else None


def _differing(found: Floats, lo: Floats, hi: Floats, states: NDArray[np.uint8]) -> NDArray[np.bool_]:
    meets = (found[:, 0] <= hi) & (lo <= found[:, 1])
    differing: NDArray[np.bool_] = np.isfinite(found).all(axis=1) & (states != State.UNKNOWN) & ~meets
    return differing


def _lenient(trace: Trace, point: Floats) -> PointForm:
    """The formula with all that the trace has noted about errors. It is too slow to be the first test."""
    notes = trace.notes
    coarsest = np.finfo(notes.coarsest)
    error, tiny = max(ERROR, 8 * float(coarsest.eps)), max(TINY, float(coarsest.tiny))
    allowed = trace.places, trace.own, error, tiny, trace.form.has_parameters
    unfolded = {key: Expr(op, operands) for key, (_, op, operands) in notes.unfolded.items()}
    slack = dict.fromkeys(map(id, notes.signed), 1e-300)
    groups = [np.asarray(part, object) for pair in (*notes.solved, *notes.determinants) for part in pair]
    lo, hi, _ = PointForm((a for part in groups for a in part.flat), *allowed).enclose(point)
    parts = iter(np.split(lo / 2 + hi / 2, np.cumsum([part.size for part in groups])))
    for matrix, results in notes.solved:  # LAPACK's error is small only beside the largest of them
        condition = _condition_number(next(parts).reshape(matrix.shape))
        radius = error * condition * np.abs(next(parts)).max(initial=0)
        slack |= dict.fromkeys(map(id, results.flat), radius if radius >= 0 else np.inf)
    for matrix, result in notes.determinants:  # by Hadamard's bound
        radius = error * np.prod(np.linalg.norm(next(parts).reshape(matrix.shape), axis=1))
        slack[id(result)], _ = radius if radius >= 0 else np.inf, next(parts)
    slack |= {id(unfolded[key]): radius for key, radius in slack.items() if key in unfolded}
    return PointForm(trace.items, *allowed, unfolded, slack)


def _condition_number(matrix: Floats) -> float:
    return float(np.linalg.cond(matrix, 1)) if matrix.size and np.isfinite(matrix).all() else np.inf


def _bound_to(function: Any) -> list[Any]:
    return [*function.args, *function.keywords.values()] if isinstance(function, partial) else []


def _snapshot(arguments: list[Any]) -> Callable[[], None]:
    """What puts the arrays, lists and dictionaries among them back, since a run that fails may leave them changed."""
    saved: list[tuple[Any, Any]] = []
    seen: set[int] = set()
    while arguments:
        value = arguments.pop()
        if type(value) is Places or id(value) in seen:
            continue
        seen.add(id(value))
        if type(value) in (list, dict) or (type(value) is np.ndarray and value.flags.writeable):
            saved.append((value, value.copy()))
        if isinstance(value, list | tuple | dict):
            items = value.values() if isinstance(value, dict) else value
            arguments += () if {int, float}.issuperset(map(type, items)) else filter(_is_holder, items)

    def restore() -> None:
        for value, copy in saved:
            if isinstance(value, dict):
                value.clear()
                value.update(copy)
            else:
                value[... if isinstance(value, np.ndarray) else slice(None)] = copy

    return restore


def _is_holder(value: object) -> bool:
    return isinstance(value, list | tuple | dict | np.ndarray)
