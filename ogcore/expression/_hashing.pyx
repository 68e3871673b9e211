"""The hash of expressions: by identity, as quick as that of any object, and refused where a look-up would mislead."""

from cpython.contextvars cimport get_value

from sys import _getframe

from ogcore.expression._lookups import refuse_among_numbers
from ogcore.expression._notes import NOTES


cdef class Hashed:
    def __hash__(self):
        if get_value(NOTES) is not None:
            frame = _getframe()  # that of the caller, since compiled code has none
            if not str(frame.f_globals.get("__name__")).startswith("ogcore."):
                refuse_among_numbers(frame)
        return <Py_ssize_t>(<size_t><void*>self >> 4)
