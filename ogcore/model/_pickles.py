"""The stored form of functions and systems."""

import hashlib
import math
import operator
from typing import Any, TypeVar

from ogcore import _stored
from ogcore.expression._expr import Constraint
from ogcore.expression._pickles import decode_expr, decode_expressions, encode_expressions
from ogcore.formats.domain import Domain, End, guessed
from ogcore.model._function import Function
from ogcore.model._parameters import Template
from ogcore.model._sources import check_declared, name_of, names_of
from ogcore.model._system import System, assemble
from ogcore.model._vector_function import VectorFunction
from ogcore.values._interval_type import Interval
from ogcore.values._pickles import decode_bounds, encode_bounds

Compilable = TypeVar("Compilable", Function, VectorFunction)


def encode_system(system: System) -> dict[str, Any]:
    """The objective, if there is one, is the root after those of the constraints."""
    objective = [] if system._objective_expr is None else [system._objective_expr]
    return {
        "variables": list(system.variables),
        "box": encode_bounds(system.box),
        "ends": _encode_ends(system._domain),
        "relations": [constraint.relation for constraint in system.constraints],
        **encode_expressions([*(constraint.expr for constraint in system.constraints), *objective]),
    }


def _encode_ends(domain: Domain) -> dict[str, Any]:
    ends = domain.ends
    places = [[place, end.is_open] for place, end in ends.items()]
    return {"places": places, **encode_expressions(end.value for end in ends.values())}


def _decode_domain(data: Any, count: int) -> Domain:
    outer = decode_bounds(data["box"], (count, 2))
    if "version" not in data:
        return guessed(outer)
    ends: dict[int, End] = {}
    for (place, is_open), value in zip(data["ends"]["places"], decode_expressions(data["ends"]), strict=True):
        if type(place) is not int or not 0 <= place < outer.size or type(is_open) is not bool:
            raise ValueError("an exact bound has no place in its box")
        ends[place] = End(value, is_open)
        if (ends[place].enclosure & Interval(*outer[place // 2])).is_empty:
            raise ValueError("an exact bound is not in its box")
    return Domain(outer, ends)


def fingerprint(system: System) -> str:
    """A SHA-256, in hexadecimal, of the variables, the box, the constraints and the objective."""
    return hashlib.sha256(_stored.seal("system", encode_system(system))).hexdigest()


def decode_system(data: Any) -> System:
    names, relations, roots = names_of(data["variables"]), data["relations"], decode_expressions(data)
    if not names or len(roots) - len(relations) not in (0, 1):
        raise ValueError("its parts do not fit together")
    check_declared(roots, names)
    objective = roots.pop() if len(roots) > len(relations) else None
    return assemble(names, _decode_domain(data, len(names)), map(Constraint, roots, relations), objective)


def encode_with_parameters(system: System) -> dict[str, Any]:
    """The system at its values, which is all that a reader without parameters needs; and what it was made from."""
    data, binding = encode_system(system), system._binding
    if binding is not None:
        data["parameters"] = {
            "shapes": [[name, list(shape)] for name, shape in binding.template.shapes.items()],
            **encode_expressions([*binding.template.roots, *(value.expr for value in binding.values)]),
        }
    return data


def decode_with_parameters(data: Any) -> System:
    plain = decode_system(data)
    if "parameters" not in data:
        return plain
    shapes = {name_of(name): tuple(map(operator.index, shape)) for name, shape in data["parameters"]["shapes"]}
    count, nodes = len(data["roots"]), decode_expressions(data["parameters"])
    roots, values = nodes[:count], nodes[count:]
    if sum(map(math.prod, shapes.values())) != len(values) or len(roots) != count:
        raise ValueError("its parameters do not fit their values")
    names = Template((), (), shapes).names
    check_declared(roots, names_of(plain.variables + names))
    objective = roots[-1] if count > len(data["relations"]) else None
    system = assemble(plain.variables, plain._domain, map(Constraint, roots, data["relations"]), objective)
    system._bind(shapes, dict(zip(names, values, strict=True)))
    return system


def decode_function(data: Any) -> Function:
    return _compiled_again(Function(decode_expr(data), data["variables"]), data)


def decode_vector_function(data: Any) -> VectorFunction:
    return _compiled_again(VectorFunction(decode_expressions(data), data["variables"]), data)


def encode_function(function: Function | VectorFunction) -> dict[str, Any]:
    """Of native code, only the names of its methods are stored."""
    roots = [function.expr] if isinstance(function, Function) else function.exprs
    native = {"compiled": sorted(function._native)} if function._native else {}
    return {"variables": list(function.variables), **encode_expressions(roots), **native}


def _compiled_again(function: Compilable, data: Any) -> Compilable:
    """Where native code is not to be had, the interpreter gives the same results."""
    try:
        return function.compile(data["compiled"]) if "compiled" in data else function
    except ImportError:
        return function


_stored.register("system", encode_with_parameters, decode_with_parameters)
_stored.register("function", encode_function, decode_function)
_stored.register("vector_function", encode_function, decode_vector_function)
