"""Random formulas that are full of ties, and their derivatives from difference quotients in MPFR."""

import operator
import random
from fractions import Fraction

import gmpy2
import numpy as np
from gmpy2 import mpfr

import ogcore as og

PRECISION = 6000
PLACES = [0, 0, 0, 1, 1, -1, 0.5, 2]


def _where(relation):
    def on_numbers(t, a, b):
        test = t()
        return test if gmpy2.is_nan(test) else a() if relation(test, 0) else b()

    return 3, lambda t, a, b: og.where(relation(t, 0), a, b), on_numbers


def _strict(arity, on_expressions, on_numbers):
    def value(*operands):
        values = [operand() for operand in operands]
        result = gmpy2.nan() if any(map(gmpy2.is_nan, values)) else mpfr(on_numbers(*values))
        return result if gmpy2.is_finite(result) else gmpy2.nan()

    return arity, on_expressions, value


def _power(x, y):
    return x**y if x > 0 or (x == 0 and y > 0) else gmpy2.nan()


def _angle(b, a):
    return gmpy2.atan2(b or mpfr(0), a) if a or b else gmpy2.nan()


# Each has its number of operands, and its forms on expressions and on numbers that are computed when asked for.
ARITHMETIC = {name: _strict(2, *[getattr(operator, name)] * 2) for name in ("add", "sub", "mul")}
KINKS = {"abs": _strict(1, abs, abs), "min": _strict(2, og.minimum, min), "max": _strict(2, og.maximum, max)}
JUMPS = {
    **{name: _where(getattr(operator, name)) for name in ("le", "lt", "eq", "ge")},
    "sign": _strict(1, og.sign, gmpy2.sign),
    "floor": _strict(1, og.floor, gmpy2.floor),
    "ceil": _strict(1, og.ceil, gmpy2.ceil),
}
SINGULAR = {
    **{name: _strict(1, getattr(og, name), getattr(gmpy2, name)) for name in ("sqrt", "cbrt", "log", "asin", "sin")},
    "div": _strict(2, operator.truediv, operator.truediv),
    "hypot": _strict(2, og.hypot, gmpy2.hypot),
    "atan2": _strict(2, og.atan2, _angle),
    "pow": _strict(2, lambda x, y: x ** (y + 0 * og.variables("x0")), _power),
    "three halves": _strict(1, lambda x: x**1.5, lambda x: _power(x, 1.5)),
    "square": _strict(1, lambda x: x**2, lambda x: x * x),
    "cube": _strict(1, lambda x: x**3, lambda x: x * x * x),
}
# Ways to write a + b with ties that cancel, which chance alone seldom does.
_SUMS = [
    lambda a, b: og.minimum(a, b) + og.maximum(a, b),
    lambda a, b: 2 * og.maximum(a, -b) - abs(a + b) + 2 * b,
    lambda a, b: og.sign(a) * abs(a) + b,
    lambda a, b: og.where(a == b, 2 * a, a + b),
    lambda a, b: a * og.where(a > 0, 1, 0) + a * og.where(a < 0, 1, 0) + b,
    lambda a, b: og.where(a == 0, b, a * (a + b) / a),
    lambda a, b: og.cbrt(a**3) + b,
    lambda a, b: og.cbrt(a + b) ** 3,
    lambda a, b: og.hypot(a, 0) * og.sign(a) + b,
]
PLANTED = {f"sum {k}": _strict(2, form, operator.add) for k, form in enumerate(_SUMS)}
OPERATIONS = ARITHMETIC | KINKS | JUMPS | SINGULAR | PLANTED
KINDS = {
    "kinks": [*ARITHMETIC, *KINKS, *list(PLANTED)[:2]],
    "jumps": [*ARITHMETIC] * 3 + [*KINKS, *JUMPS, *list(PLANTED)[:6]],
    "all": [*ARITHMETIC] * 4 + [*OPERATIONS],
}


