from ogcore.contractors._context cimport Context
from ogcore.machine._clock cimport seconds


cdef inline bint is_late(const Context* context, int size) noexcept nogil:
    """For one pass over a dense matrix of that size. A small one never looks at the clock, nor does one for NULL."""
    return size > 64 and context != NULL and (context.stop[0] or seconds() >= context.deadline)
