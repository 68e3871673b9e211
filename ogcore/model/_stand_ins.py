"""Running a function on unknowns, with the calls that NumPy offers no protocol for.

`np.asarray(x, dtype=float)` would make floats, and `np.array([a, b])` makes an array that does not know what it holds.
So a copy of the function is run, which finds a stand-in wherever it calls a routine by name. Neither NumPy nor the
function's own module is changed. A stand-in does what its original does, unless an expression is among the arguments.
"""

import os
import sys
from collections.abc import Callable
from functools import lru_cache, partial
from types import BuiltinFunctionType, CellType, FrameType, FunctionType, MethodType, ModuleType
from typing import Any, cast

import numpy as np

from ogcore.expression._array_functions import constructed, where
from ogcore.expression._arrays import FUNCTIONS, ExprArray, adopted, array_function, call_ours, is_foreign
from ogcore.expression._expr import PI_CONSTANT, Constraint, Expr
from ogcore.expression._notes import NOTES
from ogcore.expression._object_arrays import ObjectArray
from ogcore.expression._operands import array_dtype, cast_all, has_expressions, values
from ogcore.model._bytecode import reading
from ogcore.values._interval_type import Interval

LIBRARIES = ("numpy", "scipy", "ogcore")
_ROUTINES = (ModuleType, FunctionType, BuiltinFunctionType, MethodType, partial, np.ufunc, type(np.sum))
_STANDARD_FOLDER = os.path.dirname(os.__file__)


def is_library(module_name: object) -> bool:
    return isinstance(module_name, str) and module_name.partition(".")[0] in LIBRARIES


def _softmax(x: Any, axis: Any = None) -> Any:
    powers = np.exp(_own(x))
    return powers / np.sum(powers, axis, keepdims=True)


def _own(value: Any) -> Any:
    return adopted(constructed(value))


# What to call for those of SciPy's functions that begin by making floats, by their names. Each has its module first.
_OF_SCIPY: dict[str, tuple[str, Callable[..., Any]]] = {
    **{name: ("linalg", FUNCTIONS[getattr(np.linalg, name)]) for name in ("solve", "det", "inv", "norm")},
    "spsolve": ("sparse.linalg", lambda a, b: FUNCTIONS[np.linalg.solve](a.toarray(), b)),
    "logsumexp": ("special", lambda a, axis=None: np.log(np.sum(np.exp(_own(a)), axis))),
    "softmax": ("special", _softmax),
    "softplus": ("special", lambda x: np.logaddexp(0, _own(x))),
}


def _of_scipy(function: Any) -> Callable[..., Any] | None:
    name = getattr(function, "__name__", "")
    module, ours = _OF_SCIPY.get(name, ("", None))
    return ours if getattr(sys.modules.get(f"scipy.{module}"), name, None) is function else None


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


def _constructor(copies: bool | None, layout: str, keeps_class: bool) -> Callable[..., Any]:
    def construct(a: Any, dtype: Any = None, order: Any = layout, *, subok: bool = keeps_class, **options: Any) -> Any:
        array = constructed(a, dtype, order=order, **{"copy": copies, **options})
        return array.view(np.matrix if subok and isinstance(a, np.matrix) else ExprArray)

    return construct


def _full(shape: Any, fill_value: Any, dtype: Any = None, order: Any = "C") -> Any:
    return np.broadcast_to(constructed(fill_value, dtype), shape).copy(order).view(ExprArray)


_CONSTRUCTORS: dict[Any, Callable[..., Any]] = {
    np.array: _constructor(True, "K", False),
    np.asarray: _constructor(None, "K", False),
    np.asarray_chkfinite: _constructor(None, "K", False),
    np.asanyarray: _constructor(None, "K", True),
    np.ascontiguousarray: partial(_constructor(None, "C", False), ndmin=1),
    np.asfortranarray: partial(_constructor(None, "F", False), ndmin=1),
    np.full: _full,
    np.isscalar: lambda element: isinstance(element, Expr | Constraint),
}
_NATIVE = frozenset([Expr, ExprArray, float, np.float64, int])  # on these, a ufunc needs no help
_DISPATCHED = type(np.sum)


