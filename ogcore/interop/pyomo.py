"""Stand-ins for `compute_bounds_on_expr` and `fbbt` of `pyomo.contrib.fbbt.fbbt`, with bounds that round outward."""

import logging
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from ogcore._errors import require
from ogcore.expression._expr import Expr, postorder
from ogcore.interop._pyomo_expressions import Converter, PyomoObject, expressions
from ogcore.interop._pyomo_tightening import Options, Tightening
from ogcore.interop._pyomo_variables import Infeasible, Side, Variable, as_bounds
from ogcore.machine._collector import collector_paused
from ogcore.machine._rounding import default_mode
from ogcore.model._function import functions_of
from ogcore.values._interval_type import Interval

__all__ = ["compute_bounds_on_expr", "fbbt"]

_core: Any = require("pyomo.core", "pyomo")
_config: Any = require("pyomo.common.config", "pyomo")
_ComponentMap: Any = require("pyomo.common.collections", "pyomo").ComponentMap
_Disjunct: Any = require("pyomo.gdp", "pyomo").Disjunct
_FBBTException: Any = require("pyomo.contrib.fbbt.fbbt", "pyomo").FBBTException
_BoolFlag: Any = require("pyomo.contrib.fbbt.interval", "pyomo").BoolFlag

_FEASIBILITY_TOL = 1e-8
# Pyomo's own, so that what a program does with those warnings goes on working.
_LOGGER = logging.getLogger("pyomo.contrib.fbbt.fbbt")

_Number = TypeVar("_Number", int, float)


def compute_bounds_on_expr(expr: Any, ignore_fixed: bool = False) -> tuple[Any, Any]:
    """Bounds on a Pyomo expression wherever it is defined within its variables' bounds. An infinite one is None.

    A fixed variable counts as its value, unless `ignore_fixed` is set. A condition gives two of Pyomo's truth flags:
    whether it surely holds, and whether it may.
    """
    with default_mode():
        converter = Converter(ignore_fixed)
        converted = converter.convert(expr)
        box = [Variable(var, _FEASIBILITY_TOL).side for var in converter.free]
        enclosure = _enclose(converted, converter.names, box)
        if enclosure.is_empty:
            roots = (node for node in postorder(converted) if node.op in ("sqrt", "pow"))
            if any(_enclose(root.args[0], converter.names, box).hi < 0 for root in roots):
                raise Infeasible("the expression takes a fractional power of something that is always negative")
            enclosure = Interval.entire()
        if _is_condition(expr):
            return _BoolFlag(enclosure.lo > 0), _BoolFlag(enclosure.hi > 0)
        return as_bounds(enclosure.lo, enclosure.hi)


def fbbt(
    comp: Any,
    deactivate_satisfied_constraints: bool = False,
    integer_tol: float = 1e-5,
    feasibility_tol: float = _FEASIBILITY_TOL,
    max_iter: int = 10,
    improvement_tol: float = 1e-4,
    descend_into: Any = True,
) -> Any:
    """Tighten the bounds of the variables in a constraint, or in the active constraints of a block or disjunct.

    Returns a ComponentMap from each variable to its (lower, upper) bounds, with None for an infinite one. No feasible
    point is lost. InfeasibleConstraintException proves that no point meets the constraints within `feasibility_tol`,
    and leaves the model as it was.

    In a block, a bound that moves by more than `improvement_tol` has its constraints revised again, for work in
    proportion to `max_iter`. A bound that passes an integer by at most `integer_tol` keeps that integer.

    One disjunct that is given alone is taken to hold. Any other counts only if its indicator is fixed to True.
    """
    if deactivate_satisfied_constraints not in (True, False):
        raise ValueError(f"deactivate_satisfied_constraints must be a bool, not {deactivate_satisfied_constraints!r}")
    with default_mode():
        max_iter = _nonnegative("max_iter", max_iter, _config.NonNegativeInt)
        options = Options(
            deactivate_satisfied_constraints,
            _nonnegative("integer_tol", integer_tol, float),
            _nonnegative("feasibility_tol", feasibility_tol, float),
            1 if comp.ctype is _core.Constraint else max_iter,
            _nonnegative("improvement_tol", improvement_tol, float),
        )
        constraints, optional, fixed = _contents(comp, descend_into)
        with collector_paused(len(constraints) > 1000):
            tightening = Tightening(constraints, options)
            for name in dict.fromkeys(name for row in tightening.rows for name in row.unknown):
                _LOGGER.warning("Unsupported expression type for FBBT: %s. It is taken for any number.", name)
            tightening.run()

        bounds = _ComponentMap()
        for constraint in optional:
            for var in expressions.identify_variables(constraint.expr):
                bounds[var] = (var.value, var.value) if var.fixed else var.bounds
        for var in fixed + [var for row in tightening.rows for var in row.fixed]:
            var.setlb(var.value)
            var.setub(var.value)
            bounds[var] = (var.value, var.value)
        for variable in tightening.variables:
            bounds[variable.var] = variable.write()
        for index in tightening.satisfied:
            tightening.rows[index].source.deactivate()
        return bounds


def _enclose(expr: Expr, names: Sequence[str], box: Sequence[Side]) -> Interval:
    return functions_of([expr], tuple(names))[0].enclose(box)


def _is_condition(expr: Any) -> bool:
    return type(expr) is bool or (
        isinstance(expr, PyomoObject) and expr.is_logical_type() and not expr.is_numeric_type()
    )


def _nonnegative(name: str, given: Any, convert: Callable[[Any], _Number]) -> _Number:
    try:
        value = convert(given)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} cannot be {given!r}: {error}") from None
    if not value >= 0:
        raise ValueError(f"{name} must be at least 0, not {given!r}")
    return value


def _contents(comp: Any, descend_into: Any) -> tuple[list[Any], list[Any], list[Any]]:
    """The active constraints of a component that must hold, those that need not, and the fixed variables it owns."""
    if comp.ctype not in (_core.Constraint, _core.Block, _Disjunct):
        raise _FBBTException(f"fbbt takes a constraint, a block or a disjunct, not {type(comp).__name__}")
    members = list(comp.values()) if comp.is_indexed() else [comp]
    if comp.ctype is _core.Constraint:
        return [constraint for constraint in members if constraint.active], [], []
    constraints: list[Any] = []
    optional: list[Any] = []
    fixed: list[Any] = []
    for block in members:
        is_open = comp.is_indexed() and _is_open_choice(block)
        for found in block.component_data_objects(_core.Constraint, active=True, descend_into=descend_into, sort=True):
            need_not_hold = is_open or (descend_into is not True and _is_in_open_choice(found, block))
            (optional if need_not_hold else constraints).append(found)
        owned = block.component_data_objects(_core.Var, active=True, sort=True)
        fixed += (var for var in owned if var.fixed and var.value is not None)
    return constraints, optional, fixed


def _is_open_choice(block: Any) -> bool:
    """Whether this is a disjunct that a feasible point may violate."""
    return block.ctype is _Disjunct and not (block.indicator_var.fixed and block.indicator_var.value)


def _is_in_open_choice(constraint: Any, top: Any) -> bool:
    block = constraint.parent_block()
    while block is not None and block is not top:
        if _is_open_choice(block):
            return True
        block = block.parent_block()
    return False
