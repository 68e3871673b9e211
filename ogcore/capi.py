"""The C API through ctypes, in a form that Numba can call in nopython mode. include/ogcore.h documents each call.

Every pointer is a `void*`, so pass an array as `array.ctypes.data`.

>>> import numpy as np, ogcore as og
>>> f = og.Function("-x^3 + 2*x^2 + 14*x")
>>> box, result, scratch = np.array([[-2.0, 1.0]]), np.empty(2), np.empty(api.function_scratch(handle(f)), np.uint8)
>>> api.enclose(handle(f), OG, box.ctypes.data, result.ctypes.data, scratch.ctypes.data, scratch.size), result.tolist()
(0, [-20.0, 16.125])
"""

from ctypes import CFUNCTYPE, PYFUNCTYPE, Structure, c_char_p, c_int, c_size_t, c_uint32, c_void_p, py_object
from typing import TYPE_CHECKING

from ogcore._capi import ADDRESS
from ogcore.contractors._contractor import Contractor
from ogcore.enclosure._method_codes import METHOD_CODES
from ogcore.model._function import Function

OK, EMPTY, NOT_CONTINUOUS = 0, 1, 2
BAD_POINTER, BAD_INTERVAL, BAD_METHOD, SMALL_SCRATCH = -1, -2, -3, -4

# NATURAL, OG, MONOTONIC_TAYLOR and so on: every method but horner.
globals().update({name.upper().replace("+", "_"): code for name, code in METHOD_CODES.items() if name != "horner"})
if TYPE_CHECKING:

    def __getattr__(name: str) -> int: ...


MODE_SIZE = 128  # the bytes that `enter` writes to

_HANDLE = PYFUNCTYPE(c_void_p, py_object)
_MODE = CFUNCTYPE(None, c_void_p)
_SIZE = CFUNCTYPE(c_size_t, c_void_p)
_DERIVATIVES = CFUNCTYPE(c_int, c_void_p, c_void_p, c_void_p, c_void_p, c_size_t)


class Api(Structure):
    """The struct ogcore_api."""

    _fields_ = [
        ("version", c_uint32),
        ("size", c_uint32),
        ("function", _HANDLE),
        ("contractor", _HANDLE),
        ("enter", _MODE),
        ("leave", _MODE),
        ("status_text", CFUNCTYPE(c_char_p, c_int)),
        ("function_variables", _SIZE),
        ("function_scratch", _SIZE),
        ("enclose", CFUNCTYPE(c_int, c_void_p, c_int, c_void_p, c_void_p, c_void_p, c_size_t)),
        ("gradient", _DERIVATIVES),
        ("occurrences", CFUNCTYPE(c_int, c_void_p, c_void_p)),
        ("occurrence_gradients", _DERIVATIVES),
        ("grouping_scratch", CFUNCTYPE(c_size_t, c_size_t)),
        ("occurrence_grouping", CFUNCTYPE(c_int, c_void_p, c_size_t, c_void_p, c_void_p, c_void_p, c_void_p, c_size_t)),
        ("contractor_variables", _SIZE),
        ("contractor_scratch", _SIZE),
        ("contract", CFUNCTYPE(c_int, c_void_p, c_void_p, c_void_p, c_size_t)),
    ]


api = Api.from_address(ADDRESS)


def handle(source: Function | Contractor) -> int:
    """The handle of a Function or a contractor. It is valid only while that object lives, so keep a reference."""
    address: int | None = api.function(source) or api.contractor(source)
    if address is None:
        raise TypeError(f"expected a Function or a contractor, not {type(source).__name__}")
    return address
