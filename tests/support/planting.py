"""Seeded problems that are built around chosen points, for the known-solution mode. All their numbers are exact."""

import math
import random
from fractions import Fraction
from typing import NamedTuple

import numpy as np

import ogcore as og
from support import sparse
from support.formulas import points_of, random_boxes, random_formula
from support.mpfr import DOWN, UP
from support.oracle import value_at


class Case(NamedTuple):
    system: og.System
    points: list
    optima: list = []
    outsiders: list = []


# Each is exactly 0 at u = 0. Among them are poles, jumps, kinks and edges of domains, at 0 and near it.
VANISHING = [
    *(og.sin, og.tan, og.atan, og.sinh, og.tanh, og.asin, og.sign, og.floor, og.sqrt, abs),
    lambda u: u**3 - u,
    lambda u: og.cos(u) - 1,
    lambda u: og.exp(u) - 1,
    lambda u: og.log(1 + u),
    lambda u: (1 + u) ** 1.5 - 1,
    lambda u: (1 + u) ** -3 - 1,
    lambda u: u / (1 - u),
    lambda u: og.maximum(u, 2 * u),
    lambda u: og.chi(u, u, og.log(u)),
]


def number(chance):
    """A double, or one time in three a number that is none."""
    return Fraction(chance.randint(-24, 24), chance.choice([8, 16, 21]))


def unknowns(n):
    return [og.variables(f"x{i}") for i in range(n)]


def sides_around(chance, points):
    """A point is often on a face."""
    reaches = [0, Fraction(1, 3), 1, 2, 3]
    return [
        (min(at) - chance.choice(reaches), max(at) + chance.choice(reaches[1:])) for at in zip(*points, strict=True)
    ]


def system_of(constraints, sides, objective=None):
    return og.System(constraints, {f"x{i}": side for i, side in enumerate(sides)}, objective=objective)


def polynomial(chance, places, degree=3):
    """A function of numbers or of expressions, multiplied out so that variables occur many times."""
    terms = [
        (chance.choice([-3, -2, -1, 1, 2, 3]), chance.choices(places, k=chance.randint(1, degree)))
        for _ in range(chance.randint(2, 5))
    ]
    return lambda x: sum(c * math.prod(x[i] ** own.count(i) for i in sorted(set(own))) for c, own in terms)


# Systems.


def two_points(chance, n):
    """They are far apart or very close, and differ in the first coordinate."""
    p, gap = [number(chance) for _ in range(n)], Fraction(1, 2 ** chance.choice([0, 0, 0, 8, 20]))
    return p, [at + gap * (number(chance) or 1) for at in p]


def through(chance, x, p, q, places, rough=False):
    """An expression in these variables, the first of which is 0, that vanishes at both points."""
    f = polynomial(chance, places)
    made = f(x) - f(p) - (f(q) - f(p)) / (q[0] - p[0]) * (x[0] - p[0])
    i, j = places[-1], chance.choice(places)
    made += (x[i] - p[i]) - (q[i] - p[i]) / (q[0] - p[0]) * (x[0] - p[0]) if i else 0
    bump = (x[i] - p[i]) * (x[j] - q[j])
    return made + (chance.choice(VANISHING)(bump) if rough else bump)


def square(chance, rough=False):
    n = chance.randint(1, 3)
    x, points = unknowns(n), two_points(chance, n)
    equations = [through(chance, x, *points, [*range(n), i], rough) == 0 for i in range(n)]
    return Case(system_of(equations, sides_around(chance, points)), points)


def rough(chance):
    return square(chance, True)


def common_parts(chance):
    """Each equation adds multiples of the same two expressions, which vanish at both points."""
    n = chance.randint(2, 3)
    x, points = unknowns(n), two_points(chance, n)
    first = through(chance, x, *points, range(n), chance.random() < 0.5)
    second = chance.choice(VANISHING)(first) + through(chance, x, *points, range(n))
    equations = [
        through(chance, x, *points, [0, i]) + number(chance) * first + number(chance) * second == 0 for i in range(n)
    ]
    return Case(system_of(equations, sides_around(chance, points)), points)


def unbounded(chance):
    n = chance.randint(1, 2)
    x, points = unknowns(n), two_points(chance, n)
    constraints = [through(chance, x, *points, [*range(n), i]) == 0 for i in range(n)]
    constraints += [x[0] - x[-1] / 2 <= max(at[0] - at[-1] / 2 for at in points)] * chance.randint(0, 1)
    sides = [(chance.choice([lo, -math.inf]), math.inf) for lo, _ in sides_around(chance, points)]
    return Case(system_of(constraints, sides), points)


def integers(chance):
    """Those that are not whole are solved for. If all are, only exact arithmetic can decide a point."""
    x, p = unknowns(3), [Fraction(chance.randint(-4, 4)) for _ in range(3)]
    q, whole = [at + chance.randint(1, 3) for at in p], chance.randint(1, 3)
    constraints = [through(chance, x, p, q, [0, 1, 2, i]) / 10 == 0 for i in range(min(whole, 2), 3)]
    constraints += [f"integer(x{i})" for i in range(whole)]
    return Case(system_of(constraints, sides_around(chance, [p, q])), [p, q])


