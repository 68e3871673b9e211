cimport cython

from ogcore.contractors._algebra cimport Algebra
from ogcore.machine._lanes cimport ival
from ogcore.tape._tape cimport Code


@cython.final
cdef class Lifted:
    cdef Code code
    cdef list keep
    cdef dict slots           # by atom
    cdef int terms
    cdef int* variable        # [leaves] the place of each leaf in the system's box
    cdef int* first_operand   # [slots + 1] where the operands of each slot start in `operand`
    cdef int* operand
    cdef int* readers         # [slots] how many instructions and rows read each
    cdef readonly int rows
    cdef int* row_slot        # [rows]
    cdef int* row_constraint
    cdef ival* row_target
    cdef readonly bint faithful  # the rows say all that the constraints do
    cdef readonly bint shares    # the result of some instruction is read twice


cdef list needed_atoms(Algebra algebra, list rows)
