"""SymPy expressions and relations as ours. `Function` and `System` call this when they are given one.

What is converted is the expression as SymPy holds it, after its automatic simplification. Symbols range over the
reals, whatever their assumptions. docs/input.md says where the result is defined.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ogcore.expression._expr import Constraint, Expr
from ogcore.formats.powers import ZERO
from ogcore.formats.sympy_nodes import (
    TAKE_COMPLEX,
    TAKE_REAL,
    atom,
    comparison,
    compound,
    connective,
    is_supported,
    kind_of,
    name_of,
    sympy,
)
from ogcore.formats.terms import UNDEFINED, Term
from ogcore.machine._rounding import default_mode

_CONNECTIVES = ("And", "Or", "Not")
_UNEVALUATED = ("Sum", "Product", "Integral", "Derivative", "Subs", "Limit")
_NO_VALUE = sympy.Atom()  # a piece that is nan


class _Recipe(NamedTuple):
    """A distinct sub-expression. `inputs` are the places of its operands, which come before it."""

    node: Any
    kind: str
    inputs: list[int]


def from_sympy(source: Any, symbols: dict[str, Any] | None = None) -> Expr | Constraint:
    """An Expr for an expression, and a constraint for a relation. Raises ValueError, naming what has no equivalent.

    `symbols` collects the symbols by name. Calls that share it refuse two different symbols of one name.
    """
    if source is sympy.true or source is sympy.false:
        raise ValueError(f"SymPy has already decided this relation, to be {source}")
    if isinstance(source, sympy.Poly):
        source = _of_real_polynomial(source)
    if getattr(source, "rel_op", "") == "!=":
        raise ValueError("SymPy's Ne is not supported: there is no relation 'not equal'")
    if isinstance(source, sympy.logic.boolalg.BooleanFunction):
        raise ValueError(f"SymPy's {type(source).__name__} is not one expression or relation")
    with default_mode():  # signs are read off doubles, which may be subnormal
        made = _converted(source, {} if symbols is None else symbols)
    return made.value if isinstance(made, Term) else made


def all_from_sympy(source: Any, symbols: dict[str, Any] | None = None) -> list[Expr | Constraint]:
    """As `from_sympy`, for what may stand for several constraints: And, a matrix, or an equation between two."""
    symbols = {} if symbols is None else symbols
    made = []
    pending = [source]
    while pending:
        item = pending.pop()
        if isinstance(item, sympy.And | sympy.Tuple | sympy.FiniteSet):
            pending += reversed(item.args)
        elif isinstance(item, sympy.MatrixBase):
            pending += reversed(list(item))
        elif isinstance(item, sympy.NDimArray):
            pending += reversed(sympy.flatten(item))
        elif isinstance(item, sympy.Eq) and all(isinstance(side, sympy.MatrixBase) for side in item.args):
            if item.lhs.shape != item.rhs.shape:
                raise ValueError(f"the sides of a SymPy equation have the shapes {item.lhs.shape} and {item.rhs.shape}")
            pending += reversed([sympy.Eq(*sides, evaluate=False) for sides in zip(item.lhs, item.rhs, strict=True)])
        elif isinstance(item, sympy.Contains) and isinstance(item.args[1], sympy.Interval):
            pending.append(_plain(item))
        else:
            made.append(from_sympy(item, symbols))
    return made


def _of_real_polynomial(polynomial: Any) -> Any:
    """Only if its coefficients add and multiply as numbers do."""
    domain = polynomial.domain
    while domain.is_Composite:
        domain = domain.domain
    if domain.is_FiniteField or getattr(domain, "is_FiniteExtension", False):
        raise ValueError(f"a SymPy Poly over {polynomial.domain} is not a real polynomial")
    return polynomial.as_expr()


def _converted(root: Any, symbols: dict[str, Any]) -> Term | Constraint:
    """Which equal sub-expressions are one object depends on SymPy's cache, and sharing changes the occurrences.

    So that the result does not depend on that cache, each use is converted afresh. Only an expression that would
    become huge that way keeps its sharing, and then all equal parts are shared.
    """
    recipes = _recipes(root, symbols)
    sizes: list[int] = []
    for recipe in recipes:
        sizes.append(1 + sum(sizes[i] for i in recipe.inputs))
    shares = sizes[-1] > 100_000 + 20 * len(recipes)

    done: dict[tuple[int, bool], Any] = {}
    values: list[Any] = []
    # A place, whether its complex values are wanted, and whether its operands are done.
    stack = [(len(recipes) - 1, False, False)]
    while stack:
        place, in_complex, ready = stack.pop()
        node, kind, inputs = recipes[place]
        if (place, in_complex) in done:
            values.append(done[place, in_complex])
        elif inputs and not ready:
            below = kind in TAKE_COMPLEX or (in_complex and kind not in TAKE_REAL and not node.is_Relational)
            stack += [(place, in_complex, True), *((i, below, False) for i in reversed(inputs))]
        else:
            start = len(values) - len(inputs)
            values[start:] = [_made(node, kind, values[start:], in_complex)]
            if shares or not inputs:
                done[place, in_complex] = values[-1]
    result: Term | Constraint = values[0]
    return result


def _recipes(root: Any, symbols: dict[str, Any]) -> list[_Recipe]:
    """Each distinct sub-expression once, and the root last."""
    recipes: list[_Recipe] = []
    places: dict[tuple[Any, ...], int] = {}
    place_of: dict[int, tuple[int, Any]] = {}  # by id, with the node, since some are made on the way
    stack: list[tuple[Any, Sequence[Any] | None]] = [(root, None)]
    while stack:
        node, operands = stack.pop()
        if id(node) in place_of:
            continue
        if operands is None:
            operands = _operands(node)
            stack += [(node, operands), *((operand, None) for operand in operands)]
            continue
        if (name := name_of(node)) and symbols.setdefault(name, node) != node:
            raise ValueError(
                f"two different SymPy symbols are both named {name!r}: "
                f"{sympy.srepr(symbols[name]):.80} and {sympy.srepr(node):.80}"
            )
        inputs = [place_of[id(operand)][0] for operand in operands]
        place = places.setdefault((type(node), *inputs) if operands else (type(node), node), len(recipes))
        place_of[id(node)] = place, node
        if place == len(recipes):
            recipes.append(_Recipe(node, kind_of(node), inputs))
    return recipes


def _operands(node: Any) -> Sequence[Any]:
    kind = kind_of(node)
    if kind == "Piecewise":
        pieces = [(_NO_VALUE if value is sympy.nan else value, _plain(test)) for value, test in node.args]
        return [part for piece in pieces for part in piece]
    if kind in _CONNECTIVES:
        return [_plain(operand) for operand in node.args]
    if kind and (is_supported(kind) or node.is_Relational):
        return tuple(node.args)
    if kind == "Indexed" and not all(index.is_Integer and index >= 0 for index in node.indices):
        raise ValueError(f"SymPy's Indexed is supported only with integers as indices, from 0, unlike {node}")
    if getattr(node, "is_Atom", False):
        return ()
    name = type(node).__name__
    raise ValueError(f"SymPy's {name} is not supported" + ". Evaluate it with .doit() first" * (kind in _UNEVALUATED))


def _plain(condition: Any) -> Any:
    """A condition whose top is a relation, And, Or, Not, true or false."""
    if isinstance(condition, sympy.Contains) and isinstance(condition.args[1], sympy.Interval | sympy.FiniteSet):
        return _plain(condition.args[1].as_relational(condition.args[0]))
    if kind_of(condition) in ("ITE", "Implies", "Xor", "Equivalent"):
        return condition.to_nnf(simplify=False)
    if condition.is_Symbol:
        raise ValueError(f"the SymPy symbol {condition.name!r} is no condition: compare it with something")
    return condition


def _made(node: Any, kind: str, operands: list[Any], in_complex: bool) -> Term | Constraint:
    if node is sympy.true or node is sympy.false:
        return Constraint(ZERO, "<=" if node is sympy.true else "<")
    if not operands:
        return Term(UNDEFINED) if node is _NO_VALUE else atom(node)
    if kind in _CONNECTIVES:
        return connective(kind, operands)
    if not all(isinstance(operand, Term) for operand in (operands[0::2] if kind == "Piecewise" else operands)):
        raise ValueError(f"SymPy's {kind} is not supported with a condition as an operand: use Piecewise")
    return comparison(node.rel_op, *operands) if node.is_Relational else compound(kind, operands, in_complex)
