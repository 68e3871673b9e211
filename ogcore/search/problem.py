"""What a result is an answer to. A search resumes only from an answer to the same problem."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from hashlib import sha256
from typing import Any, NamedTuple

import numpy as np

from ogcore.expression._digest import digests
from ogcore.expression._expr import Constraint
from ogcore.formats.domain import Domain
from ogcore.search.precision import FORMER_DEFAULT, Precision, shown
from ogcore.values._boxes import Bounds

UNTRACED = "untraced"  # in place of a digest, if time ran out before the constraints were known


class StoredDomain(NamedTuple):
    """What a file has of a Domain."""

    outer: Bounds
    inner: Bounds
    digest: str | None  # None in the formats that knew neither exact bounds nor exact constants

    @staticmethod
    def checked(outer: Bounds, inner: str | None, digest: Any) -> StoredDomain:
        if digest is not None and type(digest) is not str:
            raise ValueError("the exact bounds are not named by text")
        inside = outer if inner is None else decode_doubles(inner).reshape(outer.shape)
        if np.isnan(inside).any():
            raise ValueError("a bound is no number")
        return StoredDomain(outer, inside, digest)


class Problem:
    """`constraints` are the constraints themselves or, from a file, their digest."""

    def __init__(
        self,
        variables: tuple[str, ...],
        domain: Domain | StoredDomain,
        precision: Precision,
        constraints: Sequence[Constraint] | str,
    ) -> None:
        self.variables = variables
        self.domain, self.box = domain, domain.outer
        self.precision = precision
        self._constraints = constraints

    @property
    def constraints(self) -> Sequence[Constraint]:
        assert not isinstance(self._constraints, str)
        return self._constraints

    @property
    def is_exact(self) -> bool:
        """False if it comes from a file that knew constants and bounds only by their enclosures."""
        return isinstance(self.domain, Domain) or self.domain.digest is not None

    @property
    def is_traced(self) -> bool:
        return self._constraints != UNTRACED

    @cached_property
    def digest(self) -> str:
        return self._constraints if isinstance(self._constraints, str) else _digest(self._constraints, self.is_exact)

    def may_be_mistaken_for(self, stored: Problem) -> bool:
        """Whether a file that knew constants by their enclosures may hold answers to other questions about integers.

        Those are decided in exact arithmetic, so neither what it found nor what it discarded need hold here.
        """
        return stored.digest != self.digest and any(c.relation == "integer" for c in self.constraints)

    def with_precision(self, precision: Precision) -> Problem:
        problem = Problem(self.variables, self.domain, precision, self._constraints)
        problem.digest = self.digest
        return problem

    def difference(self, other: Problem) -> str | None:
        """In words, what keeps a search of this stored problem from going on as one of the other, if anything does."""
        if self.variables != other.variables:
            reordered = sorted(self.variables) == sorted(other.variables)
            return "another order of the variables" if reordered else "another system, with other variables"
        if self.digest != (other.digest if self.is_exact else _digest(other.constraints, exact=False)):
            return "another system"
        if not np.array_equal(self.box, other.box) or (self.is_exact and self.domain.digest != other.domain.digest):
            return "another box"
        if np.array_equal(self.precision, FORMER_DEFAULT) and not np.any(other.precision):
            return None  # the search goes on at the precision that it began with
        if not np.array_equal(self.precision, other.precision):
            return f"another precision, {shown(self.precision, self.variables) or 'the default'}"
        return None


def encode_doubles(array: Bounds) -> str:
    return array.astype(">f8").tobytes().hex()


def decode_doubles(text: str) -> Bounds:
    return np.frombuffer(bytes.fromhex(text), ">f8").astype(np.float64)


def _digest(constraints: Sequence[Constraint], exact: bool) -> str:
    """It is part of the file format."""
    hashes = zip(constraints, digests([constraint.expr for constraint in constraints], exact), strict=True)
    return sha256(b"".join(constraint.relation.encode() + b"\0" + hashed for constraint, hashed in hashes)).hexdigest()
