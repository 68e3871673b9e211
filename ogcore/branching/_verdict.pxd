from ogcore.contractors._context cimport Context
from ogcore.contractors._problem cimport Constraint, Problem
from ogcore.machine._lanes cimport ival
from ogcore.tape._tape cimport Code
from ogcore.tape._work cimport Work


cdef enum Verdict:
    UNKNOWN
    REFUTED    # no point of the box is a solution
    SATISFIED  # every point is


cdef size_t verdict_size(Problem problem) noexcept
cdef bint is_defined(const Code* code, const ival* box, Work* work) noexcept nogil
cdef Verdict judge_one(const Constraint* constraint, const ival* box, Work* work, Context* context) noexcept nogil
cdef Verdict judge(Problem problem, const ival* box, bint with_equations, char* memory, Context* context) noexcept nogil
