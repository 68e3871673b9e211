"""SymPy expressions and relations as ours. `Function` and `System` call this when they are given one.

What is converted is the expression as SymPy holds it, after its automatic simplification. Symbols range over the
reals, whatever their assumptions, and powers follow our rule: only an integer exponent allows a negative base.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial, reduce
from typing import Any

from ogcore._errors import require
from ogcore.expression._expr import (
    MAX_RATIONAL_BITS,
    PI_CONSTANT,
    Constraint,
    Expr,
    build,
    number,
    rational,
    relate,
    variable,
)

sympy: Any = require("sympy", "sympy")

_SAME_NAME = [
    *("exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "atan2"),
    *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "sign", "floor"),
]
_OPERATIONS = {**{getattr(sympy, name): name for name in _SAME_NAME}, sympy.Abs: "abs", sympy.ceiling: "ceil"}
_EXTREMES = {sympy.Min: "minimum", sympy.Max: "maximum"}
# SymPy brings some of these in by itself: tan(x + pi/2) becomes -cot(x).
_QUOTIENTS = {
    sympy.cot: ("cos", "sin"),
    sympy.sec: (None, "cos"),
    sympy.csc: (None, "sin"),
    sympy.coth: (None, "tanh"),
    sympy.sech: (None, "cosh"),
    sympy.csch: (None, "sinh"),
}
_STRUCTURES = (sympy.Add, sympy.Mul, sympy.Pow, sympy.Piecewise, sympy.UnevaluatedExpr)


def from_sympy(source: Any) -> Expr | Constraint:
    """An Expr for an expression, and a constraint for a relation. Raises ValueError, naming what has no equivalent."""
    if source is sympy.true or source is sympy.false:
        raise ValueError(f"SymPy has already decided this relation, to be {source}")
    if isinstance(source, sympy.Poly):
        source = source.as_expr()
    if not source.is_Relational:
        return _converted([source])[0]
    if source.rel_op == "!=":
        raise ValueError("SymPy's Ne is not supported: there is no relation 'not equal'")
    left, right = _converted([source.lhs, source.rhs])
    return relate(left, source.rel_op, right)


def _converted(roots: Sequence[Any]) -> list[Expr]:
    """Which equal sub-expressions are one object depends on SymPy's cache, and sharing changes the occurrences.

    So that the result does not depend on that cache, each use is converted afresh. Only an expression that would
    become huge that way keeps its sharing, and then all equal parts are shared.
    """
    order = _postorder(roots)
    distinct: list[Expr] = []
    places: dict[tuple[Any, ...], int] = {}
    place_of: dict[int, int] = {}
    recipes: list[tuple[Any, list[int]]] = []
    sizes: list[int] = []
    symbols: dict[str, Any] = {}
    for node, operands in order:
        if node.is_Symbol and symbols.setdefault(node.name, node) != node:
            raise ValueError(f"two different SymPy symbols are both named {node.name!r}")
        inputs = [place_of[id(operand)] for operand in operands]
        key = (type(node), _conditions(node), *inputs) if operands else (type(node), node)
        place_of[id(node)] = place = places.setdefault(key, len(distinct))
        if place == len(distinct):
            distinct.append(_node(node, [distinct[i] for i in inputs]))
            recipes.append((node, inputs))
            sizes.append(1 + sum(sizes[i] for i in inputs))
    tops = [place_of[id(root)] for root in roots]
    if sum(sizes[top] for top in tops) > 100_000 + 20 * len(distinct):
        return [distinct[top] for top in tops]

    values: list[Expr] = []
    stack = [(top, False) for top in reversed(tops)]
    while stack:
        place, ready = stack.pop()
        node, inputs = recipes[place]
        if not inputs:
            values.append(distinct[place])
        elif ready:
            values[-len(inputs) :] = [_node(node, values[-len(inputs) :])]
        else:
            stack += [(place, True), *((i, False) for i in reversed(inputs))]
    return values


def _postorder(roots: Sequence[Any]) -> list[tuple[Any, Sequence[Any]]]:
    """Each distinct object with its operands, which come before it."""
    order: list[tuple[Any, Sequence[Any]]] = []
    seen: set[int] = set()
    stack: list[tuple[Any, Sequence[Any] | None]] = [(root, None) for root in roots]
    while stack:
        node, operands = stack.pop()
        if operands is not None:
            order.append((node, operands))
        elif id(node) not in seen:
            seen.add(id(node))
            operands = _operands(node)
            stack += [(node, operands), *((operand, None) for operand in operands)]
    return order


def _operands(node: Any) -> Sequence[Any]:
    kind = type(node)
    if kind is sympy.Piecewise:
        if node.args[-1].cond is not sympy.true or not all(op in ("<", "<=", ">", ">=") for op in _conditions(node)):
            raise ValueError("SymPy's Piecewise is supported only with single inequalities, and True as the last one")
        parts = [part for piece in node.args[:-1] for part in (piece.cond.lhs, piece.cond.rhs, piece.expr)]
        return [*parts, node.args[-1].expr]
    if kind in _STRUCTURES or kind in _OPERATIONS or kind in _EXTREMES or kind in _QUOTIENTS:
        return tuple(node.args)
    if node.is_Atom:
        return ()
    raise ValueError(f"SymPy's {kind.__name__} is not supported")


def _conditions(node: Any) -> tuple[str, ...]:
    return tuple(getattr(piece.cond, "rel_op", "") for piece in node.args[:-1]) if type(node) is sympy.Piecewise else ()


def _node(node: Any, operands: list[Expr]) -> Expr:
    kind = type(node)
    if not operands:
        return _atom(node)
    if kind is sympy.log and len(operands) == 2:
        return build("log", operands[0]) / build("log", operands[1])
    if kind in _OPERATIONS:
        return build(_OPERATIONS[kind], *operands)
    if kind in _EXTREMES:
        return reduce(partial(build, _EXTREMES[kind]), operands)
    if kind in _QUOTIENTS:
        above, below = _QUOTIENTS[kind]
        return (build(above, *operands) if above else number(1)) / build(below, *operands)
    if kind is sympy.Add:
        return reduce(lambda total, term: total - term.args[0] if term.op == "neg" else total + term, operands)
    if kind is sympy.Mul:
        return _product(operands)
    if kind is sympy.Pow:
        return _power(*operands)
    return _piecewise(_conditions(node), operands) if kind is sympy.Piecewise else operands[0]


def _atom(node: Any) -> Expr:
    if node.is_Symbol:
        return variable(node.name)
    if node.is_Rational:
        return number(Fraction(int(node.p), int(node.q)))
    if node.is_Float:  # the binary number that it is, like a Python float
        if abs(node._mpf_[2]) > 16 * MAX_RATIONAL_BITS:
            raise ValueError("a SymPy Float has an exponent far beyond the range of doubles")
        return _atom(sympy.Rational(node))
    if node is sympy.pi:
        return PI_CONSTANT
    if node is sympy.E:
        return build("exp", number(1))
    if node is sympy.GoldenRatio:
        return (1 + build("sqrt", number(5))) / 2
    raise ValueError(f"SymPy's {node} is not supported")


def _product(factors: list[Expr]) -> Expr:
    """SymPy holds -x as -1*x, and x/y as x*y^-1, which rounds twice."""
    negative = rational(factors[0]) == -1
    above: list[Expr] = []
    below: list[Expr] = []
    for factor in factors[negative:]:
        if factor.op == "div" and rational(factor.args[0]) == 1:
            below.append(factor.args[1])
        else:
            above.append(factor)
    value = reduce(partial(build, "div"), below, reduce(partial(build, "mul"), above or [number(1)]))
    return -value if negative else value


def _power(base: Expr, exponent: Expr) -> Expr:
    exact = rational(exponent)
    if exact in (Fraction(1, 2), Fraction(-1, 2)):
        base, exact = build("sqrt", base), 1 if exact > 0 else -1
    return base if exact == 1 else 1 / base if exact == -1 else base**exponent


def _piecewise(relations: Sequence[str], operands: list[Expr]) -> Expr:
    """chi tests for <= 0, so a strict inequality is the failure of the opposite weak one."""
    value = operands[-1]
    for k, relation in reversed(list(enumerate(relations))):
        left, right, piece = operands[3 * k : 3 * k + 3]
        test = left - right if relation in ("<=", ">") else right - left
        value = build("chi", test, piece, value) if "=" in relation else build("chi", test, value, piece)
    return value
