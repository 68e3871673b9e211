"""The local search: sequential quadratic programming, and then steps into the feasible set until the witness agrees.

All of it is guesswork. Only what the witness proves counts.
"""

cimport cython
from libc.string cimport memcpy, memset

from ogcore._interval cimport *
from ogcore.branching.minimum._goal cimport IMPLIED, WHOLE, Condition
from ogcore.branching.minimum._quadratic cimport dot
from ogcore.contractors._context cimport out_of_time
from ogcore.machine._memory cimport allocate
from ogcore.tape._sweeps cimport continuous, natural, reverse

MOST_CELLS = 400_000  # variables * (variables + conditions), for dense matrices

cdef int MOST_STEPS = 60
cdef double LARGEST = 1.7976931348623157e308


@cython.final
cdef class Descent:
    def __cinit__(self, Witness witness):
        cdef size_t n = witness.goal.variables, m = witness.goal.count
        self.goal, self.witness, self.keep = witness.goal, witness, []
        self.parts = SharedParts(self.goal)
        self.limits = <ival*>allocate(self.keep, 2 * n + self.goal.parts + m + 2 * self.goal.most_slots, sizeof(ival))
        self.spot = self.limits + n
        self.results = self.spot + n + self.goal.parts
        self.values = self.results + m
        self.slopes = self.values + self.goal.most_slots
        self.x = <double*>allocate(self.keep, 6 * n + 2 * m, sizeof(double))
        self.trial, self.units, self.gradient = self.x + n, self.x + 2 * n, self.x + 3 * n
        self.change, self.bent, self.penalties = self.x + 4 * n, self.x + 5 * n, self.x + 6 * n
        self.margins = self.penalties + m
        self.variable = <int*>allocate(self.keep, 2 * n, sizeof(int))
        self.place = self.variable + n
        if n * (n + m) <= MOST_CELLS:
            self.program = Quadratic(n, m)
            self.hessian = <double*>allocate(self.keep, n * n, sizeof(double))

    cdef bint search(self, const double* start, const ival* limits, double tolerance, Context* context) noexcept nogil:
        """Whether it ends at a proved point. `limits` fix the integer variables."""
        self.place_start(start, limits)
        if self.program is None:
            self.follow_gradient(tolerance, context)
            return self.witness.offer(self.x, True)
        self.program.n, self.program.m = self.moving, self.goal.count
        memset(self.margins, 0, self.goal.count * sizeof(double))
        if self.moving:
            self.descend(tolerance, context)
        cdef bint proved = self.settle(context)
        self.work, self.program.work = self.work + self.program.work, 0
        return proved

    cdef void place_start(self, const double* start, const ival* limits) noexcept nogil:
        cdef ival side
        cdef double size
        cdef int i
        self.moving = 0
        for i in range(self.goal.variables):
            side = intersect(intersect(limits[i], both(LARGEST)), self.goal.inner[i])
            self.limits[i] = side = point(midpoint(limits[i])) if is_empty(side) else side
            self.x[i], self.place[i] = smaller(larger(start[i], lower(side)), upper(side)), -1
            if width(side) > 1e-290:
                size = larger(real_abs(self.x[i]), 1.0)
                size = width(side) if width(side) < 10.0 * size else size
                # On a side of a few doubles, a step to the next one must still count as convergence.
                self.units[self.moving] = larger(size, 1e-7 * real_abs(self.x[i]))
                self.place[i], self.variable[self.moving] = self.moving, i
                self.moving += 1

    cdef bint evaluate(self, const double* x, bint with_slopes) noexcept nogil:
        """False if something is undefined or overflows."""
        cdef const Code* code
        cdef ival z
        cdef int i
        for i in range(self.goal.variables):
            self.spot[i] = point(x[i])
        self.work += (8 if with_slopes else 3) * self.goal.size
        if self.program is not None:
            self.parts.enclose(self.spot, with_slopes)
        for i in range(-1, self.goal.count if self.program is not None else 0):
            code = self.goal.objective if i < 0 else self.goal.conditions[i].code
            z = natural(code, self.spot, self.values)
            if not is_bounded(z):
                return False
            if i < 0:
                self.value = upper(z)
            else:
                self.results[i] = z
            if with_slopes:
                self.differentiate(code, self.gradient if i < 0 else self.program.rows + i * self.moving)
        self.work, self.parts.work = self.work + self.parts.work, 0
        return True

    cdef void differentiate(self, const Code* code, double* row) noexcept nogil:
        cdef ival slope
        cdef int j, place
        if code.branches:
            continuous(code, self.values, self.slopes)
        reverse(code, self.values, self.slopes, 0)
        memset(row, 0, self.moving * sizeof(double))
        for j in range(self.parts.gradient(code, self.slopes)):
            place, slope = self.place[self.parts.variable[j]], self.parts.slope[j]
            if place >= 0 and is_bounded(slope):
                row[place] = midpoint(slope) * self.units[place]

    cdef double violation(self, int index) noexcept nogil:
        cdef ival target = self.goal.conditions[index].target
        cdef double value = midpoint(self.results[index])
        return larger(larger(lower(target) - value, value - upper(target)), 0.0)

    cdef double merit(self) noexcept nogil:
        cdef double total = self.value
        cdef int i
        for i in range(self.goal.count):
            total += self.penalties[i] * self.violation(i)
        return total

    cdef void bound_step(self, double radius) noexcept nogil:
        """Give the program the limits, and the conditions as they are linearised at x."""
        cdef const Condition* condition
        cdef double value, margin
        cdef int i, n = self.moving
        for i in range(n):
            value = self.x[self.variable[i]]
            self.program.low[i] = larger((lower(self.limits[self.variable[i]]) - value) / self.units[i], -radius)
            self.program.high[i] = smaller((upper(self.limits[self.variable[i]]) - value) / self.units[i], radius)
        for i in range(self.goal.count):
            condition, value = &self.goal.conditions[i], midpoint(self.results[i])
            margin = smaller(self.margins[i], 0.5 * width(condition.target))
            self.program.low[n + i] = (lower(condition.target) - value) + margin
            self.program.high[n + i] = (upper(condition.target) - value) - margin
            if condition.demand == IMPLIED:
                self.program.low[n + i], self.program.high[n + i] = -INFINITY, INFINITY
            elif condition.demand == WHOLE:
                self.program.low[n + i] = self.program.high[n + i] = real_floor(value + 0.5) - value

    cdef double step_to_trial(self, const double* step, double length) noexcept nogil:
        """Returns the size of the step. What lands very near a limit is put on it."""
        cdef double size = 0.0, at, near
        cdef ival side
        cdef int i
        memcpy(self.trial, self.x, self.goal.variables * sizeof(double))
        for i in range(self.moving):
            size = larger(real_abs(length * step[i]), size)
        for i in range(self.moving):
            side, near = self.limits[self.variable[i]], 1e-12 * smaller(size, 1.0) * self.units[i]
            at = self.x[self.variable[i]] + length * step[i] * self.units[i]
            self.trial[self.variable[i]] = (
                lower(side) if not at > lower(side) + near else upper(side) if at >= upper(side) - near else at
            )
        return size

    cdef void reset_hessian(self, double diagonal) noexcept nogil:
        cdef int i
        memset(self.hessian, 0, self.moving * self.moving * sizeof(double))
        for i in range(self.moving):
            self.hessian[i * self.moving + i] = diagonal

    cdef void add_lagrangian(self, double sign) noexcept nogil:
        cdef double weight
        cdef int i, j, n = self.moving
        for j in range(n):
            self.change[j] += sign * self.gradient[j]
        for i in range(self.goal.count):
            weight = sign * self.program.multipliers[n + i]
            for j in range(n if weight != 0.0 else 0):
                self.change[j] -= weight * self.program.rows[i * n + j]

    cdef void update_hessian(self, double length, bint first) noexcept nogil:
        """BFGS, with Powell's damping."""
        cdef double* s = self.program.step
        cdef double* y = self.change
        cdef double expected, found, share
        cdef int i, j, n = self.moving
        for i in range(n):
            s[i] *= length
        found = dot(s, y, n)
        if first and found > 0.0:
            self.reset_hessian(larger(found / dot(s, s, n), 0.01 * self.hessian[0]))
        for i in range(n):
            self.bent[i] = dot(self.hessian + i * n, s, n)
        expected = dot(s, self.bent, n)
        if not (1e-300 < expected < 1e300 and real_abs(found) < 1e300):
            return
        if found < 0.2 * expected:
            share = 0.8 * expected / (expected - found)
            for i in range(n):
                y[i] = share * y[i] + (1.0 - share) * self.bent[i]
            found = 0.2 * expected
        for i in range(n):
            for j in range(n):
                self.hessian[i * n + j] += y[i] / found * y[j] - self.bent[i] / expected * self.bent[j]
        self.work += n * n

    cdef void descend(self, double tolerance, Context* context) noexcept nogil:
        cdef double radius = 10.0, merit, slope, length, size, weight, excess, better
        cdef int i, _attempt, steps, failures = 0, n = self.moving
        cdef bint fresh = True
        if not self.evaluate(self.x, True):
            for i in range(n):  # perhaps it is a limit that is outside the domain of f
                self.change[i] = 1e-6 if self.x[self.variable[i]] < midpoint(self.limits[self.variable[i]]) else -1e-6
            self.step_to_trial(self.change, 1.0)
            memcpy(self.x, self.trial, self.goal.variables * sizeof(double))
            if not self.evaluate(self.x, True):
                return
        memset(self.penalties, 0, self.goal.count * sizeof(double))
        for steps in range(MOST_STEPS + 3 * n):
            if fresh or not self.program.factorise(self.hessian):
                size = sqrt_up(dot(self.gradient, self.gradient, n))
                self.reset_hessian(2.0 * size if 1e-150 < size < 1e150 else 1.0)
                self.program.factorise(self.hessian)
            memcpy(self.program.gradient, self.gradient, n * sizeof(double))
            self.bound_step(radius)
            self.program.solve(False)
            failures += not self.program.consistent
            slope, excess = dot(self.gradient, self.program.step, n), 0.0
            for i in range(self.goal.count):
                weight = 1.5 * real_abs(self.program.multipliers[n + i])
                self.penalties[i] = larger(weight, 0.5 * (self.penalties[i] + weight))
                excess += self.penalties[i] * self.violation(i)
            merit = self.value + excess
            context.work += 10 * self.goal.size + n * n * n // 4
            if not real_abs(slope) + excess > 1e-4 * tolerance + 1e-15 * real_abs(self.value):
                return
            if failures > 6 + steps // 2 or out_of_time(context):
                return
            slope, length = smaller(slope - excess, 0.0), 1.0
            for _attempt in range(12):
                size = self.step_to_trial(self.program.step, length)
                better = self.merit() - merit if self.evaluate(self.trial, False) else INFINITY
                if better <= 1e-4 * length * slope:
                    break
                length *= smaller(larger(0.5 * length * slope / (length * slope - better), 0.1), 0.5)
            else:
                return
            memcpy(self.x, self.trial, self.goal.variables * sizeof(double))
            memset(self.change, 0, n * sizeof(double))
            self.add_lagrangian(-1.0)
            self.evaluate(self.x, True)
            self.add_lagrangian(1.0)
            self.update_hessian(length, fresh)
            fresh, radius = False, larger(radius, 4.0 * size)
            if size < 1e-14:
                return

    cdef void follow_gradient(self, double tolerance, Context* context) noexcept nogil:
        """For a large problem: projected steps of Barzilai and Borwein's length, which heed no condition."""
        cdef double length = 0.0, before, moved, bent, step
        cdef int i, _step, n = self.moving
        if not self.evaluate(self.x, True):
            return
        length = 0.1 / sqrt_up(dot(self.gradient, self.gradient, n) + 1e-300)
        for _step in range(1000):
            before = self.value
            memcpy(self.change, self.gradient, n * sizeof(double))
            while True:
                context.work += 10 * self.goal.size
                if not self.step_to_trial(self.change, -length) > 1e-15 or out_of_time(context):
                    return
                if self.evaluate(self.trial, True) and self.value < before:
                    break
                length *= 0.25
            moved = bent = 0.0
            for i in range(n):
                step = (self.trial[self.variable[i]] - self.x[self.variable[i]]) / self.units[i]
                moved, bent = moved + step * step, bent + step * (self.gradient[i] - self.change[i])
            memcpy(self.x, self.trial, self.goal.variables * sizeof(double))
            length = smaller(moved / bent if bent > 0.0 else 4.0 * length, 1e300)
            if before - self.value < 1e-6 * tolerance:
                return

    cdef bint offer_rounded(self, double nearness) noexcept nogil:
        """Round numbers are common answers, and only at those can a degenerate condition hold exactly."""
        cdef double rounded
        cdef bint moved = False
        cdef int i
        for i in range(self.goal.variables):
            rounded = real_floor(self.x[i] * 256.0 + 0.5) / 256.0
            self.trial[i] = rounded if real_abs(rounded - self.x[i]) <= nearness else self.x[i]
            moved |= self.trial[i] != self.x[i]
        return moved and self.witness.offer(self.trial, True)

    cdef void widen_margins(self, int level) noexcept nogil:
        """Aim further inside each inequality that is not proved at x. With equations the proof needs room in all."""
        cdef const Condition* condition
        cdef double noise
        cdef int i, j
        for i in range(self.goal.count):
            condition = &self.goal.conditions[i]
            if not is_interior(self.results[i], condition.target) or (self.goal.equations and level > 0):
                if is_subset(self.results[i], condition.target) and level < 2 - (self.goal.equations > 0):
                    continue
                noise = width(self.results[i]) + 1e-300
                for j in range(self.moving):
                    noise += 2e-16 * real_abs(
                        self.program.rows[i * self.moving + j] / self.units[j] * self.x[self.variable[j]]
                    )
                self.margins[i] = larger(8.0 * self.margins[i], noise + (self.violation(i) if level else 0.0))

    cdef bint settle(self, Context* context) noexcept nogil:
        """Newton's method toward the nearest feasible point, with ever wider margins once it has converged."""
        cdef double size = INFINITY, before, room
        cdef int i, _step, level = 0, slow = 0
        for _step in range(24):
            if (size < 1e-7 or _step == 0) and self.witness.offer(self.x, size < 1e-7 or not self.moving):
                self.offer_rounded(1e-5)
                return True
            if size < 1e-7 and level == 0 and self.offer_rounded(1e-7):
                return True
            if level > 5 or slow > 3 or not self.moving or out_of_time(context) or not self.evaluate(self.x, True):
                return False
            if size < 1e-7:
                self.widen_margins(level)
                level += 1
            self.bound_step(INFINITY)
            if level > 3 and self.goal.equations:  # a variable on a bound is of no use to the existence test
                for i in range(self.moving):
                    room = 1e-14 if level == 4 else 1e-11
                    if upper(self.limits[self.variable[i]]) == upper(self.goal.inner[self.variable[i]]):
                        self.program.high[i] = self.program.high[i] - room
                    if lower(self.limits[self.variable[i]]) == lower(self.goal.inner[self.variable[i]]):
                        self.program.low[i] = self.program.low[i] + room
            self.program.solve(True)
            before, size = size, self.step_to_trial(self.program.step, 1.0)
            slow += size >= 1e-7 and not size < 0.7 * before
            memcpy(self.x, self.trial, self.goal.variables * sizeof(double))
            context.work += 10 * self.goal.size + self.moving * self.moving * self.moving // 4
        return False
