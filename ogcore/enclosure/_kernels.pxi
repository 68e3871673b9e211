# The kernels once more, from the same source, for the instruction set that setup.py gives the including module.
# Nothing that takes an ival may be cimported from a compiled module here: those are built for one lane of SSE2.

from libc.string cimport memset

from ogcore.enclosure._method_codes cimport *
from ogcore.operations._opcodes cimport *
from ogcore.tape._ranking cimport *
from ogcore.tape._tape cimport Code, Instruction, Term, corners_suffice, slot_of
from ogcore.tape._terms cimport *
from ogcore.tape._work cimport *

include "../operations/_operations.pyx"
include "../tape/_sweeps.pyx"
include "../_og.pyx"


cdef inline size_t scratch_size(const Code* code, int _method) noexcept nogil:
    return work_size(code)


cdef inline ival enclose(const Code* code, int method, const ival* box, ival* scratch) noexcept nogil:
    """For natural, monotonic and og only."""
    if method == NATURAL:
        return natural(code, box, scratch)
    cdef Work work = lay_out(code, scratch)
    return grouped_extension(code, box, &work, method == OG)
