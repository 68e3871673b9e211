"""Systems of constraints over a box."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ogcore import _stored
from ogcore.expression._expr import Constraint, Expr
from ogcore.expression._sharing import has_many_copies
from ogcore.formats.domain import Domain
from ogcore.formats.files import File
from ogcore.formats.minibex import read_model
from ogcore.model._comparison import Comparison
from ogcore.model._function import Function, functions_of
from ogcore.model._parameters import Binding, Template
from ogcore.model._sources import listed
from ogcore.model._unknowns import Unknowns
from ogcore.model._vector_function import VectorFunction
from ogcore.values._boxes import Bounds
from ogcore.values._interval_type import Interval

LARGE = 10_000  # constraints


class System:
    """Constraints on variables that range over a box, and perhaps an objective. A system never changes.

    A constraint is text, a comparison of expressions or of arrays of them, a SymPy relation or a callable that returns
    such. An expression alone means that it is 0. `box` maps each variable, or array of them, to its interval, and gives
    the variables their order; with `variables`, it may also be a sequence or an array. `parameters` maps further names
    to their values, which `at` can change. A callable is compared with its trace on floats, unless `check` is false.

    >>> s = System(["x^2 + y^2 = 1", "x = y"], {"x": (-2, 2), "y": (-2, 2)})
    >>> s.variables
    ('x', 'y')
    """

    __module__ = "ogcore"
    _binding: Binding | None = None
    _comparisons: tuple[Comparison, ...] = ()  # of the callables that it was traced from

    def __init__(
        self,
        constraints: Any,
        box: Any,
        *,
        objective: Any = None,
        variables: Any = None,
        parameters: Mapping[Any, Any] | None = None,
        check: bool = True,
    ) -> None:
        if variables is None and not isinstance(box, Mapping):
            raise TypeError("the box must map each variable to its interval, unless variables=[...] gives their order")
        sources = listed(constraints)
        unknowns = Unknowns(box, [sources, objective], variables, parameters, is_final=False)
        goal = None if objective is None else unknowns.expression(objective)
        self._fill(unknowns.names, unknowns.domain, unknowns.constraints(sources), goal)
        if unknowns.parameters:
            self._bind(unknowns.shapes, unknowns.parameters)
        if check:
            self._comparisons = unknowns.compared()
        self._compile_if_large()

    def _compile_if_large(self) -> None:
        """Tapes are made on first use, which for a large system would use up a solve's time.

        If the constraints have much in common, a solve does without them, or else makes them by its clock.
        """
        if len(self._written[0]) > LARGE and not has_many_copies([each.expr for each in self._written[0]]):
            _ = self._functions

    def _fill(
        self, names: Sequence[str], domain: Domain, constraints: Iterable[Constraint], objective: Expr | None
    ) -> None:
        self._variables, self._domain = tuple(names), domain
        self._written = tuple(constraints), objective  # with the parameters as names

    def _bind(self, shapes: dict[str, tuple[int, ...]], values: Mapping[str, Any]) -> None:
        constraints, objective = self._written
        roots = [constraint.expr for constraint in constraints] + ([] if objective is None else [objective])
        template = Template(roots, self._variables, shapes)
        self._binding = Binding(template, template.updated([None] * len(template.names), values))

    def _compare_at(self, boxes: Bounds) -> None:
        """Compare each traced callable with its formula, in the boxes of an answer."""
        if not (self._comparisons and len(boxes)):
            return
        names = self._variables
        if parameters := self.parameters:
            sides = np.tile([(value.lo, value.hi) for value in parameters.values()], (len(boxes), 1, 1))
            names, boxes = (*names, *parameters), np.concatenate([boxes, sides], axis=1)
        for comparison in self._comparisons:
            comparison.at_boxes(names, boxes)

    def at(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> System:
        """This system at other values of some of its parameters. Nothing is read, traced or compiled again.

        >>> s = System("x^2 = p", {"x": (0, 10)}, parameters={"p": 2})
        >>> s.at(p="0.1").constraints
        (x^2 - 0.1 == 0,)
        """
        changes = named if values is None else {**values, **named}
        if self._binding is None:
            if changes:
                raise ValueError(f"unknown parameter {next(iter(changes))!r}: this system was made without parameters=")
            return self
        system = object.__new__(type(self))
        system._variables, system._domain, system._written = self._variables, self._domain, self._written
        system._comparisons = self._comparisons
        template = self._binding.template
        system._binding = Binding(template, template.updated(self._binding.values, changes))
        return system

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the variables, in the order of the box."""
        return self._variables

    @property
    def parameters(self) -> dict[str, Interval]:
        """For each parameter, an enclosure of its value."""
        if self._binding is None:
            return {}
        return dict(zip(self._binding.template.names, (value.enclosure for value in self._binding.values), strict=True))

    @property
    def box(self) -> Bounds:
        """The domain, rounded outward, as a read-only (n, 2) array."""
        return self._domain.outer

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        """Each has `expr`, which is left - right with the values of the parameters put in, and `relation`."""
        return self._written[0] if self._binding is None else self._constraints

    @property
    def functions(self) -> tuple[Function, ...]:
        """For each constraint, left - right as a function of all the variables."""
        return self._functions

    @property
    def residuals(self) -> VectorFunction:
        """The same functions as one."""
        return self._residuals

    @property
    def objective(self) -> Function | None:
        """The function to minimise, if there is one."""
        return None if self._written[1] is None else self._objective

    @property
    def _objective_expr(self) -> Expr | None:
        objective = self._written[1]
        return objective if objective is None or self._binding is None else self._binding.expressions[-1]

    @cached_property
    def _constraints(self) -> tuple[Constraint, ...]:
        assert self._binding is not None
        pairs = zip(self._written[0], self._binding.expressions, strict=False)
        return tuple(old if expr is old.expr else Constraint(expr, old.relation) for old, expr in pairs)

    @cached_property
    def _functions(self) -> tuple[Function, ...]:
        if self._binding is not None:
            return self._binding.functions()[: len(self._written[0])]
        return functions_of([constraint.expr for constraint in self._written[0]], self._variables)

    @cached_property
    def _residuals(self) -> VectorFunction:
        return VectorFunction([constraint.expr for constraint in self.constraints], self._variables)

    @cached_property
    def _objective(self) -> Function:
        if self._binding is not None:
            return self._binding.functions()[-1]
        assert self._objective_expr is not None
        return functions_of([self._objective_expr], self._variables)[0]

    def __reduce__(self) -> _stored.Reduced:
        return _stored.reduce("system", self)

    def __repr__(self) -> str:
        m, n, k = len(self._written[0]), len(self._variables), len(self.parameters)
        parameters = f" and {k} parameter{'s' * (k != 1)}" if k else ""
        objective = "" if self._written[1] is None else ", with an objective"
        return f"<System of {m} constraint{'s' * (m != 1)} in {n} variable{'s' * (n != 1)}{parameters}{objective}>"


def read(file: File) -> System:
    """The system in a Minibex file, given as a path or an open file. The path "-" is standard input.

    Raises ParseError, with the place and the cause, for what cannot be read, and OSError if the file cannot be opened.
    """
    model = read_model(file)
    domain = Domain(np.array(model.bounds, np.float64), model.ends)
    system = assemble(model.variables, domain, model.constraints, model.objective)
    system._compile_if_large()
    return system


read.__module__ = "ogcore"


def assemble(
    names: Sequence[str], bounds: Domain | Bounds, constraints: Iterable[Constraint], objective: Expr | None
) -> System:
    """A system from parts that have been checked already. An array is taken for the exact bounds."""
    system = System.__new__(System)
    system._fill(names, bounds if isinstance(bounds, Domain) else Domain(bounds), constraints, objective)
    return system
