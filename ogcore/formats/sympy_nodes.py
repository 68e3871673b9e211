"""One node of SymPy's in terms of ours, given its operands.

A node is known by the name of its class, and only if that class is SymPy's own: Function("sin") is no sine.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial, reduce
from typing import Any, NoReturn

from ogcore._errors import require
from ogcore.expression._expr import (
    MAX_RATIONAL_BITS,
    ONE_ARGUMENT,
    PI_CONSTANT,
    Conjunction,
    Constraint,
    Expr,
    build,
    either,
    number,
    postorder,
    rational,
    relate,
    select,
    variable,
)
from ogcore.formats import complex_parts as complexes
from ogcore.formats import terms
from ogcore.formats.complex_parts import cartesian, parts_of
from ogcore.formats.powers import ONE, ZERO
from ogcore.formats.terms import ANY_SIGN, NONNEGATIVE, POSITIVE, UNDEFINED, Parts, Term, choose, constant
from ogcore.operations._table import CHAINED, spelled
from ogcore.values._interval_type import Interval, apply

sympy: Any = require("sympy", "sympy")

COMPLEX = "complex numbers are not supported: split each equation into its real and imaginary parts"

_FUNCTIONS = spelled("sympy")
# SymPy brings some of these in by itself: tan(x + pi/2) becomes -cot(x).
_RECIPROCALS = {"cot": "tan", "sec": "cos", "csc": "sin", "coth": "tanh", "sech": "cosh", "csch": "sinh"}
_OF_RECIPROCAL = {f"a{name}": f"a{other}" for name, other in _RECIPROCALS.items()}
# These are infinite where their operand is. So are the logarithms and the inverse sines and cosines.
_KEEP_POLES = ("abs", "floor", "ceil")
# These give a real number for a complex one.
TAKE_COMPLEX = ("Abs", "re", "im", "arg")
# SymPy refuses to evaluate these on complex numbers.
TAKE_REAL = ("Min", "Max", "Heaviside", "SingularityFunction", "DiracDelta")


def kind_of(node: Any) -> str:
    """The name of the class, or nothing if a user defined it."""
    kind = type(node)
    is_own = (kind.__module__ or "").startswith("sympy.") and not isinstance(node, sympy.core.function.AppliedUndef)
    return kind.__name__ if is_own else ""


def is_supported(kind: str) -> bool:
    return kind in _RULES or kind in _FUNCTIONS or kind in _RECIPROCALS or kind in _OF_RECIPROCAL


def name_of(node: Any) -> str:
    """That of the variable which a node stands for, or nothing."""
    if isinstance(node, sympy.Indexed):
        return f"{node.base.name}[{','.join(map(str, node.indices))}]"
    return str(node.name) if node.is_Symbol else ""


def atom(node: Any) -> Term:
    if name := name_of(node):
        if node.is_extended_real is False:
            raise ValueError(f"the SymPy symbol {name!r} is not real, and {COMPLEX}")
        return Term(variable(name))
    if node.is_Rational:
        return constant(number(Fraction(int(node.p), int(node.q))))
    if node.is_Float:  # the binary number that it is, like a Python float
        if abs(node._mpf_[2]) > 16 * MAX_RATIONAL_BITS:
            raise ValueError("a SymPy Float has an exponent far beyond the range of doubles")
        return atom(sympy.Rational(node))
    if node is sympy.pi:
        return constant(PI_CONSTANT)
    if node is sympy.E:
        return constant(build("exp", ONE))
    if node is sympy.GoldenRatio:
        return constant((1 + build("sqrt", number(5))) / 2)
    raise ValueError(f"SymPy's {node} is not supported" + f", as {COMPLEX}" * (node is sympy.I))


def compound(kind: str, operands: Sequence[Any], in_complex: bool) -> Term:
    """With `in_complex`, the result has its parts wherever it may not be real."""
    if kind in _RULES:
        made = _RULES[kind](operands, in_complex)
    elif kind in _RECIPROCALS:
        made = _reciprocal(_function(_RECIPROCALS[kind], operands, in_complex), in_complex)
    elif kind in _OF_RECIPROCAL:
        made = _of_reciprocal(kind, operands[0], in_complex)
    else:
        made = _function(kind, operands, in_complex)
    # A constant that surely exists has been reached through real numbers alone.
    return made if made.value.known is None else constant(made.value)


def _refuse(kind: str) -> NoReturn:
    raise ValueError(
        f"SymPy's {kind} is not supported under Abs, re, im or arg, where it may be complex: split it into its real "
        f"and imaginary parts, or write sqrt(e**2) for the size of an e that is meant to be real"
    )


def _real_values(kind: str, operands: Sequence[Term]) -> list[Expr]:
    if any(operand.parts for operand in operands):
        _refuse(kind)
    return [operand.value for operand in operands]


# Arithmetic.


def _add(operands: Sequence[Term], _: bool) -> Term:
    made = terms.total(operands)
    return replace(made, parts=complexes.complex_total(operands)) if any(t.parts for t in operands) else made


def _mul(operands: Sequence[Term], _: bool) -> Term:
    made = terms.product(operands)
    return replace(made, parts=complexes.complex_product(operands)) if any(t.parts for t in operands) else made


def _pow(operands: Sequence[Term], in_complex: bool) -> Term:
    base, exponent = operands
    made = terms.power(base, exponent.value)
    if not in_complex:
        return made
    if not exponent.parts:
        return replace(made, parts=complexes.complex_power(base, exponent.value))
    if base.parts or base.sign != POSITIVE or base.pole is not None:
        _refuse("Pow")
    logarithm = Term(build("log", base.value))
    return replace(made, parts=complexes.complex_exp(complexes.complex_product([logarithm, exponent])))


def _reciprocal(term: Term, in_complex: bool) -> Term:
    return replace(_pow([term, constant(-ONE)], in_complex), inverse=term)


# Functions of the table.


def _function(kind: str, operands: Sequence[Term], in_complex: bool) -> Term:
    row = _FUNCTIONS[kind]
    op = row.name
    if op == "log" and len(operands) == 2:
        above, below = (_function(kind, [operand], in_complex) for operand in operands)
        return _mul([above, _reciprocal(below, in_complex)], in_complex)
    if row.arity > 1:
        values = _real_values(kind, operands)
        return Term(reduce(partial(build, op), values) if op in CHAINED else build(op, *values))
    (x,) = operands
    made = Term(build(op, x.value), _pole(op, x), POSITIVE if op in ("exp", "cosh") else ANY_SIGN)
    if op == "tan":
        sine, cosine = build("sin", x.value), build("cos", x.value)
        made = replace(made, inverse=Term(cosine / sine, abs(sine)))
    lo, hi = _domain(op)
    stays_real = not x.parts and hi == math.inf and (lo == -math.inf or (lo <= 0 and x.sign))
    return made if stays_real or not in_complex else replace(made, parts=_complex_function(kind, op, x))


@cache
def _domain(op: str) -> tuple[float, float]:
    """The ends beyond which a function has no real value. Every domain ends at -1, 0 or 1, if at all."""
    lows = [end for end in (-1, 0, 1) if apply(op, Interval(-math.inf, end - 0.5)).is_empty]
    return max(lows, default=-math.inf), 1 if apply(op, Interval(1.5, math.inf)).is_empty else math.inf


def _pole(op: str, x: Term) -> Expr | None:
    """The poles of all these functions are real, but for those of atan and tanh, which count as undefined."""
    real = parts_of(x).real
    if op == "tan":
        tests = [abs(build("cos", real))]
    elif op == "gamma" and x.sign != POSITIVE:
        tests = [_gamma_pole(real)]
    else:  # the ends of the domain at which the function is undefined
        ends = [end for end in _domain(op) if math.isfinite(end) and build(op, number(int(end))).known is None]
        tests = [abs(real - end if end else real) for end in ends if end > 0 or x.parts or x.sign != POSITIVE]
    own = terms.any_pole(tests)
    if own is not None and x.parts:
        own = own + abs(x.parts.imaginary)
    if x.pole is None:
        return None if own is None else terms.pole_where(own)
    if op in _KEEP_POLES or op.startswith(("log", "asin", "acos")):
        return x.pole if own is None else choose(x.pole, ZERO, own)
    return own


def _gamma_pole(x: Expr) -> Expr:
    return build("maximum", x, abs(build("sin", PI_CONSTANT * x)))


def _complex_function(kind: str, op: str, x: Term) -> Parts:
    z = parts_of(x)
    if op == "exp":
        return complexes.complex_exp(z)
    if op == "log":
        return complexes.complex_log(z)
    if op in ("floor", "ceil"):
        return cartesian(build(op, z.real), build(op, z.imaginary))
    if op == "sign":
        real, imaginary = (choose(z.size, ZERO, part / z.size) for part in (z.real, z.imaginary))
        return cartesian(choose(abs(z.imaginary), build("sign", z.real), real), imaginary)
    general = parts_of(_substituted(_by_exp_and_log(kind), x))
    lo, hi = _domain(op)
    excesses = [abs(z.imaginary), *([lo - z.real] if lo > -math.inf else []), *([z.real - hi] if hi < math.inf else [])]
    outside = reduce(partial(build, "maximum"), excesses)
    return cartesian(choose(outside, build(op, z.real), general.real), choose(outside, ZERO, general.imaginary))


@cache
def _by_exp_and_log(kind: str) -> Any:
    """SymPy's own formula for a trigonometric or hyperbolic function or its inverse, which has the same branch."""
    if kind.removeprefix("a").removesuffix("h") not in ("sin", "cos", "tan"):
        _refuse(kind)
    return getattr(sympy, kind)(sympy.Dummy()).rewrite(sympy.log if kind[0] == "a" else sympy.exp)


