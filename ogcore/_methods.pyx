"""The enclosure methods by number: the one entry that single calls, batches and contractors share."""

from ogcore._og cimport grouped_extension
from ogcore._sweeps cimport natural
from ogcore._work cimport Work, lay_out, work_size

METHOD_CODES = {"natural": NATURAL, "monotonic": MONOTONIC, "og": OG}
METHODS = tuple(METHOD_CODES)


cdef size_t scratch_size(const Code* code, int method) noexcept nogil:
    """In bytes; a multiple of sizeof(ival)."""
    return work_size(code)


cdef ival enclose(const Code* code, int method, const ival* box, ival* scratch) noexcept nogil:
    """The rounding mode must be upward."""
    if method == NATURAL:
        return natural(code, box, scratch)
    cdef Work work = lay_out(code, scratch)
    return grouped_extension(code, box, &work, method == OG)


def method_code(name):
    """The number of a method, or a ValueError that lists the choices."""
    if not isinstance(name, str) or name not in METHOD_CODES:
        raise ValueError(f"unknown method {name!r}: choose one of {', '.join(METHODS)}")
    return METHOD_CODES[name]
