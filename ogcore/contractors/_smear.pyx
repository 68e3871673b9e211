# The relative smear of each variable: its share in the variation of each constraint, summed. It only steers.

from libc.string cimport memset

from ogcore._interval cimport *
from ogcore.contractors._context cimport out_of_time
from ogcore.contractors._problem cimport INTEGER, Constraint
from ogcore.tape._sweeps cimport natural, reverse, variable_slope
from ogcore.tape._tape cimport Code


cdef size_t smear_size(Problem problem) noexcept:
    return (2 * <size_t>problem.most_slots + problem.variables) * sizeof(ival)


cdef double* smear_scores(Problem problem, const ival* box, char* memory, Context* context) noexcept nogil:
    """One score a variable, inside `memory`; or NULL if a width or a derivative is unbounded.

    Each is a sum of ratios of like quantities, so the units of variables and constraints do not matter.
    """
    cdef ival* values = <ival*>memory
    cdef ival* slopes = values + problem.most_slots
    cdef double* scores = <double*>(slopes + problem.most_slots)
    cdef double* smear = scores + problem.variables
    cdef const Constraint* constraint
    cdef const Code* code
    cdef double total
    cdef int i, j
    if context.scores != NULL:
        return <double*>context.scores
    memset(scores, 0, problem.variables * sizeof(double))
    for i in range(problem.count):
        constraint = &problem.constraints[i]
        code = constraint.code
        context.work += 2 * code.slots
        if out_of_time(context):
            return NULL
        if constraint.relation == INTEGER or is_subset(natural(code, box, values), constraint.target):
            continue
        reverse(code, values, slopes, 0)
        total = 0.0
        for j in range(code.used):
            smear[j] = magnitude(variable_slope(code, slopes, j)) * width(box[code.variable[j]])
            total += smear[j]
        if not total < INFINITY:
            return NULL
        for j in range(code.used if total > 0.0 else 0):
            scores[code.variable[j]] += smear[j] / total
    return scores
