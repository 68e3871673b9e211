"""Systems of constraints over a box."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ogcore import _stored
from ogcore.expression._expr import Constraint, Expr
from ogcore.formats.files import File
from ogcore.formats.formula import Formulas
from ogcore.formats.minibex import read_model
from ogcore.model._function import Function, functions_of
from ogcore.model._sources import check_declared, convert, is_from_sympy, names_of, resolve, trace
from ogcore.values._boxes import Bounds, as_box


class System:
    """Constraints on variables that range over a box, and perhaps an objective. A system never changes.

    A constraint is text, a comparison of expressions, a SymPy relation or a callable that returns one. An expression
    alone means that it is 0. `box` maps each variable to its interval, and gives the variables their order; with
    `variables`, it may also be a sequence or an array.

    >>> s = System(["x^2 + y^2 = 1", "x = y"], {"x": (-2, 2), "y": (-2, 2)})
    >>> s.variables
    ('x', 'y')
    """

    __module__ = "ogcore"

    def __init__(self, constraints: Any, box: Any, *, objective: Any = None, variables: Any = None) -> None:
        if isinstance(box, Mapping):
            box = dict(zip(names_of(list(box)), box.values(), strict=True))
        elif variables is None:
            raise TypeError("the box must map each variable to its interval, unless variables=[...] gives their order")
        names = names_of(list(box) if variables is None else variables)
        if not names:
            raise ValueError("a system needs at least one variable")
        bounds = as_box(box, names)
        goal = None if objective is None else resolve(objective, names)[0]
        self._fill(names, bounds, _constraints_from(constraints, names), goal)

    def _fill(
        self, names: Sequence[str], bounds: Bounds, constraints: Iterable[Constraint], objective: Expr | None
    ) -> None:
        self._variables = tuple(names)
        # An array over bytes cannot be made writeable again.
        self._box = np.frombuffer(bounds.tobytes(), np.float64).reshape(-1, 2)
        self._constraints = tuple(constraints)
        self._objective_expr = objective

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the variables, in the order of the box."""
        return self._variables

    @property
    def box(self) -> Bounds:
        """The domain, as a read-only (n, 2) array."""
        return self._box

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        """Each has `expr`, which is left - right, and `relation`."""
        return self._constraints

    @property
    def functions(self) -> tuple[Function, ...]:
        """For each constraint, left - right as a function of all the variables."""
        return self._functions

    @property
    def objective(self) -> Function | None:
        """The function to minimise, if there is one."""
        return self._objective

    @cached_property
    def _functions(self) -> tuple[Function, ...]:
        return functions_of([constraint.expr for constraint in self._constraints], self._variables)

    @cached_property
    def _objective(self) -> Function | None:
        return None if self._objective_expr is None else functions_of([self._objective_expr], self._variables)[0]

    def __reduce__(self) -> _stored.Reduced:
        return _stored.reduce("system", self)

    def __repr__(self) -> str:
        m, n = len(self._constraints), len(self._variables)
        objective = "" if self._objective_expr is None else ", with an objective"
        return f"<System of {m} constraint{'s' * (m != 1)} in {n} variable{'s' * (n != 1)}{objective}>"


def read(file: File) -> System:
    """The system in a Minibex file, given as a path or an open file. The path "-" is standard input.

    Raises ParseError, with the place and the cause, for what cannot be read, and OSError if the file cannot be opened.
    """
    model = read_model(file)
    return assemble(model.variables, np.array(model.bounds, np.float64), model.constraints, model.objective)


read.__module__ = "ogcore"


def assemble(names: Sequence[str], bounds: Bounds, constraints: Iterable[Constraint], objective: Expr | None) -> System:
    """A system from parts that have been checked already."""
    system = System.__new__(System)
    system._fill(names, bounds, constraints, objective)
    return system


def _constraints_from(sources: Any, names: tuple[str, ...]) -> list[Constraint]:
    if isinstance(sources, Mapping | bytes):
        raise TypeError(f"the constraints must be a list, not {type(sources).__name__}")
    formulas = Formulas(names)
    made: list[Constraint] = []
    unchecked: list[Expr] = []
    for position, source in enumerate(_listed(sources), 1):
        traced = callable(source) and not is_from_sympy(source) and not isinstance(source, Function)
        for item in _listed(trace(source, names)[0]) if traced else [source]:
            if isinstance(item, str):
                made += formulas.constraints(item, f"constraint {position}")
                continue
            try:
                converted = item.expr if isinstance(item, Function) else convert(item)
            except TypeError as error:
                raise TypeError(f"constraint {position}: {error}") from None
            made.append(converted if isinstance(converted, Constraint) else Constraint(converted, "=="))
            unchecked.append(made[-1].expr)
    check_declared(unchecked, names)
    return made


def _listed(sources: Any) -> Iterable[Any]:
    """One constraint may stand in place of a list."""
    is_one = isinstance(sources, str | Expr) or not (hasattr(sources, "__iter__") or hasattr(sources, "__len__"))
    return [sources] if is_one else sources
