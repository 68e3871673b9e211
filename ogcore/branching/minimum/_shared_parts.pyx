"""The parts that many conditions share: their values on a box, and the chain rule through them.

The tape of a condition reads each part as one more side of the box, after those of the variables.
"""

cimport cython

from ogcore._interval cimport *
from ogcore.machine._memory cimport allocate
from ogcore.tape._sweeps cimport continuous, natural, reverse, variable_slope


@cython.final
cdef class SharedParts:
    def __cinit__(self, Goal goal):
        cdef int i, n = goal.variables
        self.goal, self.keep = goal, []
        self.variable = <int*>allocate(self.keep, n + goal.parts + 1, sizeof(int))
        self.first = self.variable + n
        self.slope = <ival*>allocate(self.keep, n, sizeof(ival))
        if goal.parts == 0:
            return
        for i in range(goal.parts):
            self.first[i + 1] = self.first[i] + goal.definitions[i].used
        self.values = <ival*>allocate(self.keep, 2 * <size_t>goal.most_slots + n + goal.parts, sizeof(ival))
        self.slopes, self.sums = self.values + goal.most_slots, self.values + 2 * goal.most_slots
        self.partials = <ival*>allocate(self.keep, self.first[goal.parts], sizeof(ival))
        self.smooth = <char*>allocate(self.keep, n + 2 * goal.parts, 1)
        self.reached = self.smooth + goal.parts

    cdef bint enclose(self, ival* box, bint with_slopes) noexcept nogil:
        """Give the box the sides of the parts. Returns whether all are proved defined and continuous on it."""
        cdef const Code* code
        cdef bint smooth = True
        cdef int i, j
        for i in range(self.goal.parts):
            code = self.goal.definitions[i]
            self.work += (8 if with_slopes else 3) * code.slots
            box[self.goal.variables + i] = natural(code, box, self.values)
            self.smooth[i] = continuous(code, self.values, self.slopes) != 0
            smooth &= self.smooth[i]
            if with_slopes:
                reverse(code, self.values, self.slopes, 0)
                for j in range(code.used):
                    self.partials[self.first[i] + j] = variable_slope(code, self.slopes, j)
        return smooth

    cdef int gradient(self, const Code* code, const ival* slopes) noexcept nogil:
        """After a reverse sweep on the box that was last enclosed with slopes: fill `variable` and `slope`.

        Returns how many variables there are.
        """
        cdef const Code* definition
        cdef int i, j, count = 0, n = self.goal.variables
        if self.goal.parts == 0:
            for j in range(code.used):
                self.variable[j], self.slope[j] = code.variable[j], variable_slope(code, slopes, j)
            return code.used
        for j in range(code.used):
            count = self.add_slope(code.variable[j], variable_slope(code, slopes, j), count)
        for i in reversed(range(self.goal.parts)):
            if self.reached[n + i]:
                definition, self.reached[n + i] = self.goal.definitions[i], False
                self.work += 2 * definition.used
                for j in range(definition.used):
                    count = self.add_slope(
                        definition.variable[j], mul(self.sums[n + i], self.partials[self.first[i] + j]), count
                    )
        for j in range(count):
            self.slope[j], self.reached[self.variable[j]] = self.sums[self.variable[j]], False
        return count

    cdef int add_slope(self, int place, ival slope, int count) noexcept nogil:
        """Returns how many variables have been reached."""
        if self.reached[place]:
            self.sums[place] = add(self.sums[place], slope)
            return count
        self.sums[place], self.reached[place] = slope, True
        if place >= self.goal.variables:
            return count
        self.variable[count] = place
        return count + 1
