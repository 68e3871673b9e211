# The enclosure of one box by a function that may have native code.

from ogcore.enclosure._method_codes cimport OG
from ogcore.enclosure._methods cimport enclose
from ogcore.enclosure._plan cimport Routine
from ogcore.machine._lanes cimport ival
from ogcore.tape._tape cimport Code


cdef inline ival enclose_by(const Routine* routines, const Code* code, int method, ival* box) noexcept nogil:
    """`routines` has one or NULL for each method up to og. The scratch follows the box, and the mode must be upward."""
    cdef ival result
    if method <= OG and routines[method] != NULL and routines[method](box, &result, box + code.variables):
        return result
    return enclose(code, method, box, box + code.variables)