def _substituted(formula: Any, x: Term) -> Term:
    """Such a formula, which is a few levels deep, with x for its symbol."""
    if formula is sympy.I:
        return Term(UNDEFINED, parts=Parts(ZERO, ONE, ONE))
    if not formula.args:
        return x if formula.is_Symbol else atom(formula)
    return compound(kind_of(formula), [_substituted(operand, x) for operand in formula.args], True)


def _of_reciprocal(kind: str, x: Term, in_complex: bool) -> Term:
    inverse = _reciprocal(x, in_complex)
    made = _function(_OF_RECIPROCAL[kind], [inverse], in_complex)
    if made.parts and kind in ("acot", "acoth"):
        _refuse(kind)
    if kind == "acot" and inverse.pole is not None:
        return Term(choose(inverse.pole, PI_CONSTANT / 2, made.value))
    return made


# The parts of a complex number.


def _abs(operands: Sequence[Term], _: bool) -> Term:
    (z,) = operands
    return Term(z.parts.size if z.parts else abs(z.value), z.pole, NONNEGATIVE)


def _re(operands: Sequence[Term], _: bool) -> Term:
    (z,) = operands
    return Term(z.parts.real) if z.parts else Term(z.value, sign=z.sign)


def _im(operands: Sequence[Term], _: bool) -> Term:
    (z,) = operands
    return Term(z.parts.imaginary if z.parts else ZERO if _is_total(z.value) else ZERO * z.value)


