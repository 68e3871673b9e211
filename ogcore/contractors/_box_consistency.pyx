"""Box consistency: shave each bound of each variable with an enclosure method."""

from ogcore._known cimport assert_keeps
from ogcore.contractors._context cimport Context, out_of_time
from ogcore.contractors._contractor cimport fraction
from ogcore.contractors._hc4 cimport hc4_revise, revision_size
from ogcore.contractors._problem cimport INTEGER, Constraint
from ogcore.contractors._propagation cimport Propagator
from ogcore.contractors._sides cimport *
from ogcore.enclosure._methods cimport enclose, scratch_size

from ogcore.enclosure._method_codes import method_code


cdef class BoxConsistency(Propagator):
    """Cuts off the slices at each end of a variable on which an enclosure by `method` refutes a constraint.

    It stops at slices of `epsilon` times the variable's width. `ratio` is as for HC4.
    """

    cdef int method
    cdef double epsilon
    cdef size_t memory_at

    def __init__(self, system, method="og", *, epsilon=0.001, ratio=0.01):
        if method == "horner":
            raise ValueError("horner rewrites the formula first, so it cannot shave: choose another method")
        code, epsilon = method_code(method), fraction("epsilon", epsilon)
        self.prepare_queue(system, {"method": method, "epsilon": epsilon, "ratio": ratio})
        self.method, self.epsilon = code, epsilon
        cdef size_t size = revision_size(self.problem)
        cdef int i
        for i in range(self.problem.count):
            size = max(size, scratch_size(self.problem.constraints[i].code, self.method))
        self.memory_at = self.reserve(size, 1)

    cdef bint refutes(self, const Constraint* constraint, ival* box, char* scratch, Context* context) noexcept nogil:
        context.work += 4 * constraint.code.slots
        cdef ival value = enclose(constraint.code, self.method, box, <ival*>(scratch + self.memory_at))
        return is_empty(intersect(value, constraint.target))

    cdef bint shave(
        self, const Constraint* constraint, int variable, bint right, ival* box, char* scratch, Context* context
    ) noexcept nogil:
        """Move one bound. The right one is moved as the left of -x."""
        cdef ival x = neg(box[variable]) if right else box[variable], piece
        cdef double lo = lower(x), hi = upper(x), cut, step = 0.5 * hi - 0.5 * lo
        cdef double finest = self.epsilon * 2.0 * step
        if lo == -INFINITY:  # look for a half-line to cut off, ever farther out
            cut, step = smaller(hi, 0.0), 1.0
            while cut > -1e300 and not out_of_time(context):
                box[variable] = neg(bounds(lo, cut)) if right else bounds(lo, cut)
                if self.refutes(constraint, box, scratch, context):
                    lo = cut
                    break
                step *= 2.0 * step
                cut = smaller(2.0 * cut, -step)
        else:
            if not step < INFINITY:
                step = 1.0 + real_abs(lo)
                finest = self.epsilon * step
            while step > finest and not out_of_time(context):
                cut = smaller(lo + step, hi)
                piece = bounds(lo, cut)
                box[variable] = neg(piece) if right else piece
                if not self.refutes(constraint, box, scratch, context):
                    step = mul_down(step, 0.5)
                elif cut == hi:
                    return False
                else:
                    lo, step = cut, smaller(1.5 * step, 1e307)
                    if hi == INFINITY:  # else slices of one width could be refuted for ever
                        finest = self.epsilon * (1.0 + real_abs(lo))
        box[variable] = neg(bounds(lo, hi)) if right else bounds(lo, hi)
        return True

    cdef bint revise(self, int index, bint first, ival* box, char* scratch, Context* context) noexcept nogil:
        return assert_keeps(context.known, "BoxConsistency", box, self.shave_all(index, box, scratch, context))

    cdef bint shave_all(self, int index, ival* box, char* scratch, Context* context) noexcept nogil:
        cdef const Constraint* constraint = &self.problem.constraints[index]
        cdef ival enclosure
        cdef int i
        if constraint.relation == INTEGER:
            return hc4_revise(constraint, box, scratch + self.memory_at, &enclosure, context)
        if self.refutes(constraint, box, scratch, context):
            return False
        for i in range(2 * constraint.code.used):
            if not self.shave(constraint, constraint.code.variable[i // 2], i % 2, box, scratch, context):
                return False
        return True
