from ogcore.contractors._context cimport Context
from ogcore.contractors._jacobian cimport Matrix
from ogcore.contractors._problem cimport Problem
from ogcore.contractors.sparse._dominance cimport Dominance
from ogcore.contractors.sparse._elimination cimport Factors
from ogcore.contractors.sparse._guesses cimport RoughFactors
from ogcore.contractors.sparse._ordering cimport Pattern
from ogcore.contractors.sparse._pool cimport Pool
from ogcore.contractors.sparse._singular_value cimport Gap
from ogcore.machine._lanes cimport ival


cdef struct Solver:
    # What is known of one interval matrix. It starts zeroed, and its owner drains the pool.
    Pool pool
    int* row_of    # [n] the row matched with each column
    double* units  # [n] a size for each unknown
    Pattern pattern
    RoughFactors rough

    bint dominant
    Dominance dominance
    bint eliminated
    Factors factors
    bint has_gap
    Gap gap


cdef bint examine(Problem problem, const Matrix* matrix, Solver* solver, Context* context) noexcept nogil
cdef bint find_gap(const Matrix* matrix, Solver* solver, Context* context) noexcept nogil
cdef bint narrow_steps(const Solver* solver, const ival* right, ival* steps, Context* context) noexcept nogil


cdef inline bint is_regular(const Solver* solver) noexcept nogil:
    return solver.dominant or solver.has_gap or (solver.eliminated and solver.factors.torn == 0)