def _conjugate(operands: Sequence[Term], _: bool) -> Term:
    (z,) = operands
    return replace(z, parts=z.parts._replace(imaginary=-z.parts.imaginary), inverse=None) if z.parts else z


def _is_total(expr: Expr) -> bool:
    """True only if it is defined everywhere."""
    return not any(
        node.known is None
        and node.args
        and (
            node.op in ("div", "pow", "tan", "atan2", "gamma", "lgamma")
            or (node.op == "integer_power" and node.value < 0)
            or (node.op in ONE_ARGUMENT and _domain(node.op) != (-math.inf, math.inf))
        )
        for node in postorder(expr)
    )


# Conditions and pieces.


def comparison(relation: str, left: Term, right: Term) -> Constraint:
    made = relate(left.value, relation.replace("!", "="), right.value)
    return ~made if relation == "!=" else made


def connective(kind: str, operands: Sequence[Constraint]) -> Constraint:
    """In SymPy one false operand makes And false, even if another is undefined. Ours stop at the first that decides,
    so those that are defined everywhere go first."""
    if kind == "Not":
        return ~operands[0]
    ordered = sorted(operands, key=lambda operand: not _is_total(operand.expr))
    return reduce(Conjunction if kind == "And" else either, ordered)


def _piecewise(operands: Sequence[Any], _: bool) -> Term:
    """Each piece and then its condition. Where none holds, SymPy gives nan."""
    pieces, conditions = operands[0::2], operands[1::2]

    def selected(values: Sequence[Expr]) -> Expr:
        result = UNDEFINED
        for value, condition in zip(reversed(values), reversed(conditions), strict=True):
            result = select(condition, value, result)
        return result

    made = Term(selected([piece.value for piece in pieces]), sign=min(piece.sign for piece in pieces))
    if any(piece.pole is not None for piece in pieces):
        made = replace(made, pole=selected([ONE if piece.pole is None else piece.pole for piece in pieces]))
    if any(piece.parts for piece in pieces):
        made = replace(made, parts=Parts(*map(selected, zip(*map(parts_of, pieces), strict=True))))
    return made


