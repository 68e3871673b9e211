"""The ufuncs of NumPy and scipy.special, on expressions."""

import operator
import sys
from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import accumulate
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ogcore.expression._composites import exprel, log_of_sum, times_log
from ogcore.expression._dtypes import BOOL, dtype_of, truncated
from ogcore.expression._expr import Conjunction, Constraint, Expr, build, either, number, power, rational, select
from ogcore.expression._notes import note_precision
from ogcore.expression._operands import (
    ONE,
    ZERO,
    Objects,
    array_dtype,
    as_condition,
    as_value,
    cast,
    conditions,
    each,
    filled,
    is_condition,
    is_total,
    objects,
)
from ogcore.expression._refusals import NOT_A_NUMBER, refusal
from ogcore.expression._signed_zero import arctan2, copysign, rest
from ogcore.operations._table import spelled
from ogcore.values._numbers import COMPLEX


class Rule(NamedTuple):
    function: Callable[..., Any]
    operand: Callable[[Any], Any] = as_value  # converts each element first


def _bit(item: Any) -> Constraint:
    if not is_condition(item):
        raise refusal("&, | and ~ combine comparisons, each in its own parentheses: (x > 0) & (x < 1)")
    return as_condition(item)


def _differ(first: Constraint, second: Constraint) -> Constraint:
    return ~Constraint(as_value(first) - as_value(second), "==")


def _never_nan(expr: Expr) -> Expr:
    """For the functions that give a value where their operand has none."""
    if not is_total(expr):
        raise refusal("a test for NaN cannot be traced. Leave it out: points where a formula is undefined are skipped")
    return expr


def _bound(item: Any) -> Expr | float:
    """An operand that may be infinite, where that is a way to say that there is no bound."""
    return float(item) if isinstance(item, float | np.floating) and np.isinf(item) else as_value(item)


def _extremum(op: str, neutral: float, x: Any, y: Any) -> Expr:
    if isinstance(x, float) and x == neutral:
        return as_value(y)
    return as_value(x) if isinstance(y, float) and y == neutral else build(op, as_value(x), as_value(y))


_minimum, _maximum = partial(_extremum, "minimum", np.inf), partial(_extremum, "maximum", -np.inf)


def _reciprocal(item: Any) -> Expr:
    """Of an integer, it is an integer."""
    value = 1 / as_value(item)
    return value if dtype_of(item).kind == "f" else truncated(value)


def _from_table(way: Any) -> dict[str, Rule]:
    return {name: Rule(partial(build, operation.name)) for name, operation in spelled(way).items()}


