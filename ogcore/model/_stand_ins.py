"""A second way to run a function on unknowns, for the calls that NumPy offers no protocol for.

`np.asarray(x, dtype=float)` would make floats, and `np.array([a, b])` makes an array that does not know what it holds.
So a copy of the function is run, which finds a stand-in wherever it names a module or a function. Neither NumPy nor the
function's own module is changed. A stand-in does what its original does, unless an expression is among the arguments.
"""

import dis
import sys
from collections.abc import Callable
from functools import lru_cache, partial
from itertools import pairwise
from types import BuiltinFunctionType, CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any, cast

import numpy as np

from ogcore.expression._array_functions import FUNCTIONS, constructed, where
from ogcore.expression._arrays import ExprArray, adopted, array_ufunc
from ogcore.expression._expr import PI_CONSTANT
from ogcore.expression._operands import has_expressions, values
from ogcore.values._interval_type import Interval

LIBRARIES = ("numpy", "scipy", "ogcore")
_ROUTINES = (ModuleType, FunctionType, BuiltinFunctionType, MethodType, partial, np.ufunc, type(np.sum))


def is_library(module_name: object) -> bool:
    return isinstance(module_name, str) and module_name.partition(".")[0] in LIBRARIES


def _softmax(x: Any, axis: Any = None) -> Any:
    powers = np.exp(_own(x))
    return powers / np.sum(powers, axis, keepdims=True)


def _own(value: Any) -> Any:
    return adopted(constructed(value))


def _of_scipy(function: Any) -> Callable[..., Any] | None:
    """What to call for those of SciPy's functions that begin by making floats."""
    known: dict[tuple[str, str], Callable[..., Any]] = {
        **{("linalg", name): FUNCTIONS[getattr(np.linalg, name)] for name in ("solve", "det", "inv", "norm")},
        ("sparse.linalg", "spsolve"): lambda a, b: FUNCTIONS[np.linalg.solve](a.toarray(), b),
        ("special", "logsumexp"): lambda a, axis=None: np.log(np.sum(np.exp(_own(a)), axis)),
        ("special", "softmax"): _softmax,
        ("special", "softplus"): lambda x: np.logaddexp(0, _own(x)),
    }
    for (module, name), ours in known.items():
        if getattr(sys.modules.get(f"scipy.{module}"), name, None) is function:
            return ours
    return None


def _is_normal(value: object) -> bool:
    """Whether it is scipy.stats.norm."""
    return type(value).__name__ == "norm_gen" and is_library(type(value).__module__)


def _of_normal(name: str, x: Any, loc: Any = 0, scale: Any = 1) -> Any:
    width = adopted(values(scale))
    width = adopted(where(width > 0, width, Interval.empty()))
    z = (adopted(values(x)) - adopted(values(loc))) / width
    if name == "pdf":
        return np.exp(-(z**2) / 2) / (width * np.sqrt(2 * PI_CONSTANT))
    return sys.modules["scipy.special"].ndtr(z if name == "cdf" else -z)


_CONSTRUCTORS: dict[Any, Callable[..., Any]] = {
    np.array: partial(constructed, copy=True),
    **dict.fromkeys([np.asarray, np.asanyarray, np.ascontiguousarray, np.asarray_chkfinite], constructed),
    np.full: lambda shape, fill_value, dtype=None: np.broadcast_to(constructed(fill_value, dtype), shape).copy(),
}


