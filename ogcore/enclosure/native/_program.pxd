cimport cython

cdef extern from "enclosure/native/_kinds.h":
    cpdef enum Kind "og_kind":
        CONSTANT "OG_CONSTANT"
        LOAD "OG_LOAD"
        ADD "OG_ADD"
        MUL "OG_MUL"
        DIV "OG_DIV"
        MAX "OG_MAX"
        MIN "OG_MIN"
        NEG "OG_NEG"
        ABS "OG_ABS"
        SELECT "OG_SELECT"
        RESULT "OG_RESULT"
        LT "OG_LT"
        LE "OG_LE"
        EQ "OG_EQ"
        UNORDERED "OG_UNORDERED"
        AND "OG_AND"
        OR "OG_OR"
        NOT "OG_NOT"
        PAIR "OG_PAIR"
        CALL "OG_CALL"
        STORE "OG_STORE"
        GUARD "OG_GUARD"
        PLACE "OG_PLACE"

cdef enum:  # the first two steps of every program, which serve as masks too
    ZERO = 0
    ONE = 1


cdef struct Step:
    int kind
    int a
    int b
    int c
    int detail
    bint paired  # this step and the next are the halves of one operation on a pair
    # Bounds on the double that the step gives in any lane, or NaN if that may be NaN. They are 0 or 1 for a mask.
    double lo
    double hi


@cython.final
cdef class Program:
    cdef Step* steps
    cdef int size
    cdef int capacity
    cdef dict known
    cdef list assumed

    cdef int append(self, Step step) except -1
    cdef int intern(self, Step step) except -1
    cdef int constant(self, double value) except -1
    cdef int operation(self, int kind, int a, int b, int c) except -1
    cdef int simpler(self, Step* step) except -2
    cdef int assume(self, int mask, bint truth) except -1
    cdef int forget(self) except -1
