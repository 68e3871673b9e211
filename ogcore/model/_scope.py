"""The unknowns that the functions of one problem are traced on."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from ogcore.expression._arrays import ExprArray
from ogcore.expression._dtypes import dtype_of, untyped
from ogcore.expression._expr import Constraint, Expr, coerce, postorder
from ogcore.expression._notes import Notes
from ogcore.expression._operands import cast, filled
from ogcore.expression._refusals import refusal
from ogcore.model._at_points import PointForm
from ogcore.model._comparison import ERROR, TINY, Comparison, Trace
from ogcore.model._domains import on_numpys_domains
from ogcore.model._jacobians import warn_of_jacobian
from ogcore.model._running import run
from ogcore.model._tracing import Call, Places
from ogcore.values._boxes import Bounds
from ogcore.values._interval_type import Interval

# The scopes whose functions are running now, on any thread.
_RUNNING: list["Scope"] = []


class Scope:
    """Variables are told apart by name, so those of a scope must never meet a namesake from elsewhere.

    names, parameters: the unknowns, and the other variables with an enclosure of each value.
    box: the domain, if there is one yet. With `is_final`, the formulas will never be used outside it.
    are_named: whether the user has chosen the names, and so may use them for the same variables elsewhere.
    """

    def __init__(
        self,
        names: Sequence[str],
        box: Bounds | None = None,
        parameters: Mapping[str, Interval] | None = None,
        *,
        is_final: bool = False,
        are_named: bool = True,
    ) -> None:
        self.names, self.parameters = names, parameters or {}
        self._box, self._is_final, self._are_named = box, is_final, are_named
        self._own = [Expr("variable", (), name) for name in (*names, *self.parameters)]
        self._places = {node.value: place for place, node in enumerate(self._own)}

    def trace(self, call: Call, comparisons: list[Comparison], is_residual: bool = False) -> list[Any]:
        """What the function returns, flat. Its comparison is appended, to be made once all functions are traced.

        With `is_residual`, a part of that may be meant as a Jacobian.
        """
        trace, result = self._traced(call)
        box = self._box
        if box is not None and self.parameters:
            box = np.concatenate([box, [(value.lo, value.hi) for value in self.parameters.values()]])
        if not isinstance(result, set | frozenset):  # which has no order
            comparisons.append(Comparison(trace, partial(self._again, call), box))
        if is_residual and box is not None and isinstance(result, tuple | list) and len(result) == 2:
            warn_of_jacobian(result, trace, box, len(self.names))
        return trace.items

    def _again(self, call: Call) -> Trace:
        return self._traced(call)[0]

    def _traced(self, call: Call) -> tuple[Trace, Any]:
        notes = Notes()
        positional, named = call.arguments(filled(self._own, (len(self._own),)).view(ExprArray))
        _RUNNING.append(self)
        try:
            result, items = run(call.function, positional, named, notes)
        except (IndexError, ValueError) as error:
            if _takes_one_array(call, len(self.names)):
                given = f"an array of length {len(self.names)}: one unknown for each pair of bounds"
                error.add_note(f"The function was given {given}")
            raise
        finally:
            _RUNNING.remove(self)
        items = [item if type(item) is Expr else _as_formula(item) for item in items]
        form = self._form(items)
        if form.may_be_narrower:
            items = self._on_numpys_domains(items, notes)
            form = self._form(items)
        if form.strangers:
            refuse_enclosing(form.strangers)
            self._refuse_namesakes(form)
        return Trace(call, items, notes, self._places, self._own, form), result

    def _form(self, items: list[Any]) -> PointForm:
        return PointForm(items, self._places, self._own, ERROR, TINY, bool(self.parameters))

    def _refuse_namesakes(self, form: PointForm) -> None:
        for node in form.strangers if form.has_own and not self._are_named else ():
            if node.value in self._places:
                raise refusal(
                    f"the function uses a variable {node.value!r} that it was not given, and one of its own unknowns "
                    "has that name too. Pass numbers in through args, or give the bounds by name"
                )

    def _on_numpys_domains(self, items: list[Any], notes: Notes) -> list[Any]:
        roots = [a.expr if isinstance(a, Constraint) else a for a in items if isinstance(a, Expr | Constraint)]
        new = on_numpys_domains(roots, self._sides, self.parameters)
        notes.replace(new)
        return [_replaced(item, new) for item in items]

    @cached_property
    def _sides(self) -> dict[str, Interval]:
        if self._box is None or not self._is_final:
            return {}
        return dict(zip(self.names, map(Interval, self._box), strict=True))


def refuse_enclosing(formulas: Iterable[Expr], only_namesakes: bool = False) -> None:
    """A call within a traced function would take that function's unknowns for its own.

    A Function may have them as its variables, so with `only_namesakes` they pass unless another has the same name.
    """
    running = _RUNNING[:]
    nodes = [node for node in postorder(*formulas) if node.op == "variable"] if running else []
    counts = Counter(node.value for node in nodes)
    for node in nodes:
        if any(_is_of(scope, node) for scope in running) and (counts[node.value] > 1 or not only_namesakes):
            raise refusal(
                f"{node.value!r} is an unknown of an enclosing call, so it has no value here: a search or a Function "
                "cannot be nested in a traced function that it depends on. Make one problem in the unknowns of both"
            )


def _is_of(scope: Scope, node: Expr) -> bool:
    return node.value in scope._places and scope._own[scope._places[node.value]] is node


def _takes_one_array(call: Call, count: int) -> bool:
    first = call.positional[0] if call.positional else None
    return type(first) is Places and np.shape(first.where) == (count,)


def _as_formula(item: Any) -> Any:
    """A number as a constant. What is neither that nor a formula is left for the caller to read or to refuse."""
    if isinstance(item, Constraint | bool | np.bool_):
        return item
    formula = coerce(untyped(item))
    return item if formula is None else formula


def _replaced(item: Any, new: Mapping[int, Expr]) -> Any:
    if isinstance(item, Constraint) and id(item.expr) in new:
        return cast(Constraint(new[id(item.expr)], item.relation), dtype_of(item))
    return new.get(id(item), item)
