"""The parameters of a System: constraints that are read and compiled once, and then given values."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ogcore.expression._expr import Expr, as_expr, coerce, rebuild
from ogcore.expression._graph import constant_value
from ogcore.expression._operands import objects
from ogcore.expression._walk import postorder
from ogcore.formats.formula import Formulas
from ogcore.formats.source import nearest
from ogcore.model._function import Function, functions_of, rebound
from ogcore.model._sources import is_from_sympy, name_of, resolve
from ogcore.operations._table import STEPS
from ogcore.values._array import IntervalArray
from ogcore.values._boxes import as_interval
from ogcore.values._elements import Shape, element_names, sides_in
from ogcore.values._ends import placed
from ogcore.values._interval_type import Interval


class Value(NamedTuple):
    enclosure: Interval
    given: Any  # a number, its text or an Expr: it becomes an exact constant only when that is needed

    @property
    def expr(self) -> Expr:
        if isinstance(self.given, str):
            try:
                return Formulas(()).expression(self.given)
            except ValueError:  # a spelling that only Interval reads
                return Expr("constant", (), self.enclosure)
        return as_expr(self.given)


def value_of(given: Any) -> Value:
    """From a number, an interval in any form, or a formula or expression with no variable in it."""
    if type(given) is float or type(given) is int:
        return Value(Interval(given), given)
    if given is None:
        raise TypeError("expected a number or an interval, not None")
    if isinstance(given, np.ndarray) and not given.ndim:
        given = objects(given)[()]
    enclosure = None
    if isinstance(given, str):
        try:
            enclosure = Interval(given)
        except ValueError:
            given = resolve(given, ())[0]
    elif is_from_sympy(given) and not getattr(given, "is_Interval", False):
        given = resolve(given, ())[0]
    if isinstance(given, Expr):
        enclosure, exists = constant_value(given)
        if not exists:
            raise ValueError(f"{given!r:.60} is not surely a real number")
    elif enclosure is None:
        enclosure = as_interval(given)
        given = enclosure if (exact := coerce(given)) is None else exact
    if enclosure.is_empty:
        raise ValueError("the interval is empty")
    return Value(enclosure, given)


class Template:
    """Constraints, and perhaps an objective after them, in which each parameter stands as a variable."""

    def __init__(self, roots: Sequence[Expr], names: tuple[str, ...], shapes: dict[str, Shape]) -> None:
        self.roots, self.variables, self.shapes = tuple(roots), names, shapes
        elements = {name: element_names(name, shape) if shape else [name] for name, shape in shapes.items()}
        self.names = tuple(element for listed in elements.values() for element in listed)
        self.places = {name: place for place, name in enumerate(self.names)}
        self._arrays = {
            name: [self.places[item] for item in listed] for name, listed in elements.items() if shapes[name]
        }
        if len(self.places) < len(self.names):
            raise ValueError("a parameter is given twice: once by itself, and once in its array")

    def updated(self, values: Sequence[Any], changes: Mapping[Any, Any]) -> list[Value]:
        """The values, with some replaced by name."""
        result = list(values)
        for key, given in changes.items():
            name = key if type(key) is str else name_of(key)
            if name not in self.places and name not in self._arrays:
                hint = nearest(name, self.shapes) or f". The parameters are: {', '.join(list(self.shapes)[:8])}"
                raise ValueError(f"unknown parameter {name!r}{hint}")
            try:
                if name in self.places:
                    result[self.places[name]] = value_of(_one(given))
                    continue
                for place, item in zip(self._arrays[name], _many(given, self.shapes[name]), strict=True):
                    result[place] = value_of(item)
            except (TypeError, ValueError) as error:
                raise placed(error, f"parameter {name!r}") from None
        return result

    @cached_property
    def compiled(self) -> tuple[Function, ...]:
        return functions_of(self.roots, self.variables, self.names)

    @cached_property
    def plan(self) -> tuple[list[Expr], list[int]]:
        """The nodes that depend on a parameter, operands first; and the roots whose tapes depend on its exact value.

        An exponent is such a place: x^p allows a negative x if p is an integer. So is the test of a step, which the
        exact value decides where an enclosure might leave it open.
        """
        dependent: dict[int, Expr] = {}
        varying: set[int] = set()
        exact: set[int] = set()
        for node in postorder(*self.roots):
            operands = [id(operand) for operand in node.args]
            if node.op == "variable":
                if node.value in self.places:
                    dependent[id(node)] = node
                else:
                    varying.add(id(node))
            if not varying.isdisjoint(operands):
                varying.add(id(node))
            if dependent.keys().isdisjoint(operands):
                continue
            dependent[id(node)] = node
            decisive = operands[1] if node.op == "pow" else operands[0] if node.op in STEPS else None
            if (decisive in dependent and decisive not in varying) or not exact.isdisjoint(operands):
                exact.add(id(node))
        return list(dependent.values()), [i for i, root in enumerate(self.roots) if id(root) in exact]


class Binding:
    """A template with a value for each of its parameters."""

    def __init__(self, template: Template, values: list[Value]) -> None:
        self.template, self.values = template, values

    @cached_property
    def expressions(self) -> list[Expr]:
        """The roots with the values put in, and folded as if they had been written there."""
        constants, places = [value.expr for value in self.values], self.template.places
        new: dict[int, Expr] = {}
        for node in self.template.plan[0]:
            if node.args:
                new[id(node)] = rebuild(node, [new.get(id(operand), operand) for operand in node.args])
            else:
                new[id(node)] = constants[places[node.value]]
        return [new.get(id(root), root) for root in self.template.roots]

    def functions(self) -> tuple[Function, ...]:
        """One for each root, on the template's tapes."""
        template = self.template
        made = rebound(template.compiled, [value.enclosure for value in self.values], lambda i: self.expressions[i])
        if not (exact := template.plan[1]):
            return made
        again = dict(zip(exact, functions_of([self.expressions[i] for i in exact], template.variables), strict=True))
        return tuple(again.get(i, function) for i, function in enumerate(made))


def _one(given: Any) -> Any:
    if isinstance(given, np.ndarray | IntervalArray) and given.ndim:
        raise ValueError(f"expected one number or interval, not an array of shape {given.shape}")
    return given


def _many(given: Any, shape: Shape) -> list[Any]:
    """For an array: one value for each element, or a pair for each, or one value for all."""
    if isinstance(given, list | np.ndarray) and shape == (2,) and len(given) == 2:
        return list(given)
    sides = sides_in(given, len(shape))
    if sides is None and not isinstance(given, list | np.ndarray):
        return [given] * int(np.prod(shape))
    if sides is None or sides.shape != shape:
        raise ValueError(f"expected values of shape {shape}, not {np.shape(given) if sides is None else sides.shape}")
    return list(sides.flat)
