"""The public names with their signatures, and whether one such list keeps all the promises of another."""

import argparse
import ast
import importlib.util
import inspect
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

RECORD = Path(__file__).parents[1] / "data" / "public_api.txt"
MODULES = ["", ".capi", ".cli", ".search", ".interop.sympy", ".interop.pyomo", ".interop.codac"]
# Special methods that a program can tell are there.
OPERATORS = "add sub mul truediv floordiv mod pow matmul and or xor"
SPECIAL = {
    *(f"__{side}{name}__" for name in OPERATORS.split() for side in ("", "r", "i")),
    *(f"__{name}__" for name in ("neg", "pos", "abs", "invert", "floor", "ceil", "call", "len", "iter", "contains")),
    *(f"__{name}__" for name in ("getitem", "setitem", "array", "array_ufunc", "array_function")),
}
BOOKKEEPING = {f"ogcore.Expr.{slot}" for slot in ("array_shape", "is_total", "is_numpys", "origin")}

Surface = dict[str, str]  # each name's parameters in brackets, or "" if it has none that can be read


class Parameter(NamedTuple):
    name: str
    place: int | None  # if it can be given by position
    by_name: bool
    default: str | None


def recorded() -> Surface:
    return {name: bracket + rest for name, bracket, rest in (line.partition("(") for line in _lines(RECORD))}


def _lines(path: Path) -> list[str]:
    return [line for line in path.read_text().splitlines() if not line.startswith("#")]


def current() -> Surface:
    found: Surface = {}
    for path in MODULES:
        found.update(_of_module(f"ogcore{path}"))
    package = importlib.import_module("ogcore")
    found.update(_of_command(importlib.import_module("ogcore.cli.program")._parser(), "ogcore"))
    found.update({f"ogcore.METHODS: {method}": "" for method in package.METHODS})
    return {name: signature for name, signature in found.items() if name not in BOOKKEEPING}


def broken(promised: Surface, now: Surface) -> list[str]:
    """In words, each way in which a program that was written against `promised` could fail."""
    faults = [f"{name} is gone" for name in promised if name not in now]
    for name, old in promised.items():
        if old and name in now and (not now[name] or not _takes_every_call(now[name], old)):
            faults.append(f"{name}{old} has become {name}{now[name]}")
    return faults


def _takes_every_call(new_text: str, old_text: str) -> bool:
    old, new = _parameters(old_text), _parameters(new_text)
    heirs = set()
    for was in old:
        if was.name.startswith("*"):
            heir = next((p for p in new if p.name.count("*") == was.name.count("*")), None)
        else:
            heir = next((p for p in new if (p.name == was.name if was.by_name else p.place == was.place)), None)
        if heir is None or was.place not in (None, heir.place) or was.by_name > heir.by_name:
            return False
        if was.default not in (None, heir.default):
            return False
        heirs.add(heir)
    return all(p.default is not None or p.name.startswith("*") for p in set(new) - heirs)


def _parameters(text: str) -> list[Parameter]:
    given = ast.parse(f"def f{text}: ...").body[0].args
    ordered = [*given.posonlyargs, *given.args]
    defaults = [None] * (len(ordered) - len(given.defaults)) + given.defaults + given.kw_defaults
    found = [
        Parameter(arg.arg, i if i < len(ordered) else None, i >= len(given.posonlyargs), value and ast.unparse(value))
        for i, (arg, value) in enumerate(zip(ordered + given.kwonlyargs, defaults, strict=True))
    ]
    rests = (("*", given.vararg), ("**", given.kwarg))
    return found + [Parameter(stars + arg.arg, None, False, None) for stars, arg in rests if arg]


def _of_module(path: str) -> Iterator[tuple[str, str]]:
    if path.endswith("codac"):  # importing codac changes the rounding mode
        source = Path(importlib.util.find_spec(path).origin)
        for node in ast.parse(source.read_text()).body:
            if isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
                yield f"{path}.{node.name}", _from_source(node, skip=0)
        return
    module = importlib.import_module(path)
    for name in getattr(module, "__all__", None) or _own_names(module):
        value = getattr(module, name)
        yield f"{path}.{name}", _signature(value)
        if inspect.isclass(value) and path == "ogcore":
            yield from _of_class(f"{path}.{name}", value)


def _own_names(module: ModuleType) -> list[str]:
    return [
        name
        for name, value in vars(module).items()
        if not name.startswith("_")
        and name not in ("TYPE_CHECKING", "METHOD_CODES")
        and getattr(value, "__module__", module.__name__) == module.__name__
        and not inspect.ismodule(value)
    ]


def _of_class(path: str, kind: type) -> Iterator[tuple[str, str]]:
    inherited = set(dir(BaseException)) if issubclass(kind, BaseException) else set()
    for name in {*dir(kind), *getattr(kind, "__dataclass_fields__", ())} - inherited:
        if name in SPECIAL and any(name in vars(base) for base in kind.__mro__):
            yield f"{path}.{name}", ""
        elif not name.startswith("_"):
            is_method = not isinstance(inspect.getattr_static(kind, name, None), staticmethod | classmethod)
            yield f"{path}.{name}", _signature(getattr(kind, name, None), skip=int(is_method))
    for base in kind.__mro__[1:-1]:
        if base.__module__ in ("ogcore", "builtins"):
            yield f"{path}: is a {base.__name__}", ""


def _of_command(parser: argparse.ArgumentParser, path: str) -> Iterator[tuple[str, str]]:
    for action in parser._actions:
        yield from ((f"$ {path} {flag}", "") for flag in action.option_strings)
        for name, command in action.choices.items() if isinstance(action.choices, dict) else ():
            yield from _of_command(command, f"{path} {name}")


class _Text(str):
    __repr__ = str.__str__


def _signature(value: Any, skip: int = 0) -> str:
    """Without annotations, and with ... for a default that is no literal."""
    try:
        parameters = list(inspect.signature(value).parameters.values())[skip:]
    except (TypeError, ValueError):
        return _from_stub(value) if inspect.isclass(value) else ""
    plain = [
        p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else _Text(_literal(p.default)))
        for p in parameters
    ]
    return str(inspect.Signature(plain))


def _literal(value: Any) -> str:
    try:
        ast.literal_eval(repr(value))
    except (ValueError, SyntaxError):
        return "..."
    return repr(value)


def _from_stub(kind: type) -> str:
    """A compiled class does not tell its constructor's signature."""
    for stub in Path(importlib.import_module("ogcore").__file__).parent.rglob("*.pyi"):
        if f"class {kind.__name__}" in (text := stub.read_text()):
            for node in ast.parse(text).body:
                if isinstance(node, ast.ClassDef) and node.name == kind.__name__:
                    made = [item for item in node.body if getattr(item, "name", "") in ("__init__", "__new__")]
                    return _from_source(made[0], skip=1) if len(made) == 1 else ""
    return ""


def _from_source(function: ast.FunctionDef, skip: int) -> str:
    for arg in ast.walk(function.args):
        if isinstance(arg, ast.arg):
            arg.annotation = None
    del (function.args.posonlyargs or function.args.args)[:skip]
    return f"({ast.unparse(function.args)})"