def call(function: Any, /, *arguments: Any, **options: Any) -> Any:
    """Call a function, or its copy with stand-ins."""
    if type(function) is np.ufunc and not options and _NATIVE.issuperset(map(type, arguments)):
        return function(*arguments)
    if _StandIn in map(type, arguments):
        arguments = tuple(map(_original, arguments))
    if options:
        options = {name: _original(value) for name, value in options.items()}
    if type(function) is partial:
        return call(function.func, *function.args, *arguments, **{**function.keywords, **options})
    if isinstance(function, FunctionType) and not _is_shipped(function):
        return _adopted(_copy(function)(*arguments, **options))
    if isinstance(function, MethodType) and not _is_normal(function.__self__):
        return call(function.__func__, function.__self__, *arguments, **options)
    if not isinstance(function, (*_ROUTINES, type)) and isinstance(type(function).__call__, FunctionType):
        return call(function.__call__, *arguments, **options)
    if has_expressions([*arguments, *options.values()]):
        return _on_expressions(function, arguments, options)
    return _adopted(function(*arguments, **options))


def _on_expressions(function: Any, arguments: tuple[Any, ...], options: dict[str, Any]) -> Any:
    """A call of a library's function. Lists and plain arrays of expressions would not bring it to our protocols."""
    owner = getattr(function, "__self__", None)
    if isinstance(function, np.ufunc) or isinstance(owner, np.ufunc):
        is_indexed = function.__name__ in ("at", "reduceat")
        return function(*(a if is_indexed and i == 1 else _as_array(a) for i, a in enumerate(arguments)), **options)
    if _is_normal(owner) and function.__name__ in ("cdf", "sf", "pdf"):
        return _of_normal(function.__name__, *arguments, **options)
    arguments = tuple(map(_adopted, arguments))
    if isinstance(function, _DISPATCHED) and not any(map(_has_foreign, [*arguments, *options.values()])):
        return array_function(None, function, (), arguments, options)
    is_constructor = isinstance(function, _ROUTINES) and function in _CONSTRUCTORS
    if is_constructor and arguments and not _is_of_objects(arguments, options):
        return _CONSTRUCTORS[function](*arguments, **options)
    if (ours := _of_scipy(function)) is not None:
        return call_ours(function, ours, arguments, options)
    return _adopted(function(*arguments, **options))


def _is_of_objects(arguments: tuple[Any, ...], options: dict[str, Any]) -> bool:
    """Whether a call asks for an array of objects, which may hold anything."""
    dtype = options.get("dtype", arguments[1] if len(arguments) > 1 else None)
    return dtype is object or (isinstance(dtype, str) and dtype in ("O", "object"))


def _has_foreign(value: Any) -> bool:
    return any(map(_has_foreign, value)) if isinstance(value, list | tuple) else is_foreign(value)


def _as_array(value: Any) -> Any:
    if isinstance(value, list | tuple) and has_expressions(value):
        return constructed(value).view(ExprArray)
    return _adopted(value)


def _adopted(value: Any) -> Any:
    """A plain array that holds expressions, or is made to, as an ExprArray on the same memory."""
    if not (type(value) is np.ndarray and value.dtype.kind == "O"):
        return value
    if not has_expressions(value):
        is_blank = value.ndim and all(item is None or type(item) in (int, float) for item in value.flat)
        return value.view(ObjectArray) if is_blank else value
    if (agreeing := cast_all(value, array_dtype(value))) is not value and value.flags.writeable:
        value[...] = agreeing
    return value.view(ExprArray)


class _StandIn:
    __slots__ = ("_original_",)

    def __init__(self, original: Any) -> None:
        _set_original(self, original)

    def __getattribute__(self, name: str) -> Any:
        value = getattr(_original_of(self), name)
        return _for_load(value, sys._getframe(1)) if isinstance(value, _ROUTINES) else _stand_in(value)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(_original(self), name, value)

    def __call__(self, /, *arguments: Any, **options: Any) -> Any:
        return call(_original_of(self), *arguments, **options)

    def __getitem__(self, key: Any) -> Any:
        """For np.r_ and np.c_."""
        join = _original_of(self).__getitem__
        return call_ours(join, lambda key: constructed(join(key)), [key], {}) if has_expressions(key) else join(key)

    def __eq__(self, other: object) -> bool:
        return bool(_original(self) == _original(other))

    def __hash__(self) -> int:
        return hash(_original(self))