NUMPY = {
    **_from_table("numpy"),
    "minimum": Rule(_minimum, _bound),
    "maximum": Rule(_maximum, _bound),
    "clip": Rule(lambda x, lo, hi: _minimum(_maximum(x, lo), hi), _bound),
    "fmin": Rule(lambda x, y: _minimum(_never_nan(x), _never_nan(y))),
    "fmax": Rule(lambda x, y: _maximum(_never_nan(x), _never_nan(y))),
    "power": Rule(power),
    "float_power": Rule(power),
    "positive": Rule(operator.pos),
    "conjugate": Rule(operator.pos),
    "real": Rule(operator.pos),  # from NumPy 2.5 on, the attributes real and imag call ufuncs
    "imag": Rule(lambda x: 0 * x),
    "square": Rule(lambda x: x**2),
    "reciprocal": Rule(_reciprocal, lambda item: item),
    "logaddexp": Rule(log_of_sum),
    "heaviside": Rule(lambda x, at_zero: select(x < 0, ZERO, select(x > 0, ONE, at_zero))),
    "copysign": Rule(copysign),
    "arctan2": Rule(arctan2),
    "trunc": Rule(truncated),
    "floor_divide": Rule(lambda x, y: build("floor", x / y)),
    "remainder": Rule(lambda x, y: rest(x, y, build("floor", x / y), y)),
    "fmod": Rule(lambda x, y: rest(x, y, truncated(x / y), x)),
    "equal": Rule(operator.eq),
    "not_equal": Rule(lambda x, y: ~(x == y)),
    "less_equal": Rule(operator.le),
    "less": Rule(operator.lt),
    "greater_equal": Rule(operator.ge),
    "greater": Rule(operator.gt),
    "logical_and": Rule(Conjunction, as_condition),
    "logical_or": Rule(either, as_condition),
    "logical_xor": Rule(_differ, as_condition),
    "logical_not": Rule(operator.invert, as_condition),
    "bitwise_and": Rule(Conjunction, _bit),
    "bitwise_or": Rule(either, _bit),
    "bitwise_xor": Rule(_differ, _bit),
    "invert": Rule(operator.invert, _bit),
}
SCIPY = {
    **_from_table("scipy"),
    "exp10": Rule(lambda x: 10**x),
    "logit": Rule(lambda x: -build("log", 1 / x - 1)),
    "log_expit": Rule(lambda x: -log_of_sum(ZERO, -x)),
    "ndtr": Rule(lambda x: build("erfc", -x / build("sqrt", number(2))) / 2),
    "entr": Rule(lambda x: -build("xlogx", x)),
    "xlogy": Rule(partial(times_log, "log")),
    "xlog1py": Rule(partial(times_log, "log1p")),
    "exprel": Rule(exprel),
}
# What these say of every real number.
FINITENESS = {np.isfinite: True, np.isnan: False, np.isinf: False}
# Options that say how to compute with numbers, and mean nothing for expressions.
IGNORED = ("casting", "order", "subok")


def rule_of(ufunc: np.ufunc) -> Rule:
    """Not by its name alone, which anyone's ufunc may have."""
    name = ufunc.__name__
    for module, rules in (("numpy._core.umath", NUMPY), ("numpy.core.umath", NUMPY), ("scipy.special", SCIPY)):
        if name in rules and getattr(sys.modules.get(module), "__dict__", {}).get(name) is ufunc:
            return rules[name]
    if ufunc.types == ["O" * ufunc.nin + "->O"]:  # from np.frompyfunc
        return Rule(lambda *items: ufunc(*(filled([item], (1,)) for item in items))[0], lambda item: item)
    raise refusal(f"the function {name} has no interval form here: write it with the functions of ogcore")


def check_dtype(dtype: Any, kinds: str = "fO") -> None:
    """An array of expressions stands for one of real numbers, whatever their precision."""
    if dtype is not None and (kind := np.dtype(dtype).kind) not in kinds:
        raise refusal(COMPLEX if kind == "c" else f"unknowns are real, and cannot become {np.dtype(dtype)}")
    if dtype is not None:
        note_precision(np.dtype(dtype))


def run(ufunc: np.ufunc, method: str, inputs: Sequence[Any], options: dict[str, Any]) -> Any:
    """The result as a plain array, of no dimensions if it is one value. `out` is read, but not written."""
    options = {name: value for name, value in options.items() if name not in IGNORED}
    (out,) = options.pop("out", (None,))[:1]
    if out is not None and not (isinstance(out, np.ndarray) and out.dtype.kind == "O"):
        raise refusal(NOT_A_NUMBER)
    if ufunc in FINITENESS and method == "__call__" and not options:
        return np.full(each(lambda item: _never_nan(as_value(item)), objects(inputs[0])).shape, FINITENESS[ufunc])
    rule = rule_of(ufunc)
    if (dtype := options.pop("dtype", None)) is not None:
        check_dtype(dtype, _kinds_for(rule, inputs))
    chosen = options.pop("where", True)
    if method == "reduce":
        return _reduced(ufunc, rule, objects(inputs[0]), chosen, **options)
    if method == "accumulate":
        return _accumulated(rule, objects(inputs[0]), **options)
    if method == "at" and not options:
        return _update_at(rule, *inputs)
    if method not in ("__call__", "outer") or options:
        call = f"{ufunc.__name__} with {min(options)}=" if method == "__call__" else f"{ufunc.__name__}.{method}"
        raise refusal(f"{call} is not supported on expressions")
    arrays = [objects(item) for item in inputs]
    if ufunc is np.add and dtype is None and all(array_dtype(operand) == BOOL for operand in inputs):
        raise refusal("the sum of two conditions is their `or` in NumPy, and a count in Python: write | or np.where")
    if method == "outer":
        arrays[0] = arrays[0].reshape(arrays[0].shape + (1,) * arrays[1].ndim)
    result = each(rule.function, *(each(rule.operand, array) for array in arrays))
    if chosen is True:
        return result
    if out is None:
        raise refusal("where= needs out=, for the elements that it leaves alone")
    return each(choose, conditions(chosen), result, objects(out))