def _heaviside(operands: Sequence[Term], _: bool) -> Term:
    x, at_zero = operands[0].value, operands[1].value if len(operands) > 1 else ONE / 2
    if rational(at_zero) == 1:
        return Term(choose(-x, ONE, ZERO))
    return Term(choose(x, ZERO if rational(at_zero) == 0 else choose(-x, at_zero, ZERO), ONE))


def _singularity(operands: Sequence[Term], _: bool) -> Term:
    """(x - a)^n from a on, and 0 before. Under a negative n it is an impulse."""
    x, a, n = (operand.value for operand in operands)
    order = rational(n)
    if order is None:
        raise ValueError("SymPy's SingularityFunction is supported only with a rational number as its exponent")
    offset = relate(x, "==", a).expr
    if order < 0:
        return _impulse(offset)
    if order == 0:
        return Term(choose(-offset, ONE, ZERO))
    return Term(terms.power(Term(build("maximum", offset, ZERO), sign=NONNEGATIVE), n).value, sign=NONNEGATIVE)


def _impulse(x: Expr) -> Term:
    return Term(choose(abs(x), UNDEFINED, ZERO), abs(x))


# Functions that others define.


def _mod(operands: Sequence[Term], _: bool) -> Term:
    x, y = _real_values("Mod", operands)
    return Term(x - y * build("floor", x / y))


def _sinc(operands: Sequence[Term], _: bool) -> Term:
    (x,) = _real_values("sinc", operands)
    return Term(choose(abs(x), ONE, build("sin", x) / x))


def _loggamma(operands: Sequence[Term], in_complex: bool) -> Term:
    """It is complex at every negative number, even where gamma is positive."""
    (x,) = operands
    if in_complex and (x.parts or not x.sign):
        _refuse("loggamma")
    value = build("lgamma", x.value)
    return Term(value) if x.sign == POSITIVE else Term(choose(x.value, UNDEFINED, value), _gamma_pole(x.value))


_RULES: dict[str, Callable[[Sequence[Any], bool], Term]] = {
    "Add": _add,
    "Mul": _mul,
    "Pow": _pow,
    "UnevaluatedExpr": lambda operands, _: operands[0],
    "Abs": _abs,
    "re": _re,
    "im": _im,
    "arg": lambda operands, _: Term(complexes.angle(parts_of(operands[0]))),
    "conjugate": _conjugate,
    "Piecewise": _piecewise,
    "Heaviside": _heaviside,
    "SingularityFunction": _singularity,
    "DiracDelta": lambda operands, _: _impulse(operands[0].value),
    "Mod": _mod,
    "frac": lambda operands, _: _mod([operands[0], constant(ONE)], False),
    "sinc": _sinc,
    "factorial": lambda operands, flag: _function("gamma", [_add([operands[0], constant(ONE)], flag)], flag),
    "loggamma": _loggamma,
}