_original_of, _set_original = vars(_StandIn)["_original_"].__get__, vars(_StandIn)["_original_"].__set__


def _original(value: Any) -> Any:
    return _original_of(value) if type(value) is _StandIn else value


def _stand_in(value: Any) -> Any:
    return _StandIn(value) if _is_routine(value) else value


def _is_routine(value: Any) -> bool:
    """Whether it gets a stand-in."""
    if value is np or type(value) is np.ufunc or value is np.r_ or value is np.c_:
        return True
    return (isinstance(value, _ROUTINES) and not _is_pythons(value)) or _is_normal(value)


def _is_pythons(routine: Any) -> bool:
    """Whether it is of the standard library, which needs no stand-ins, and may look at the frame of its caller."""
    if isinstance(routine, ModuleType):
        name = getattr(routine, "__spec__", None) and routine.__name__
    elif isinstance(routine, FunctionType):
        name = routine.__globals__.get("__name__")
    else:
        name = routine.__module__ if isinstance(routine, BuiltinFunctionType) else None
    return isinstance(name, str) and _is_standard(name)


@lru_cache(maxsize=256)
def _is_standard(module_name: str) -> bool:
    """Not by its name alone, which a module of the user's may have."""
    path = getattr(sys.modules.get(module_name), "__file__", None) or _STANDARD_FOLDER
    return module_name.partition(".")[0] in sys.stdlib_module_names and path.startswith(_STANDARD_FOLDER)


def _is_shipped(function: FunctionType) -> bool:
    return is_library(function.__globals__.get("__name__")) or _is_pythons(function)


class _Globals(dict[str, Any]):
    """A module's names as they are at the moment."""

    __slots__ = ("_original",)

    def __init__(self, function: FunctionType) -> None:
        original, builtins = function.__globals__, cast(Any, function).__builtins__
        super().__init__({name: original[name] for name in ("__name__", "__package__", "__spec__") if name in original})
        if reading(function.__code__).imports:
            builtins = {**builtins, "__import__": partial(_imported, builtins["__import__"])}
        self["__builtins__"], self._original = builtins, original

    def __missing__(self, name: str) -> Any:
        value = self._original[name]
        return _for_load(value, sys._getframe(1)) if isinstance(value, _ROUTINES) else _stand_in(value)


def _for_load(routine: Any, frame: FrameType) -> Any:
    """What a frame is to get for a routine. One that it hands on stays itself, so no stand-in outlives the trace."""
    uses = reading(frame.f_code)
    if frame.f_lasti in uses.passed:
        return routine
    return _for_calls(routine) if frame.f_lasti in uses.called else _stand_in(routine)


def _for_calls(routine: Any) -> Any:
    """A function of the user's needs no more than its copy, which adds no frame to a recursion."""
    if type(routine) is FunctionType and (copy := _copy(routine)) is not routine:
        return copy
    return _stand_in(routine)


def _imported(import_: Callable[..., Any], *what: Any) -> Any:
    return _stand_in(import_(*what))


def _copy(function: FunctionType) -> FunctionType:
    """It is made once in a trace. It is the function itself if that is a library's, or could tell."""
    copies = {} if (notes := NOTES.get()) is None else notes.copies
    if (copy := copies.get(function)) is not None:
        return cast(FunctionType, copy)
    uses = reading(function.__code__)
    if uses.could_tell or _is_shipped(function) or (notes is None and function.__closure__):
        copies[function] = function
        return function
    closure = dict(zip(function.__code__.co_freevars, function.__closure__ or (), strict=True))
    routines = {name: value for name in uses.free if name in closure and _is_routine(value := _contents(closure[name]))}
    cells = {**closure, **{name: CellType() for name in routines}}
    copy = FunctionType(function.__code__, _Globals(function), None, function.__defaults__, tuple(cells.values()))
    copy.__kwdefaults__, copy.__dict__ = function.__kwdefaults__, function.__dict__
    copies[function] = copy
    for name, value in routines.items():
        cells[name].cell_contents = _for_calls(value) if uses.free[name] else _stand_in(value)
    return copy


def _contents(cell: CellType) -> Any:
    try:
        return cell.cell_contents
    except ValueError:  # it is not yet set
        return None
