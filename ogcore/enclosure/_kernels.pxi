# The kernels once more, from the same source, for the instruction set that setup.py gives the including module.
# Nothing that takes an ival may be cimported from a compiled module here: those are built for one lane of SSE2.

from libc.string cimport memset

from ogcore._method_codes cimport *
from ogcore._opcodes cimport *
from ogcore._ranking cimport *
from ogcore._tape cimport Code, Instruction, Term, slot_of
from ogcore._terms cimport *
from ogcore._work cimport *

include "_elementary.pyx"
include "_operations.pyx"
include "_sweeps.pyx"
include "_og.pyx"


cdef inline size_t scratch_size(const Code* code, int _method) noexcept nogil:
    return work_size(code)


cdef inline ival enclose(const Code* code, int method, const ival* box, ival* scratch) noexcept nogil:
    """For natural, monotonic and og only."""
    if method == NATURAL:
        return natural(code, box, scratch)
    cdef Work work = lay_out(code, scratch)
    return grouped_extension(code, box, &work, method == OG)
