"""Large sparse systems, built as a user would. Each has exactly one solution in its box."""

import random
from collections.abc import Callable
from fractions import Fraction
from itertools import product

import ogcore as og


def _unknowns(n: int) -> tuple[list[str], list[og.Expr]]:
    names = [f"x{i}" for i in range(n)]
    return names, list(og.variables(" ".join(names)))


def on_grid(side: int, dimensions: int, source: Callable[[og.Expr], og.Expr], bounds: tuple[float, float]) -> og.System:
    """The Laplacian of u plus source(u) is 0 on the unit cube, and u is 0 on its border."""
    names, x = _unknowns(side**dimensions)
    equations = []
    for i, place in enumerate(product(range(side), repeat=dimensions)):
        total = -2 * dimensions * x[i]
        for axis, at in enumerate(place):
            stride = side ** (dimensions - 1 - axis)
            total = x[i - stride] + total if at > 0 else total
            total = total + x[i + stride] if at < side - 1 else total
        equations.append(total + source(x[i]) / (side + 1) ** 2 == 0)
    return og.System(equations, dict.fromkeys(names, bounds))


def bratu(side: int, dimensions: int = 1) -> og.System:
    return on_grid(side, dimensions, og.exp, (0, 1))


def helmholtz(side: int, dimensions: int = 1) -> og.System:
    """Its Jacobian has eigenvalues of both signs."""
    return on_grid(side, dimensions, lambda u: 300 * u + og.sin(u) + 10, (-2, 2))


def log_ring(n: int) -> og.System:
    names, x = _unknowns(n)
    equations = [x[i] + og.log(2 + x[i] + x[(i + 1) % n]) == 0 for i in range(n)]
    return og.System(equations, dict.fromkeys(names, (-1e8, 1e8)))


def beam(n: int) -> og.System:
    """A beam on an elastic bed: five diagonals, and no dominance."""
    names, x = _unknowns(n)
    u = [0, 0, *x, 0, 0]
    equations = [
        u[i] - 4 * u[i + 1] + 6 * u[i + 2] - 4 * u[i + 3] + u[i + 4] + (u[i + 2] + u[i + 2] ** 3 / 20 - 1) / 100 == 0
        for i in range(n)
    ]
    return og.System(equations, dict.fromkeys(names, (-2, 2)))


def arrowhead(n: int) -> og.System:
    names, x = _unknowns(n)
    equations = [x[i] ** 3 + 2 * x[i] - x[0] == i / n for i in range(1, n)]
    return og.System([*equations, 2 * x[0] + sum(x[1:]) / n == 1], dict.fromkeys(names, (-10, 10)))


def network(n: int) -> og.System:
    """Each unknown is tied to three others at random, so any order of elimination fills in. The rows are shuffled."""
    chance = random.Random(n)
    names, x = _unknowns(n)
    equations = [
        4 * x[i] + x[i] ** 3 + sum(og.sin(x[j]) for j in chance.sample(range(n), 3)) == chance.random()
        for i in range(n)
    ]
    chance.shuffle(equations)
    return og.System(equations, dict.fromkeys(names, (-10, 10)))


def boundary_value(n: int) -> og.System:
    """The discrete boundary value function of Moré, Garbow and Hillstrom."""
    names, x = _unknowns(n)
    u, h = [0, *x, 0], Fraction(1, n + 1)
    equations = [2 * u[i] - u[i - 1] - u[i + 1] + h**2 / 2 * (u[i] + 1 + i * h) ** 3 == 0 for i in range(1, n + 1)]
    return og.System(equations, dict.fromkeys(names, (-100, 100)))
