"""The one table of operations: how each is called in every way in, and its derivative.

The rules on intervals stand in the file of each family, under families/. docs/extending.md says how to add a row.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

# From `f`, whose attributes build operations and give `pi`, then the operands, then the result.
Slope: TypeAlias = Callable[..., Any]
Spelling: TypeAlias = Literal["text", "numpy", "scipy", "sympy", "pyomo"]


@dataclass(frozen=True)
class Operation:
    """`name` is the `op` of an Expr and the key of the opcode. Stored expressions hold it, so it never changes."""

    name: str
    arity: int
    doc: str = ""  # of the public function of this name. There is none without it.
    text: tuple[str, ...] = ()  # functions of formulas and Minibex
    numpy: tuple[str, ...] = ()  # each `ufunc.__name__`
    scipy: tuple[str, ...] = ()  # the same, for scipy.special
    sympy: tuple[str, ...] = ()  # each `type(node).__name__`
    pyomo: tuple[str, ...] = ()  # each `getname()` of a UnaryFunctionExpression
    slopes: tuple[Slope, ...] = ()  # by each operand, as formulas. Arithmetic and jumps are in derivatives/rules.py.


def _row(name: str, arity: int, doc: str = "", *slopes: Slope, **spellings: str) -> Operation:
    """Several spellings stand between spaces."""
    return Operation(name, arity, doc, slopes=slopes, **{way: tuple(names.split()) for way, names in spellings.items()})


def _function(name: str, doc: str, *slopes: Slope, arity: int = 1, **spellings: str) -> Operation:
    """A function that text, NumPy and SymPy call by its name, unless `spellings` say otherwise."""
    return _row(name, arity, doc, *slopes, **{"text": name, "numpy": name, "sympy": name, **spellings})


# fmt: off
_ROWS = [
    # Arithmetic. "pow" becomes "integer_power", which holds its exponent, when that is a constant integer.
    _row("add", 2, numpy="add"),
    _row("sub", 2, numpy="subtract"),
    _row("mul", 2, numpy="multiply"),
    _row("div", 2, numpy="divide"),
    _row("neg", 1, numpy="negative"),

    # Powers and roots.
    _row("pow", 2, text="pow", numpy="power float_power"),
    _row("integer_power", 1),
    _function("sqrt", "The square root, defined on [0, inf).", lambda f, x, z: 1 / (2 * z), sympy="", pyomo="sqrt"),
    _function("cbrt", "The cube root, of either sign.", lambda f, x, z: 1 / (3 * z**2), sympy="", scipy="cbrt"),
    _function("hypot", "sqrt(x^2 + y^2), without overflow.",
              lambda f, x, y, z: x / z, lambda f, x, y, z: y / z, arity=2),

    # Exponentials and logarithms.
    _function("exp", "The exponential.", lambda f, x, z: z, pyomo="exp"),
    _function("log", "The natural logarithm, defined on (0, inf).", lambda f, x, z: 1 / x, text="log ln", pyomo="log"),
    _function("exp2", "2^x.", lambda f, x, z: z * f.log(2), scipy="exp2"),
    _function("log2", "The logarithm to base 2, defined on (0, inf).", lambda f, x, z: 1 / (x * f.log(2))),
    _function("log10", "The logarithm to base 10, defined on (0, inf).",
              lambda f, x, z: 1 / (x * f.log(10)), pyomo="log10"),
    _function("expm1", "exp(x) - 1, accurate near 0.", lambda f, x, z: f.exp(x), scipy="expm1"),
    _function("log1p", "log(1 + x), defined on (-1, inf) and accurate near 0.",
              lambda f, x, z: 1 / (1 + x), scipy="log1p"),
    _function("sigmoid", "The logistic function, 1 / (1 + exp(-x)).",
              lambda f, x, z: z * f.sigmoid(-x), numpy="", sympy="", scipy="expit"),
    _row("xlogx", 1, "", lambda f, x, z: f.log(x) + 1),  # x*log(x), and 0 at 0

    # Trigonometric functions and their inverses.
    _function("sin", "The sine.", lambda f, x, z: f.cos(x), pyomo="sin"),
    _function("cos", "The cosine.", lambda f, x, z: -f.sin(x), pyomo="cos"),
    _function("tan", "The tangent, undefined at odd multiples of pi/2.", lambda f, x, z: 1 + z**2, pyomo="tan"),
    _function("asin", "The inverse sine, from [-1, 1] to [-pi/2, pi/2].",
              lambda f, x, z: 1 / f.sqrt(1 - x**2), numpy="arcsin", pyomo="asin"),
    _function("acos", "The inverse cosine, from [-1, 1] to [0, pi].",
              lambda f, x, z: -1 / f.sqrt(1 - x**2), numpy="arccos", pyomo="acos"),
    _function("atan", "The inverse tangent, with values in (-pi/2, pi/2).",
              lambda f, x, z: 1 / (1 + x**2), numpy="arctan", pyomo="atan"),
    _function("atan2", "atan2(b, a) is the angle of the point (a, b), in (-pi, pi], undefined at the origin.",
              arity=2, numpy="arctan2"),
    _function("radians", "From degrees to radians.", lambda f, x, z: f.radians(1), numpy="radians deg2rad", sympy=""),
    _function("degrees", "From radians to degrees.", lambda f, x, z: f.degrees(1), numpy="degrees rad2deg", sympy=""),

    # Hyperbolic functions and their inverses.
    _function("sinh", "The hyperbolic sine.", lambda f, x, z: f.cosh(x), pyomo="sinh"),
    _function("cosh", "The hyperbolic cosine.", lambda f, x, z: f.sinh(x), pyomo="cosh"),
    _function("tanh", "The hyperbolic tangent.", lambda f, x, z: 1 - z**2, pyomo="tanh"),
    _function("asinh", "The inverse hyperbolic sine.",
              lambda f, x, z: 1 / f.sqrt(x**2 + 1), numpy="arcsinh", pyomo="asinh"),
    _function("acosh", "The inverse hyperbolic cosine, defined on [1, inf).",
              lambda f, x, z: 1 / f.sqrt(x**2 - 1), numpy="arccosh", pyomo="acosh"),
    _function("atanh", "The inverse hyperbolic tangent, defined on (-1, 1).",
              lambda f, x, z: 1 / (1 - x**2), numpy="arctanh", pyomo="atanh"),

    # Special functions. SymPy's loggamma is complex where gamma is negative, and so is not lgamma.
    _function("erf", "The error function, with values in (-1, 1).",
              lambda f, x, z: 2 / f.sqrt(f.pi) * f.exp(-x**2), numpy="", scipy="erf"),
    _function("erfc", "1 - erf(x), accurate for large x.",
              lambda f, x, z: -2 / f.sqrt(f.pi) * f.exp(-x**2), numpy="", scipy="erfc"),
    _function("gamma", "The gamma function, undefined at 0, -1, -2 and so on.",
              lambda f, x, z: z * f.psi(x, 0), numpy="", scipy="gamma"),
    _function("lgamma", "log(abs(gamma(x))), undefined at 0, -1, -2 and so on.",
              lambda f, x, z: f.psi(x, 0), numpy="", sympy="", scipy="gammaln"),
    _row("psi", 2, "", lambda f, x, n, z: f.psi(x, n + 1)),  # derivative n + 1 of lgamma, for a constant integer n >= 0
    _row("sinc", 2, "", lambda f, x, n, z: f.sinc(x, n + 1)),  # derivative n of sin(x)/x, likewise
    _row("exprel", 2, "", lambda f, x, n, z: f.exprel(x, n + 1)),  # derivative n of (exp(x) - 1)/x, likewise

    # Kinks and jumps.
    _function("abs", "", lambda f, x, z: f.sign(x), numpy="absolute fabs", sympy="Abs", pyomo="abs"),
    _function("minimum", "The smaller of x and y.", arity=2, text="min", sympy="Min"),
    _function("maximum", "The larger of x and y.", arity=2, text="max", sympy="Max"),
    _function("sign", "-1, 0 or 1."),
    _function("floor", "The greatest integer that is not above x.", pyomo="floor"),
    _function("ceil", "The least integer that is not below x.", sympy="ceiling", pyomo="ceil"),
    _row("chi", 3, text="chi"),
]
# fmt: on

OPERATIONS = {row.name: row for row in _ROWS}
# Text and SymPy give these two or more operands, which are taken from the left.
CHAINED = frozenset(["minimum", "maximum"])
# These jump, by their first operand.
STEPS = ("sign", "floor", "ceil", "chi")


def spelled(way: Spelling) -> dict[str, Operation]:
    """The operations that one way in knows, by its names for them."""
    return {name: row for row in _ROWS for name in getattr(row, way)}