def triangular(chance):
    """Each equation brings in one more unknown, and has two roots in it."""
    n = chance.randint(5, 6)
    x, points = unknowns(n), [[]]
    equations = []
    for i in range(n):
        a, b, c = number(chance), 4 + number(chance) / 4, chance.choice([0, Fraction(1, 3), -1]) if i else 0
        shifted = x[i] - c * x[i - 1] if c else x[i]
        equations.append(shifted * shifted - (a + b) * shifted + a * b == 0)
        points = [[*at, root + (c * at[-1] if i else 0)] for at in points for root in (a, b)]
    return Case(system_of(equations, sides_around(chance, points)), points)


def multiple(chance):
    """A multiple root, multiplied out or at a gap of the domain, beside a simple one."""
    (x,), p, m = unknowns(1), number(chance) or 1, chance.randint(3, 5)
    power = sum(math.comb(m, k) * (-p) ** (m - k) * x**k for k in range(m + 1))
    if chance.random() < 0.5:
        return Case(system_of([power == 0], [(p - 1, p + 2)]), [[p]])
    tiny = Fraction(1, 10 ** chance.randint(1, 12))
    equation = (og.sin(x) / x + 1) * (x - tiny) * (x - p) * (x - p) == 0
    return Case(system_of([equation], [(-4, 4)]), [[tiny], [p]])


def region(chance):
    """Inequalities, with points inside, on the border, and barely outside."""
    x, sample = unknowns(2), [[number(chance), number(chance)] for _ in range(30)]
    f = polynomial(chance, [0, 1])
    level, strict = f(sample[0]), chance.random() < 0.5
    sample += [[sample[0][0] + Fraction(sign, 10**9), sample[0][1]] for sign in (-1, 1)]
    inside = [at for at in sample if f(at) < level or (f(at) == level and not strict)]
    system = system_of([f(x) < level if strict else f(x) <= level], sides_around(chance, sample))
    return Case(system, inside, outsiders=[at for at in sample if at not in inside])


def defined_formula(chance, point):
    while True:
        formula = random_formula(chance)
        if len(formula.variables) <= len(point) and not isinstance(value := value_at(formula, point), str):
            return formula.exprs[-1], og.Interval(float(DOWN.plus(value[0])), float(UP.plus(value[1])))


def every_operation(chance):
    """The right sides enclose the values that MPFR gives at the point."""
    n = chance.randint(1, 3)
    (box,) = random_boxes(chance, 1, n).tolist()
    point = chance.choice(points_of(chance, box))
    equations = [left == right for left, right in (defined_formula(chance, point) for _ in range(n))]
    return Case(og.System(equations, box, variables=list("xyzw"[:n])), [point])


def large_sparse(chance):
    """Two roots along an eigenvector, of which the box holds one or both."""
    definite, eigenvalue = chance.random() < 0.5, chance.choice([2**-20, 2**-8, 0.5, 4])
    planted = sparse.plant(chance.choice(sparse.SHAPES), chance.random(), eigenvalue, definite)
    roots = planted.root, planted.root + planted.direction
    bends = (eigenvalue / planted.direction).tolist()
    box = sparse.between(roots[0] - planted.direction / 8, roots[0] + planted.direction * chance.choice([2**-4, 1.25]))
    return Case(planted.system(lambda i, d: -bends[i] * d**2, box), [root.tolist() for root in roots])


SYSTEMS = [square, rough, unbounded, integers, triangular, multiple, region, every_operation]


# Problems of minimisation. The points are feasible.


def distance(x, centre):
    """Squared, and multiplied out so that no enclosure sees its sign."""
    return sum(v * v - 2 * c * v + c * c for v, c in zip(x, centre, strict=True))


def scattered(chance, sides, count=6):
    sides = [(max(lo, -9), min(hi, 9)) for lo, hi in sides]
    return [[lo + (hi - lo) * Fraction(chance.randint(0, 12), 12) for lo, hi in sides] for _ in range(count)]


def wells(chance, free=False):
    """Two global minimisers, with a kink, a jump or an edge of the domain at both."""
    n = chance.randint(1, 3)
    x, (p, q) = unknowns(n), two_points(chance, n)
    sides = [(-math.inf, math.inf)] * n if free else sides_around(chance, [p, q])
    u = (x[0] - p[0]) * (x[0] - q[0])
    extra = 0 if free else chance.choice([0, abs(u), og.chi(u, -u, 1 + u), og.exp(u) - 1 - u, og.sqrt(abs(u))])
    objective = distance(x, p) * distance(x, q) + extra + number(chance)
    return Case(system_of([], sides, objective), scattered(chance, sides), [p, q])


def free_wells(chance):
    return wells(chance, True)


