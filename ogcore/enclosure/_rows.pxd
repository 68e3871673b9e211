from ogcore._og cimport place_variable, sharpened
from ogcore.enclosure._method_codes cimport OG
from ogcore.enclosure._methods cimport enclose, scratch_size
from ogcore.enclosure._plan cimport Routine, Task
from ogcore.tape._sweeps cimport *
from ogcore.tape._work cimport *

cdef size_t task_scratch(const Task* task) noexcept nogil
cdef bint enclose_outputs(
    const Task* task, Routine routine, const ival* box, ival* results, ival* scratch
) noexcept nogil
