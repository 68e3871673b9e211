"""The stored form of functions and systems."""

import hashlib
from typing import Any

from ogcore import _stored
from ogcore.expression._expr import Constraint
from ogcore.expression._pickles import decode_expr, decode_expressions, encode_expressions
from ogcore.model._function import Function
from ogcore.model._sources import check_declared, names_of
from ogcore.model._system import System, assemble
from ogcore.values._pickles import decode_bounds, encode_bounds


def encode_system(system: System) -> dict[str, Any]:
    """The objective, if there is one, is the root after those of the constraints."""
    objective = [] if system._objective_expr is None else [system._objective_expr]
    return {
        "variables": list(system.variables),
        "box": encode_bounds(system.box),
        "relations": [constraint.relation for constraint in system.constraints],
        **encode_expressions([*(constraint.expr for constraint in system.constraints), *objective]),
    }


def fingerprint(system: System) -> str:
    """A SHA-256, in hexadecimal, of the variables, the box, the constraints and the objective."""
    return hashlib.sha256(_stored.seal("system", encode_system(system))).hexdigest()


def decode_system(data: Any) -> System:
    names, relations, roots = names_of(data["variables"]), data["relations"], decode_expressions(data)
    if not names or len(roots) - len(relations) not in (0, 1):
        raise ValueError("its parts do not fit together")
    check_declared(roots, names)
    objective = roots.pop() if len(roots) > len(relations) else None
    bounds = decode_bounds(data["box"], (len(names), 2))
    return assemble(names, bounds, map(Constraint, roots, relations), objective)


def decode_function(data: Any) -> Function:
    return Function(decode_expr(data), data["variables"])


def encode_function(function: Function) -> dict[str, Any]:
    return {"variables": list(function.variables), **encode_expressions([function.expr])}


_stored.register("system", encode_system, decode_system)
_stored.register("function", encode_function, decode_function)
