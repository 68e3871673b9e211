"""Sparse systems around a matrix with a planted eigenvector. All their numbers are dyadic, and so exact."""

import random
from typing import NamedTuple

import numpy as np

import ogcore as og

SHAPES = ("chain", "band", "ring", "grid", "arrowhead", "network")


def links(shape, chance):
    """The number of unknowns, which is too many for dense matrices, and the pairs that share an entry."""
    n = 200 if shape == "network" else 132
    chain = [(i, i + 1) for i in range(n - 1)]
    if shape == "network":
        return n, chain + [tuple(chance.sample(range(n), 2)) for _ in range(4 * n)]
    return n, {
        "chain": chain,
        "band": chain + [(i, i + 2) for i in range(n - 2)],
        "ring": [*chain, (0, n - 1)],
        "grid": [(i, j) for i, j in chain if j % 12] + [(i, i + 12) for i in range(n - 12)],
        "arrowhead": chain[1:] + [(0, i) for i in range(1, n)],
    }[shape]


class Planted(NamedTuple):
    matrix: np.ndarray  # it maps `direction` to `eigenvalue` times itself
    direction: np.ndarray
    eigenvalue: float
    root: np.ndarray
    chance: random.Random

    def system(self, term, box):
        """Row i is matrix[i] @ d + term(i, d[i]) = 0, for d = x - root. The rows come in any order."""
        names = [f"x{i}" for i in range(len(self.root))]
        d = [x - at for x, at in zip(og.variables(" ".join(names)), self.root.tolist(), strict=True)]
        rows = [term(i, own) for i, own in enumerate(d)]
        for i, j in np.argwhere(self.matrix).tolist():
            rows[i] = d[j] * self.matrix.item(i, j) + rows[i]
        self.chance.shuffle(rows)
        return og.System(rows, box, variables=names)


def plant(shape, seed, eigenvalue, definite, peaked=False):
    """If `definite`, the eigenvalue is the least of an M-matrix. Otherwise it lies among others of both signs."""
    chance = random.Random(f"{shape} {seed}")
    n, pairs = links(shape, chance)
    direction = np.array([chance.choice([1.0] if definite else [-1.0, 1.0]) for _ in range(n)])
    if peaked:
        direction[n // 2] *= 16
    matrix = np.zeros((n, n))
    for i, j in pairs:
        matrix[i, j] = matrix[j, i] = -chance.randint(62, 66) / 64 * (1 if definite else chance.choice([-1, 1]))
    matrix[np.diag_indices(n)] = eigenvalue - matrix @ direction / direction
    return Planted(matrix, direction, eigenvalue, np.array([chance.randint(-64, 64) / 16 for _ in range(n)]), chance)


def holds(box, point):
    return box is not None and bool(((box[:, 0] <= point) & (point <= box[:, 1])).all())


def between(first, second):
    return np.sort(np.stack([first, second], axis=1))
