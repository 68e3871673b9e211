cimport cython

from ogcore.tape._tape cimport Code, Tape

# Native code for a Task. The pointers are to intervals of its lane count, and the scratch is the interpreter's.
# It returns 0, with nothing of use in `results`, if it leaves these boxes to the interpreter.
ctypedef int (*Routine)(const void* box, void* results, void* scratch) noexcept nogil


cdef struct Task:
    # One method on all the outputs of a function. Like a Code, it is immutable and holds no lane type.
    int method
    int variables
    int outputs
    const Code** own  # [outputs] a tape for each; NULL for the natural extension, which is the roots of `shared`
    # One natural pass for all, or NULL. With `own`, its roots are for each output in turn: the instructions that
    # `inner_length` counts, constants aside, and then the output itself unless its corners suffice.
    const Code* shared


cdef inline int inner_length(const Code* code) noexcept nogil:
    """How many instructions have values that grouping reads."""
    return code.outer if code.repeated else 0


@cython.final
cdef class Plan:
    cdef Task task
    cdef Routine single  # NULL unless compiled
    cdef Routine batch
    cdef readonly int lanes  # of `batch`
    cdef readonly Py_ssize_t slots
    cdef tuple own
    cdef Tape shared
    cdef object library  # the owner of the native code
