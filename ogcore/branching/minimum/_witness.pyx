"""Upper bounds are proofs: a guess counts once a box around it is shown to hold a feasible point.

Everything here works on the tapes of the problem as it was written. An inequality must hold, and the objective must be
defined, on all of the box. So must an equation, unless it is in the square part that passes Krawczyk's test: as many
equations as there are sides of the box that are allowed to vary.
"""

cimport cython
from libc.string cimport memcpy, memset

from ogcore._interval cimport *
from ogcore.branching.minimum._goal cimport IMPLIED, STRICTLY, WHOLE, ZERO
from ogcore.branching.minimum._lateness cimport is_late
from ogcore.machine._memory cimport allocate
from ogcore.tape._sweeps cimport continuous, natural, reverse

MOST_CELLS = 2_000_000  # of the matrix; beyond it, equations must hold by evaluation


@cython.final
cdef class Witness:
    def __cinit__(self, Goal goal):
        cdef size_t n = goal.variables, e = goal.equations
        self.goal, self.keep, self.value = goal, [], INFINITY
        self.parts = SharedParts(goal)
        self.best = <ival*>allocate(self.keep, 2 * n + goal.parts + 2 * goal.most_slots, sizeof(ival))
        self.box = self.best + n
        self.values = self.box + n + goal.parts
        self.slopes = self.values + goal.most_slots
        self.solved = <char*>allocate(self.keep, goal.count, 1)
        if 0 < e * (n + e) <= MOST_CELLS:
            self.equation = <int*>allocate(self.keep, 2 * e + n, sizeof(int))
            self.unknown = self.equation + e
            self.column = self.unknown + e
            self.matrix = <double*>allocate(self.keep, e * (n + 2 * e) + n, sizeof(double))
            self.inverse = self.matrix + e * (n + e)
            self.units = self.inverse + e * e
            self.centre = <ival*>allocate(self.keep, (4 + e) * e, sizeof(ival))
            self.newton, self.steps, self.image = self.centre + e, self.centre + 2 * e, self.centre + 3 * e
            self.product = self.centre + 4 * e

    cdef ival enclose(self, const Code* code) noexcept nogil:
        """On the box; empty unless the function is proved defined and continuous on all of it."""
        cdef ival z = natural(code, self.box, self.values)
        self.work += 3 * code.slots + 10
        return z if continuous(code, self.values, self.slopes) else empty()

    cdef bint enclose_parts(self, bint with_slopes) noexcept nogil:
        """After each change to the box, before any condition is enclosed. False unless all are continuous on it."""
        cdef bint smooth = self.parts.enclose(self.box, with_slopes)
        self.work, self.parts.work = self.work + self.parts.work, 0
        return smooth

    cdef bint holds(self, const Condition* condition) noexcept nogil:
        cdef ival z = self.enclose(condition.code)
        if condition.demand == IMPLIED:
            return not is_empty(z)
        if condition.demand == WHOLE:
            return is_point(z) and is_point(integers_in(z))
        return is_subset(z, condition.target) and not (condition.demand == STRICTLY and has_zero(z))

    cdef bint offer(self, const double* x, bint with_existence) noexcept nogil:
        """Whether a feasible point is proved at or near x. It is kept if it is the best so far."""
        cdef ival inner
        cdef double at
        cdef int i
        for i in range(self.goal.variables):
            inner, at = self.goal.inner[i], x[i]
            if self.goal.integral[i]:
                inner, at = integers_in(inner), real_floor(at + 0.5)
                if is_empty(inner):
                    return False
            if not real_abs(at) < INFINITY:
                return False
            # If no double is known to be in the domain, all that follows is shown for each point that might be.
            self.box[i] = self.goal.domain[i] if is_empty(inner) else point(
                smaller(larger(at, lower(inner)), upper(inner))
            )
        memset(self.solved, 0, self.goal.count)
        if self.accept():
            return True
        return (
            with_existence and self.matrix != NULL and self.choose_unknowns() and self.has_zero_nearby()
            and self.accept()
        )

    cdef bint accept(self) noexcept nogil:
        cdef int i
        if not self.enclose_parts(False):
            return False
        for i in range(self.goal.count):
            if not self.solved[i] and not self.holds(&self.goal.conditions[i]):
                return False
        cdef ival z = self.enclose(self.goal.objective)
        if upper(z) < self.value:
            self.value = upper(z)
            memcpy(self.best, self.box, self.goal.variables * sizeof(ival))
        return upper(z) < INFINITY

    cdef bint refutes(self, const ival* box) noexcept nogil:
        """Whether the box has no feasible point, for a reason that atoms miss: a strict inequality, or a domain."""
        cdef const Condition* condition
        cdef ival z
        cdef int i
        memcpy(self.box, box, self.goal.variables * sizeof(ival))
        self.enclose_parts(False)
        for i in range(self.goal.count):
            condition = &self.goal.conditions[i]
            z = intersect(natural(condition.code, self.box, self.values), condition.target)
            if is_empty(z) or (condition.demand == STRICTLY and is_subset(z, zero())):
                return True
        return is_empty(natural(self.goal.objective, box, self.values))

    cdef bint choose_unknowns(self) noexcept nogil:
        """A square part on which the Jacobian is regular, and an approximate inverse. Any choice is sound."""
        cdef const Code* code
        cdef double* row
        cdef double largest
        cdef ival room
        cdef const int* variable = self.parts.variable
        cdef int i, j, count, rows = 0, n = self.goal.variables, stride = n + self.goal.equations
        if not self.enclose_parts(True):
            return False
        for j in range(n):  # a variable counts by its room to move
            room = sub(self.goal.inner[j], self.box[j])
            largest = smaller(neg_lower(room), upper(room))
            self.units[j], self.column[j] = 0.0, -1
            if largest > 1e-15 * magnitude(self.box[j]) and not self.goal.integral[j]:
                self.units[j] = smaller(largest, magnitude(self.box[j]) + 1.0)
        for i in range(self.goal.count):
            if self.goal.conditions[i].demand != ZERO:
                continue
            code, row, largest = self.goal.conditions[i].code, self.matrix + <size_t>rows * stride, 0.0
            if is_empty(self.enclose(code)):
                return False
            reverse(code, self.values, self.slopes, 0)
            memset(row, 0, stride * sizeof(double))
            count = self.parts.gradient(code, self.slopes)
            for j in range(count):
                if self.units[variable[j]] > 0.0:
                    row[variable[j]] = midpoint(self.parts.slope[j]) * self.units[variable[j]]
                    largest = larger(real_abs(row[variable[j]]), largest)
            if 1e-300 < largest < 1e300:
                for j in range(count):
                    row[variable[j]] /= largest
                row[n + rows], self.equation[rows] = 1.0 / largest, i
                rows += 1
        self.eliminate(rows)
        return self.rank > 0

    cdef void eliminate(self, int rows) noexcept nogil:
        """Gauss and Jordan's method with complete pivoting, on the Jacobian beside a diagonal matrix."""
        cdef int i, j, k, best = 0, variable = 0, n = self.goal.variables, stride = n + self.goal.equations
        cdef double* chosen
        cdef double* row
        cdef double largest, factor
        self.rank = 0
        for k in range(rows):
            largest = 1e-11
            for i in range(k, rows):
                row = self.matrix + <size_t>i * stride
                for j in range(n):
                    if real_abs(row[j]) > largest:
                        largest, best, variable = real_abs(row[j]), i, j
            if largest == 1e-11 or is_late(self.context, rows):
                break
            chosen, row = self.matrix + <size_t>k * stride, self.matrix + <size_t>best * stride
            for j in range(stride):
                chosen[j], row[j] = row[j], chosen[j]
            self.equation[k], self.equation[best] = self.equation[best], self.equation[k]
            for i in range(rows):  # the columns of the inverse follow the equations
                row = self.matrix + <size_t>i * stride + n
                row[k], row[best] = row[best], row[k]
            factor = 1.0 / chosen[variable]
            for j in range(stride):
                chosen[j] *= factor
            for i in range(rows):
                row = self.matrix + <size_t>i * stride
                factor = row[variable]
                if i != k and factor != 0.0:
                    for j in range(stride):
                        row[j] -= factor * chosen[j]
                    row[variable] = 0.0
            self.unknown[k], self.column[variable], self.rank = variable, k, k + 1
            self.work += rows * stride // 2
        for k in range(self.rank):
            for i in range(self.rank):
                self.inverse[k * self.rank + i] = self.matrix[<size_t>k * stride + n + i] * self.units[self.unknown[k]]

    cdef bint newton_step(self) noexcept nogil:
        """With the unknowns at a point c: centre = c, and newton = -C f(c)."""
        cdef int i, k
        if not self.enclose_parts(False):
            return False
        for i in range(self.rank):
            self.centre[i] = self.box[self.unknown[i]]
            self.image[i] = self.enclose(self.goal.conditions[self.equation[i]].code)
        for k in range(self.rank):
            self.newton[k] = zero()
            for i in range(self.rank):
                if not real_abs(self.inverse[k * self.rank + i]) < INFINITY:
                    return False
                self.newton[k] = sub(self.newton[k], mul(point(self.inverse[k * self.rank + i]), self.image[i]))
            if not is_bounded(self.newton[k]):
                return False
        return True

    cdef bint has_zero_nearby(self) noexcept nogil:
        """If so, the box now holds a zero of the square part, and lies in the domain."""
        cdef int k, _attempt
        cdef bint inside
        if not self.newton_step():
            return False
        for k in range(self.rank):
            self.box[self.unknown[k]] = point(midpoint(add(self.centre[k], self.newton[k])))
        if not self.newton_step():
            return False
        memcpy(self.image, self.newton, self.rank * sizeof(ival))
        for _attempt in range(5):
            for k in range(self.rank):
                self.box[self.unknown[k]] = add(self.centre[k], both(
                    1.5 * magnitude(self.image[k]) + 3e-16 * magnitude(self.centre[k]) + 1e-300
                ))
                self.steps[k] = sub(self.box[self.unknown[k]], self.centre[k])
            if not self.krawczyk():
                return False
            inside = True
            for k in range(self.rank):
                inside &= is_interior(add(self.centre[k], self.image[k]), self.box[self.unknown[k]])
            if inside:
                for k in range(self.rank):
                    self.box[self.unknown[k]], self.solved[self.equation[k]] = add(self.centre[k], self.image[k]), True
                    inside &= is_subset(self.box[self.unknown[k]], self.goal.inner[self.unknown[k]])
                return inside
        return False

    cdef bint krawczyk(self) noexcept nogil:
        """image = -C f(c) + (I - C J) (X - c), where J holds every slope of f on the bounded box X, which holds c.

        So c + image holds x - C f(x) for each x in X. If it is interior to X, then C is regular, and that continuous
        map has a fixed point in it, which is a zero of f (Krawczyk 1969, Rump 1983).
        """
        cdef const Code* code
        cdef ival slope
        cdef int i, j, k, column, rank = self.rank
        if not self.enclose_parts(True):
            return False
        memset(self.product, 0, rank * rank * sizeof(ival))
        for i in range(rank):
            self.product[i * rank + i] = one()
        for i in range(rank):
            code = self.goal.conditions[self.equation[i]].code
            if is_empty(self.enclose(code)) or not is_bounded(self.steps[i]) or is_late(self.context, rank):
                return False
            reverse(code, self.values, self.slopes, 0)
            for j in range(self.parts.gradient(code, self.slopes)):
                column = self.column[self.parts.variable[j]]
                if column >= 0:
                    slope = self.parts.slope[j]
                    for k in range(rank):
                        self.product[k * rank + column] = sub(
                            self.product[k * rank + column], mul(point(self.inverse[k * rank + i]), slope)
                        )
                    self.work += 2 * rank
        for k in range(rank):
            self.image[k] = self.newton[k]
            for j in range(rank):
                self.image[k] = add(self.image[k], mul(self.product[k * rank + j], self.steps[j]))
            if not is_bounded(self.image[k]):
                return False
        return True
