"""What the derivatives of the problem, as it was written, say of a box: bounds, and where the minimum cannot be."""

cimport cython
from libc.string cimport memcpy, memset

from ogcore._interval cimport *
from ogcore._og cimport grouped_extension
from ogcore.branching.minimum._goal cimport STRICTLY, WHOLE, Condition
from ogcore.machine._memory cimport allocate
from ogcore.tape._sweeps cimport continuous, natural, reverse, variable_slope
from ogcore.tape._tape cimport Code
from ogcore.tape._work cimport Work, lay_out, work_size

cdef enum:
    DOWN = 1
    UP = 2


@cython.final
cdef class Slopes:
    def __cinit__(self, Goal goal):
        cdef const Code* code
        cdef int i, j, n = goal.variables, sides = n + goal.parts
        self.goal, self.parts, self.keep = goal, SharedParts(goal), []
        self.memory = <ival*>allocate(self.keep, work_size(goal.objective) + 2 * goal.most_slots * sizeof(ival), 1)
        self.around = <ival*>allocate(self.keep, sides + n, sizeof(ival))
        self.gradient = self.around + sides
        self.barred = <char*>allocate(self.keep, sides, 2)
        self.always = self.barred + sides
        for i in range(goal.count):
            code = goal.conditions[i].code
            if is_bounded(goal.conditions[i].target) or goal.conditions[i].demand == WHOLE:
                for j in range(code.used):
                    self.always[code.variable[j]] = DOWN | UP
        for i in reversed(range(goal.parts)):
            for j in range(goal.definitions[i].used if self.always[n + i] else 0):
                self.always[goal.definitions[i].variable[j]] = DOWN | UP
        self.useful = any([not self.always[i] for i in range(n)])

    cdef double lower_bound(self, const ival* box) noexcept nogil:
        """The better of grouping and the centred form. Infinity if the objective is defined nowhere in the box."""
        cdef const Code* code = self.goal.objective
        cdef Work work = lay_out(code, self.memory)
        cdef ival total = grouped_extension(code, box, &work, True)
        cdef double least = lower(total)
        cdef int j, i
        self.work += 25 * code.slots
        if is_empty(total):
            return INFINITY
        natural(code, box, work.values)
        if not continuous(code, work.values, work.slopes):
            return least
        reverse(code, work.values, work.slopes, 0)
        total = zero()
        for j in range(code.used):
            i = code.variable[j]
            self.around[i] = point(midpoint(box[i]))
            total = add(total, mul(variable_slope(code, work.slopes, j), sub(box[i], self.around[i])))
        return larger(lower(add(total, natural(code, self.around, work.values))), least)

    cdef void bar_moves(self, int index) noexcept nogil:
        """Note each move of one variable within `around` that might break an inequality."""
        cdef const Condition* condition = &self.goal.conditions[index]
        cdef const Code* code = condition.code
        cdef ival* slopes = self.memory + code.slots
        cdef ival z, slope
        cdef int j, open_ways = 0
        for j in range(code.used):
            open_ways |= ~self.barred[code.variable[j]] & (DOWN | UP)
        if not open_ways:
            return
        self.work += 8 * code.slots
        z = natural(code, self.around, self.memory)
        cdef bint smooth = continuous(code, self.memory, slopes)
        if smooth and is_subset(z, condition.target) and not (condition.demand == STRICTLY and has_zero(z)):
            return
        if smooth:
            reverse(code, self.memory, slopes, 0)
        for j in range(code.used):
            slope = variable_slope(code, slopes, j) if smooth else entire()
            if upper(condition.target) == INFINITY:
                slope = neg(slope)
            self.barred[code.variable[j]] |= DOWN * (not is_nonnegative(slope)) | UP * (not is_nonpositive(slope))

    cdef void pass_on_bars(self, int part) noexcept nogil:
        """Bar each move that might move a shared part in a way that is barred, or make it jump or leave its domain."""
        cdef const Code* code = self.goal.definitions[part]
        cdef ival slope
        cdef int j, ways = self.barred[self.goal.variables + part]
        cdef int reversed_ways = DOWN * (ways & UP != 0) | UP * (ways & DOWN != 0)
        for j in range(code.used):
            slope = self.parts.partials[self.parts.first[part] + j]
            if not self.parts.smooth[part]:
                self.barred[code.variable[j]] = DOWN | UP
            self.barred[code.variable[j]] |= ways * (not is_nonpositive(slope))
            self.barred[code.variable[j]] |= reversed_ways * (not is_nonnegative(slope))

    cdef Finding examine(self, ival* box) noexcept nogil:
        """The test of monotonicity.

        Let the objective be continuous on `around`, which is the box and a little more of the domain, and never rise
        as x_j goes down. Let no condition bar that move. Then each feasible point of the box has one as good on the
        lower face. If moreover the slope is above 0, `around` reaches below the box and x_j is no integer, then each
        has one that is better by a fixed amount. So the box does not have the infimum, if its own is finite.
        """
        cdef const Code* code = self.goal.objective
        cdef ival* slopes = self.memory + code.slots
        cdef Finding finding = NOTHING
        cdef ival z, slope, side, around
        cdef int i, way, open_ways = 0, n = self.goal.variables
        for i in range(n):
            self.around[i] = box[i] if self.goal.integral[i] or self.always[i] else intersect(
                add(box[i], both(1e-300)), self.goal.domain[i]
            )
        self.work += 8 * code.slots
        z = natural(code, self.around, self.memory)
        if not continuous(code, self.memory, slopes):
            return NOTHING
        reverse(code, self.memory, slopes, 0)
        memset(self.gradient, 0, n * sizeof(ival))
        for i in range(code.used):
            self.gradient[code.variable[i]] = variable_slope(code, slopes, i)
        memcpy(self.barred, self.always, n + self.goal.parts)
        for i in range(n):
            slope = self.gradient[i]
            self.barred[i] |= DOWN * (not is_nonnegative(slope)) | UP * (not is_nonpositive(slope))
            if is_point(self.around[i]):
                self.barred[i] = DOWN | UP
            open_ways |= ~self.barred[i] & (DOWN | UP)
        if open_ways:
            self.parts.enclose(self.around, True)
            self.work, self.parts.work = self.work + self.parts.work, 0
            for i in range(self.goal.count):
                self.bar_moves(i)
            for i in reversed(range(self.goal.parts)):
                self.pass_on_bars(i)
        for i in range(n):
            for way in range(DOWN, UP + 1):
                if self.barred[i] & way:
                    continue
                side, around, slope = box[i], self.around[i], self.gradient[i]
                if way == UP:
                    side, around, slope = neg(side), neg(around), neg(slope)
                if is_positive(slope) and lower(around) < lower(side) and lower(z) > -INFINITY:
                    return DOMINATED
                if lower(side) > -INFINITY and not is_point(side):
                    box[i], finding = point(lower(side) if way == DOWN else -lower(side)), REDUCED
            if not self.barred[i] and not is_point(box[i]):  # nothing depends on it, and it has no end
                box[i], finding = zero(), REDUCED
        return finding