class TiedFormula:
    def __init__(self, rng: random.Random, kind: str, count: int) -> None:
        self.names = [f"x{i}" for i in range(count)]
        self.variables = [og.variables(name) for name in self.names]
        self._steps = [("variable", i) for i in range(count)] + [("constant", c) for c in (0, 1, -1)]
        exprs = [*self.variables, *(og.Function(str(c)).expr for c in (0, 1, -1))]
        for _ in range(rng.randint(2, 8)):
            name = rng.choice(KINDS[kind])
            arity, build, _ = OPERATIONS[name]
            pool = [*range(len(exprs)), *range(count), *list(range(count + 3, len(exprs)))[-2:] * 3]
            places = [rng.choice(pool) for _ in range(arity)]
            self._steps.append((name, places))
            exprs.append(build(*(exprs[place] for place in places)))
        self.expr = exprs[-1]

    def _value(self, point):
        found = {}

        def at(index):
            if index not in found:
                name, datum = self._steps[index]
                if name in ("variable", "constant"):
                    found[index] = mpfr(point[datum] if name == "variable" else datum)
                else:
                    found[index] = OPERATIONS[name][2](*(lambda place=place: at(place) for place in datum))
            return found[index]

        return at(len(self._steps) - 1)

    def derivative(self, point, *by):
        """By one variable or two in turn, to about 15 digits, or None if there is none.

        Where the domain ends, a first derivative is that of the one side.
        """
        with gmpy2.context(precision=PRECISION):
            point = [*map(mpfr, point)]
            if len(by) == 1:
                found = _limit(self._value, point, by[0], 400, 1)
            else:
                found = _limit(lambda near: _limit(self._value, near, by[0], 2000, 2), point, by[1], 200, 2)
            return None if gmpy2.is_nan(found) else Fraction(*map(int, found.as_integer_ratio()))


class CorneredFormula(TiedFormula):
    """A few kinks, norms and roots of affine terms, combined by smooth operations."""

    def __init__(self, rng: random.Random, count: int) -> None:
        self.names = [f"x{i}" for i in range(count)]
        self.variables = [og.variables(name) for name in self.names]
        self._steps = [("variable", i) for i in range(count)] + [("constant", c) for c in (0, 1, -1)]
        exprs = [*self.variables, *(og.Function(str(c)).expr for c in (0, 1, -1))]

        def step(name, *places):
            self._steps.append((name, places))
            exprs.append(OPERATIONS[name][1](*(exprs[place] for place in places)))
            return len(exprs) - 1

        def affine():
            return step(rng.choice(["add", "sub"]), *rng.sample([rng.randrange(count), rng.randrange(count + 2)], 2))

        def corner():
            name = rng.choice(["abs", "min", "max", "sqrt", "hypot", "norm"])
            if name == "norm":
                return step("sqrt", step("add", step("square", affine()), step("add", step("square", affine()), count)))
            return step(name, *(affine() for _ in range(OPERATIONS[name][0])))

        terms = [corner() for _ in range(rng.randint(1, 3))]
        for _ in range(rng.randint(1, 4)):
            name = rng.choice(["add", "sub", "sub", "mul", "div", "sin", "square"])
            others = [rng.choice([*terms, *terms, rng.randrange(count + 3)])][: OPERATIONS[name][0] - 1]
            terms.append(step(name, *rng.sample([terms[-1], *others], 1 + len(others))))
        self.expr = exprs[-1]


def _limit(function, point, place, bits, sides):
    centre, quotients = function(point), []
    for step in (sign * mpfr(2) ** -size for size in (bits, bits + 20) for sign in (1, -1)):
        moved = function([x + step * (i == place) for i, x in enumerate(point)])
        if not gmpy2.is_nan(moved):
            quotients.append((moved - centre) / step)
    if gmpy2.is_nan(centre) or len(quotients) < 2 * sides or max(quotients) - min(quotients) > mpfr(2) ** (-bits // 8):
        return gmpy2.nan()
    return quotients[-1]


def at(expr, names, point):
    """The enclosures of an array of expressions at a point."""
    return [og.Function(item, names).enclose(point, "natural") for item in np.ravel(expr)]