def constrained(chance):
    """f = distance - sum of g_i, where g_i <= 0 or g_i = 0. Both parts are least at the point. Some are integers."""
    n, whole = chance.randint(2, 3), chance.random() < 0.3
    x, p = unknowns(n), [Fraction(chance.randint(-3, 3)) if whole else number(chance) for _ in range(n)]
    sides = sides_around(chance, [p])
    rows = [(polynomial(chance, list(range(n))), chance.random() < 0.3) for _ in range(chance.randint(1, 2))]
    constraints = [g(x) == g(p) if is_equation else g(x) <= g(p) for g, is_equation in rows]
    constraints += [f"integer(x{i})" for i in range(n if whole else 0)]
    points = [
        at
        for at in scattered(chance, sides, 12)
        if all(g(at) == g(p) if is_equation else g(at) <= g(p) for g, is_equation in rows)
        and not (whole and any(v.denominator > 1 for v in map(Fraction, at)))
    ]
    objective = distance(x, p) - sum(g(x) for g, _ in rows)
    return Case(system_of(constraints, sides, objective), points, [p])


def on_a_face(chance):
    """The objective rises with the first variable, which no constraint keeps from its lower bound."""
    x, p = unknowns(3), [Fraction(chance.randint(1, 9), chance.choice([4, 7])) for _ in range(3)]
    sides = [(p[0], p[0] + 2), *sides_around(chance, [p[1:]])]
    objective = x[0] * (1 + distance(x[1:], p[1:])) + og.exp(x[0])
    return Case(system_of([x[0] + x[1] <= 20, x[0] * x[2] < 99], sides, objective), scattered(chance, sides), [p])


def linear(chance):
    """Free variables in a simplex, whose vertex is optimal. Rounding aside, the relaxation is the problem."""
    x, p = unknowns(2), [number(chance), number(chance)]
    d, a, b = [v - at for v, at in zip(x, p, strict=True)], Fraction(chance.randint(1, 9), 10), chance.randint(1, 3)
    rows = [d[0] + a * d[1], d[1] - b * d[0]]
    system = system_of([rows[0] >= 0, rows[1] >= 0, d[0] + 3 * d[1] <= 9], [(-math.inf, math.inf)] * 2, sum(rows))
    return Case(system, [[p[0], p[1] + 1]], [p])


def identities(chance):
    """Products with the terms of an equation, from which the lifting derives more rows."""
    x, p = unknowns(4), [number(chance) for _ in range(4)]
    costs, q = [number(chance) for _ in range(3)], [p[0] + 1, p[1] - 1, p[2], p[3] - 1]
    objective = sum(c * v * x[3] for c, v in zip(costs, x, strict=False)) + x[0] * x[1]
    return Case(system_of([sum(x[:3]) == sum(p[:3])], sides_around(chance, [p, q]), objective), [p, q])


def fit(chance):
    """Residuals that vanish together."""
    x, p = unknowns(2), [number(chance), Fraction(chance.randint(1, 20), 7)]
    sides = [(p[0] - 2, p[0] + 3), (p[1] / 2, 4 * p[1])]
    objective = sum((x[0] * t / (x[1] + t) + x[1] - p[0] * t / (p[1] + t) - p[1]) ** 2 for t in range(1, 9))
    return Case(system_of([], sides, objective), [*scattered(chance, sides), [p[0], p[1] * Fraction(65, 64)]], [p])


def separable(chance):
    x, (p, q) = unknowns(3), two_points(chance, 3)
    sides = sides_around(chance, [p, q])
    objective = sum(distance([v], [a]) * distance([v], [b]) + a for v, a, b in zip(x, p, q, strict=True))
    return Case(system_of([], sides, objective), scattered(chance, sides), [p, q, [p[0], *q[1:]]])


def any_formula(chance):
    """Points at which MPFR finds a random formula defined. They serve `range` too."""
    formula = random_formula(chance)
    (box,) = random_boxes(chance, 1, len(formula.variables)).tolist()
    points = [at for _ in range(4) for at in points_of(chance, box) if not isinstance(value_at(formula, at), str)]
    system = og.System([], box, objective=formula.exprs[-1], variables=formula.function().variables)
    return Case(system, points[:64])


MINIMA = [wells, free_wells, constrained, on_a_face, linear, identities, fit, separable, any_formula]


def case_of(kind, seed):
    return kind(random.Random(f"{kind.__name__} {seed}"))


def boxes_near(case, seed):
    """Parts of the domain of every size, often with a point on a face or at a corner."""
    chance, domain = np.random.default_rng(seed), case.system.box
    for point in case.points[:2]:
        tight = np.array([[side.lo, side.hi] for side in map(og.Interval, point)])
        if (tight[:, 0] < domain[:, 0]).any() or (tight[:, 1] > domain[:, 1]).any():
            continue
        for size in (1, 1e-2, 1e-7):
            reach = size * chance.random(tight.shape) * (chance.random(tight.shape) > 0.25)
            yield np.clip(tight + reach * [-1, 1], domain[:, :1], domain[:, 1:])