def call(function: Any, /, *arguments: Any, **options: Any) -> Any:
    """Call a function, or its copy with stand-ins."""
    arguments = tuple(map(_original, arguments))
    options = {name: _original(value) for name, value in options.items()}
    if type(function) is partial:
        return call(function.func, *function.args, *arguments, **{**function.keywords, **options})
    owner, is_symbolic = getattr(function, "__self__", None), has_expressions([*arguments, *options.values()])
    if is_symbolic and _is_normal(owner) and function.__name__ in ("cdf", "sf", "pdf"):
        return _of_normal(function.__name__, *arguments, **options)
    if is_symbolic and isinstance(owner, np.ufunc) and len(arguments) == 1 + (function.__name__ == "outer"):
        return array_ufunc(None, owner, function.__name__, *arguments, **options)
    if isinstance(function, MethodType):
        return call(function.__func__, function.__self__, *arguments, **options)
    if isinstance(function, FunctionType) and not is_library(function.__globals__.get("__name__")):
        return _adopted(_copy(function)(*arguments, **options))
    if not is_library(type(function).__module__) and isinstance(type(function).__call__, FunctionType):
        return call(type(function).__call__, function, *arguments, **options)
    if not is_symbolic:
        return _adopted(function(*arguments, **options))
    if isinstance(function, np.ufunc) and len(arguments) == function.nin and not options:
        return array_ufunc(None, function, "__call__", *arguments)
    ours = _CONSTRUCTORS.get(function) or FUNCTIONS.get(function) or _of_scipy(function)
    if ours is not None and "out" not in options:
        return adopted(ours(*arguments, **options))
    return _adopted(function(*map(_adopted, arguments), **options))


def _adopted(value: Any) -> Any:
    """A plain array that holds expressions, or is made to, as an ExprArray on the same memory."""
    if not (type(value) is np.ndarray and value.dtype.kind == "O" and value.ndim):
        return value
    is_blank = all(item is None or type(item) in (int, float) for item in value.flat)
    return value.view(ExprArray) if is_blank or has_expressions(value) else value


class _StandIn:
    __slots__ = ("_original_",)

    def __init__(self, original: Any) -> None:
        object.__setattr__(self, "_original_", original)

    def __getattribute__(self, name: str) -> Any:
        return _stand_in(getattr(_original(self), name))

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(_original(self), name, value)

    def __call__(self, /, *arguments: Any, **options: Any) -> Any:
        return call(_original(self), *arguments, **options)

    def __eq__(self, other: object) -> bool:
        return bool(_original(self) == _original(other))

    def __hash__(self) -> int:
        return hash(_original(self))


def _original(value: Any) -> Any:
    return object.__getattribute__(value, "_original_") if type(value) is _StandIn else value


def _stand_in(value: Any) -> Any:
    return _StandIn(value) if isinstance(value, _ROUTINES) or _is_normal(value) else value


class _Globals(dict[str, Any]):
    """A module's names as they are at the moment."""

    def __init__(self, original: dict[str, Any], builtins: dict[str, Any]) -> None:
        super().__init__({name: original[name] for name in ("__name__", "__package__", "__spec__") if name in original})
        self["__builtins__"] = {**builtins, "__import__": lambda *what: _stand_in(builtins["__import__"](*what))}
        self._original = original

    def __missing__(self, name: str) -> Any:
        return _stand_in(self._original[name])


def _copy(function: FunctionType) -> FunctionType:
    if _could_tell(function.__code__):
        return function
    cells = tuple(map(_cell, function.__closure__ or ()))
    names = _Globals(function.__globals__, cast(Any, function).__builtins__)
    copy = FunctionType(function.__code__, names, None, function.__defaults__, cells)
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


def _cell(cell: CellType) -> CellType:
    try:
        found = _stand_in(cell.cell_contents)
    except ValueError:  # it is not yet set
        return cell
    return cell if found is cell.cell_contents else CellType(found)


@lru_cache(maxsize=256)
def _could_tell(code: CodeType) -> bool:
    """Whether a copy might act otherwise: if it assigns to outer names, or asks for the identity of anything."""
    for before, step in pairwise(dis.get_instructions(code)):
        if step.opname in ("STORE_GLOBAL", "DELETE_GLOBAL"):
            return True
        if step.opname == "IS_OP" and before.opname != "LOAD_CONST":
            return True
        if step.opname in ("STORE_DEREF", "DELETE_DEREF") and step.argval in code.co_freevars:
            return True
    return any(_could_tell(inner) for inner in code.co_consts if isinstance(inner, CodeType))
