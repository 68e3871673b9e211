"""The variables of a problem, from its box or from SciPy's bounds, and its sources read in those variables."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ogcore.expression._arrays import ExprArray
from ogcore.expression._expr import Constraint, Expr
from ogcore.expression._leaves import variables_in
from ogcore.expression._variables import array_of
from ogcore.formats.domain import as_domain, is_narrow
from ogcore.formats.formula import Formulas
from ogcore.model._comparison import Comparison
from ogcore.model._parameters import Template
from ogcore.model._running import flattened
from ogcore.model._scope import Scope, refuse_enclosing
from ogcore.model._sources import (
    Symbols,
    as_function,
    check_declared,
    comparisons_of,
    conjuncts,
    is_from_sympy,
    is_function,
    is_traced,
    listed,
    names_of,
    only,
    parts_of,
    sorted_names,
)
from ogcore.model._tracing import array_call, call_by_signature
from ogcore.values._array import IntervalArray
from ogcore.values._boxes import as_interval
from ogcore.values._elements import Shape, arrays_among, element_names, extent, sides_in, split_element
from ogcore.values._interval_type import Interval

_ELEMENT_IN_TEXT = re.compile(r"\b(\w+)\[([0-9]+(?:(?:\s*,\s*|\]\[)[0-9]+)*)\]")


class Unknowns:
    """`bounds` is a mapping by name, or any of SciPy's forms. Those name no variable, so the `sources` may.

    A System gives the order by `variables` instead, and its `parameters`: names that may occur, but are not unknown.
    Its formulas may later be used outside its box, which is therefore not final.
    """

    def __init__(
        self, bounds: Any, sources: Any = (), variables: Any = None, parameters: Any = None, *, is_final: bool = True
    ) -> None:
        self._is_final, self._are_named = is_final, True
        self._traces: list[Comparison] = []
        self._of_functions: list[Comparison] = []
        self.symbols: Symbols = {}
        self._sources = sources
        self._from_sympy: dict[int, tuple[Any, Sequence[Expr | Constraint]]] = {}
        self._as_in_scipy = variables is None and not isinstance(bounds, Mapping)
        if isinstance(bounds, Mapping):
            bounds = self._by_name(bounds)
        elif self._as_in_scipy or hasattr(bounds, "lb"):
            bounds = _sides(bounds)
        if variables is not None:
            self.names = names_of(variables, self.symbols)
        elif self._as_in_scipy:
            self.names = self._names_for(len(bounds))
        else:
            self.names = tuple(dict.fromkeys(name for key in bounds for name in self._elements(key, bounds[key])))
        if not self.names:
            raise ValueError("a system needs at least one variable")
        self.domain = as_domain(bounds, self.names)
        if parameters is not None and not isinstance(parameters, Mapping):
            raise TypeError(f"parameters must map each name to its value, not be a {type(parameters).__name__}")
        self.parameters = self._by_name(parameters or {})
        self.shapes = {name: self._parameter_shape(name, value) for name, value in self.parameters.items()}
        self.constants = tuple(
            element
            for name, shape in self.shapes.items()
            for element in (element_names(name, shape) if shape else [name])
        )
        if self.parameters and (both := {*self.constants, *self.parameters} & {*self.names, *arrays_among(self.names)}):
            raise ValueError(f"{min(both)!r} is both a variable and a parameter")

    @property
    def array(self) -> ExprArray:
        """All the variables, as a vector."""
        return array_of(self.names, (len(self.names),))

    def expression(self, source: Any, args: Any = ()) -> Expr:
        return only(self.expressions(source, args))

    def expressions(self, source: Any, args: Any = ()) -> list[Expr]:
        """Flat, whatever the shape of what was given or returned."""
        made = [
            self._formulas.expression(part) if isinstance(part, str) else as_function(part)
            for part in self._parts(source, args)
        ]
        refuse_enclosing(made)
        check_declared(made, self.names + self.constants)
        return made

    def constraints(self, sources: Any, args: Any = ()) -> list[Constraint]:
        """An expression alone means that it is 0."""
        made: list[Constraint] = []
        unchecked: list[Expr] = []
        for position, source in enumerate(listed(sources), 1):
            for part in self._parts(source, args, f"constraint {position}", are_residuals=True):
                if isinstance(part, str):
                    made += self._formulas.constraints(part, f"constraint {position}")
                    continue
                for constraint in conjuncts(part):
                    made.append(constraint)
                    unchecked.append(constraint.expr)
        if unchecked:
            refuse_enclosing(unchecked)
            check_declared(unchecked, self.names + self.constants)
        return made

    def on_array(self, function: Any, args: tuple[Any, ...]) -> list[Any]:
        """What a callable gives on one array of all the variables, however the bounds were given."""
        return self._scope.trace(array_call(function, len(self.names), args), self._traces)

    def compared(self) -> tuple[Comparison, ...]:
        """Compare each callable that has been read with its trace, on the domain. Gives what does so at an answer."""
        for comparison in self._traces:
            comparison.at_sample()
        for comparison in self._of_functions:
            comparison.at_boxes(self.names, self.domain.outer[None], is_sampled=True)
        return (*self._traces, *self._of_functions)

    @cached_property
    def _scope(self) -> Scope:
        enclosures = {}
        if self.parameters:
            values = Template([], self.names, self.shapes).updated([None] * len(self.constants), self.parameters)
            enclosures = {name: value.enclosure for name, value in zip(self.constants, values, strict=True)}
        return Scope(self.names, self.domain.outer, enclosures, is_final=self._is_final, are_named=self._are_named)

    @cached_property
    def _formulas(self) -> Formulas:
        return Formulas(self.names + self.constants)

    def _parts(
        self, source: Any, args: Any, place: str = "", are_residuals: bool = False
    ) -> Iterator[Expr | Constraint | str]:
        for entry in flattened(source):
            if callable(entry) and is_function(entry):
                self._of_functions += comparisons_of(entry)
            for item in self._traced(entry, args, are_residuals) if is_traced(entry) else [entry]:
                try:
                    yield from [item] if isinstance(item, str) else self._converted(item)
                except TypeError as error:
                    raise TypeError(f"{place}: {error}" if place else str(error)) from None

    def _traced(self, function: Any, args: Any, is_residual: bool) -> list[Any]:
        args = args if isinstance(args, tuple) else (args,)  # as SciPy does
        if self._as_in_scipy:
            call = array_call(function, len(self.names), args)
        else:
            call = call_by_signature(function, self.names, args, self.constants)[0]
        return self._scope.trace(call, self._traces, is_residual)

    def _converted(self, item: Any) -> Sequence[Expr | Constraint]:
        if isinstance(item, Expr | Constraint) or not is_from_sympy(item):
            return parts_of(item, self.symbols)
        if id(item) not in self._from_sympy:
            self._from_sympy[id(item)] = item, parts_of(item, self.symbols)
        return self._from_sympy[id(item)][1]

    def _by_name(self, mapping: Mapping[Any, Any]) -> dict[str, Any]:
        names = names_of([key.name if _is_array_of_sympy(key) else key for key in mapping], self.symbols)
        return dict(zip(names, mapping.values(), strict=True))

    def _written(self) -> Iterator[Any]:
        """The sources in which the names of variables can be read without running anything."""
        for item in flattened(self._sources):
            if isinstance(item, str | Expr | Constraint) or is_function(item) or is_from_sympy(item):
                yield item

    def _roots(self, items: Iterable[Any]) -> list[Expr]:
        parts = (part for item in items if not isinstance(item, str) for part in self._converted(item))
        return [part.expr if isinstance(part, Constraint) else part for part in parts]

    @cached_property
    def _arrays(self) -> dict[str, tuple[Shape, bool]]:
        """For each array whose elements occur, its shape, and whether that is known or only the least that fits."""
        written = list(self._written())
        nodes = variables_in(self._roots(written))
        names = list(nodes)
        for text in written:
            if isinstance(text, str) and "[" in text:
                names += (
                    f"{name}[{','.join(re.findall('[0-9]+', at))}]" for name, at in _ELEMENT_IN_TEXT.findall(text)
                )
        arrays = {}
        for name, elements in arrays_among(names).items():
            shapes = {getattr(nodes.get(element), "array_shape", None) for element in elements.values()}
            known = sorted(shape for shape in shapes if shape is not None)
            if len(known) > 1:
                raise ValueError(f"two arrays are named {name!r}, with the shapes {known[0]} and {known[1]}")
            if name not in nodes:
                arrays[name] = (known[0], True) if known else (extent(elements), False)
        return arrays

    def _shape(self, name: str, value: Any) -> Shape:
        """Of the array that a name stands for, by its uses and by the value given for it. () for one number."""
        shape, is_known = self._arrays.get(name, ((), False))
        sides = sides_in(value, len(shape) or None)
        if sides is not None and is_known and sides.shape != shape:
            raise ValueError(f"the array {name!r} has shape {shape}, but its intervals have shape {sides.shape}")
        return shape if sides is None else tuple(sides.shape)

    def _elements(self, name: str, side: Any) -> list[str]:
        if isinstance(side, tuple) and not any(isinstance(end, tuple | list | np.ndarray) for end in side):
            side = None  # one interval, or an error that is worded later
        shape = () if split_element(name) else self._shape(name, side)
        return element_names(name, shape) if shape else [name]

    def _parameter_shape(self, name: str, value: Any) -> Shape:
        """An array of numbers holds as many parameters, even if it could be read as pairs of bounds."""
        if isinstance(value, np.ndarray) and value.ndim and name not in self._arrays:
            return tuple(value.shape)
        return self._shape(name, value)

    def _names_for(self, count: int) -> tuple[str, ...]:
        written = list(self._written())
        ordered = [name for item in written if is_function(item) for name in item.variables]
        texts = [constraint.expr for item in written if isinstance(item, str) for constraint in _read(item)]
        found = sorted_names([*texts, *self._roots(written)])
        names = dict.fromkeys([*ordered, *found])
        arrays, self._are_named = arrays_among(names), bool(names)
        if not names or (len(arrays) == 1 and len(*arrays.values()) == len(names) < count):
            ((name, elements),) = arrays.items() if arrays else [("x", {(0,): ""})]
            shape, is_known = self._arrays.get(name, ((), False))
            names = dict.fromkeys(element_names(name, shape if is_known or len(shape) > 1 else (count,)))
        if len(names) != count:
            raise ValueError(
                f"the bounds are for {count} variable{'s' * (count != 1)}, but {len(names)} occur: "
                f"{', '.join(list(names)[:8])}. A mapping from names to bounds leaves no doubt"
            )
        return tuple(names)


def _read(text: str) -> list[Constraint]:
    return Formulas().constraints(text)


def _is_array_of_sympy(key: object) -> bool:
    return type(key).__name__ == "IndexedBase" and is_from_sympy(key)


def _sides(bounds: Any) -> list[Any]:
    """One for each variable, from pairs, from Bounds or from a single pair."""
    if hasattr(bounds, "lb") and (pairs := sides_in(bounds)) is not None:
        return list(pairs.flat)
    if isinstance(bounds, Interval | str) or is_from_sympy(bounds):
        return [bounds]
    if isinstance(bounds, set | frozenset | bytes) or not isinstance(bounds, Iterable):
        raise TypeError(f"bounds are pairs (lo, hi), a scipy.optimize.Bounds or a mapping, not {type(bounds).__name__}")
    sides = list(bounds)
    if isinstance(bounds, IntervalArray):
        return sides
    if len(sides) == 2 and all(map(_is_one_end, sides)):
        return [tuple(sides)]
    if len(sides) > 2 and all(map(_is_one_end, sides)) and not any(isinstance(side, Interval) for side in sides):
        raise ValueError("expected a pair (lo, hi) for each unknown, not a starting point")
    if len(sides) == 2 and all(isinstance(side, list | tuple | np.ndarray) and len(side) > 2 for side in sides):
        raise ValueError("expected a pair (lo, hi) for each unknown. For two arrays, write Bounds(lower, upper)")
    return sides


def _is_one_end(value: Any) -> bool:
    """Whether it is one number, exact or enclosed as pi is, and not an interval."""
    if isinstance(value, tuple | list) or getattr(value, "ndim", 0) > 0:
        return False
    if value is None or isinstance(value, int | float | np.number):
        return True
    try:
        side = as_interval(value)
    except (TypeError, ValueError):  # as for an infinity
        return True
    return is_narrow(side)