def _kinds_for(rule: Rule, inputs: Sequence[Any]) -> str:
    """Those of the dtypes that a call may ask for."""
    if rule.operand is as_condition:
        return "fOb"
    return "fO" if any(array_dtype(operand).kind == "f" for operand in inputs) else "fOiu"


def choose(condition: Constraint, if_true: Any, if_false: Any) -> Any:
    """`select` on elements. One that is surely not chosen may be anything, as NaN or an element never set."""
    decided = rational(as_value(condition)) if condition.expr.known is not None else None
    if decided is not None:
        chosen = if_true if decided else if_false
        return chosen if chosen is None or is_condition(chosen) else as_value(chosen)
    value = select(condition, as_value(if_true), as_value(if_false))
    return value > 0 if is_condition(if_true) and is_condition(if_false) else value


def _reduced(
    ufunc: np.ufunc, rule: Rule, array: Objects, chosen: Any, axis: Any = 0, keepdims: bool = False, initial: Any = None
) -> Objects:
    """From left to right, which a tape takes as one sum."""
    if chosen is not True:
        if ufunc.identity is None:
            raise refusal(f"where= is not supported in a reduction by {ufunc.__name__}")
        array = each(choose, conditions(chosen), array, objects(ufunc.identity))
    axes = tuple(range(array.ndim)) if axis is None or not array.ndim else tuple(np.atleast_1d(axis).tolist())
    moved = np.moveaxis(each(rule.operand, array), axes, range(-len(axes), 0))
    kept = moved.shape[: array.ndim - len(axes)]
    rows = moved.reshape(prod(kept), prod(moved.shape[len(kept) :]))
    if initial is getattr(np, "_NoValue", None):
        initial = None
    if initial is None and ufunc is np.hypot and rows.shape[1] == 1:  # whose identity leaves no negative number alone
        initial = 0
    if initial is None and not rows.shape[1] and (initial := ufunc.identity) is None:
        raise ValueError(f"an empty array has no {ufunc.__name__}")
    start = [] if initial is None else [rule.operand(initial)]
    result = filled((reduce(rule.function, [*start, *row]) for row in rows), kept)
    return np.expand_dims(result, axes) if keepdims else result


def _accumulated(rule: Rule, array: Objects, axis: int = 0) -> Objects:
    moved = np.moveaxis(each(rule.operand, array), axis, -1)
    rows = moved.reshape(prod(moved.shape[:-1]), moved.shape[-1])
    return np.moveaxis(filled((item for row in rows for item in accumulate(row, rule.function)), moved.shape), -1, axis)


def _update_at(rule: Rule, target: Any, index: Any, *operands: Any) -> None:
    if not (isinstance(target, np.ndarray) and target.dtype.kind == "O"):
        raise refusal(NOT_A_NUMBER)
    flat = objects(target).flat
    places = np.asarray(np.arange(target.size).reshape(target.shape)[index])
    others = [np.broadcast_to(objects(operand).copy(), places.shape).flat for operand in operands]  # they may overlap
    dtype = array_dtype(target)
    for place, *items in zip(places.flat, *others, strict=True):
        flat[place] = cast(rule.function(*map(rule.operand, [flat[place], *items])), dtype)
