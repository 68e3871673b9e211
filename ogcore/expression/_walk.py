"""Walks over expressions. None is recursive: a sum of many terms is a tree thousands of levels deep."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Protocol, TypeVar

from ogcore.expression._leaves import variables_in


class Node(Protocol):
    """What walks and rendering need of an Expr, which builds on them."""

    op: str
    args: tuple[Any, ...]
    value: Any
    known: Any


N = TypeVar("N", bound=Node)


def postorder(*roots: N) -> list[N]:
    """Every distinct node object once, operands before their users, from left to right."""
    order: list[N] = []
    seen: set[int] = set()
    waiting: list[N] = []
    # None stands below the operands of a waiting node, and comes up when they are all done.
    stack: list[N | None] = list(reversed(roots))
    while stack:
        node = stack.pop()
        if node is None:
            order.append(waiting.pop())
        elif id(node) not in seen:
            seen.add(id(node))
            if node.args:
                waiting.append(node)
                stack.append(None)
                stack += node.args[::-1]
            else:
                order.append(node)
    return order


def variable_names(roots: Iterable[Node]) -> set[str]:
    return set(variables_in(roots))
