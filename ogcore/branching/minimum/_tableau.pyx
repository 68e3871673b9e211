"""The simplex method on the atoms, in plain doubles. It only proposes weights, so no error here can make a bound wrong.

A vertex is a set of active cuts, and the tableau gives each atom as a function of their slacks. The other cuts, of
which there are many, cost three products a step and no storage. So cuts can be added at any time.
"""

cimport cython
from libc.string cimport memset

from ogcore.branching.minimum._atoms cimport *
from ogcore.branching.minimum._cuts cimport MOST_CUTS_OF_ATOM, bounds_of
from ogcore.machine._memory cimport allocate

cdef double TOLERANCE = 1e-9        # of a cut's reach, or of the size of its terms if that is less
cdef double NOISE = 2e-14           # of the size of its terms
cdef double SMALLEST_PIVOT = 1e-9   # of the largest entry in the row
cdef double FROZEN = 1e-11          # a slack with no more room than this is held at 0, whatever its cost
cdef double FAR = 1e7               # where a missing bound is put, in units of the other one
cdef int TANGENTS = 24              # room for so many more cuts of each atom


@cython.final
cdef class Tableau:
    def __cinit__(self, Atoms graph):
        cdef int i, rows = 0, columns = 2
        for i in range(graph.count):
            rows += graph.atoms[i].relaxed
            columns += graph.atoms[i].relaxed and graph.atoms[i].kind != SUM
        self.graph, self.keep = graph, []
        self.capacity = rows + (columns - graph.variables) * (MOST_CUTS_OF_ATOM + TANGENTS)
        self.cuts = <Cut*>allocate(self.keep, self.capacity, sizeof(Cut))
        self.active = <char*>allocate(self.keep, self.capacity, 1)
        self.slots = <Slot*>allocate(self.keep, columns, sizeof(Slot))
        self.row_atom = <int*>allocate(self.keep, rows + graph.count + columns, sizeof(int))
        self.row_of = self.row_atom + rows
        self.listed = self.row_of + graph.count
        self.entries = <double*>allocate(self.keep, <size_t>(rows + 2) * columns + 2 * graph.count, sizeof(double))
        self.costs = self.entries + <size_t>rows * columns
        self.entering = self.costs + columns
        self.values = self.entering + columns
        self.reach = self.values + graph.count

    cdef void start(self, const ival* ranges, double lean) noexcept nogil:
        """Start from the best corner of the ranges, with their bounds as the only cuts.

        An atom on a half-line is given a cost of `lean` less on the way out, which leaves a margin for rounding.
        """
        cdef const Atom* atom
        cdef const Addend* term
        cdef double* row
        cdef ival x
        cdef double reach, largest = 0.0
        cdef int i, j, k, objective = self.graph.objective
        self.rows = self.columns = self.count = 0
        for i in range(self.graph.count):
            self.row_of[i], self.values[i], self.reach[i] = -1, upper(ranges[i]), 0.0
            if self.graph.atoms[i].relaxed and self.graph.atoms[i].kind != SUM and width(ranges[i]) > 1e-200:
                self.row_of[i], self.row_atom[self.rows] = self.rows, i
                self.rows += 1
        self.columns = self.count = self.rows
        self.stride = self.columns + self.columns % 2
        memset(self.costs, 0, self.stride * sizeof(double))
        memset(self.entries, 0, <size_t>self.rows * self.stride * sizeof(double))
        for j in range(self.graph.atoms[objective].x, self.graph.atoms[objective].y):
            if self.row_of[self.graph.terms[j].atom] >= 0:
                self.costs[self.row_of[self.graph.terms[j].atom]] += self.graph.terms[j].middle
        for k in range(self.columns):
            i = self.row_atom[k]
            x = ranges[i]
            if not magnitude(x) < 1e100:
                self.costs[k] += lean * ((neg_lower(x) >= 1e100) - (upper(x) >= 1e100))
                reach = smaller(neg_lower(x), upper(x))
                reach = FAR * (1.0 + (real_abs(reach) if reach < 1e100 else 0.0))
                x = pair(neg_lower(x) if neg_lower(x) < 1e100 else reach, upper(x) if upper(x) < 1e100 else reach)
            self.reach[i] = reach = larger(width(x), 1e-200)
            self.cuts[k] = bounds_of(i, x)
            self.cuts[k].scale = 1.0 / reach
            if self.costs[k] < 0.0 or (self.costs[k] == 0.0 and neg_lower(x) > upper(x)):
                reach = -reach
            self.slots[k], self.active[k] = Slot(k, 1.0 / reach, 1.0), True
            self.values[i] = lower(x) if reach > 0.0 else upper(x)
            self.entries[<size_t>k * self.stride + k] = reach
            self.costs[k] *= reach
            largest = larger(self.costs[k], largest)
        for k in range(self.columns):  # ties between costs of 0 would make the dual method stall
            if is_bounded(ranges[self.row_atom[k]]):
                self.costs[k] += 1e-13 * largest * (2.0 + (k * 7 % 11) / 11.0)
        for i in range(self.graph.variables, self.graph.count):
            atom = &self.graph.atoms[i]
            if atom.kind != SUM or not atom.relaxed:
                continue
            row = self.entries + <size_t>self.rows * self.stride
            memset(row, 0, self.stride * sizeof(double))
            self.values[i] = midpoint(atom.constant)
            for j in range(atom.x, atom.y):
                term = &self.graph.terms[j]
                self.values[i] += term.middle * self.values[term.atom]
                self.reach[i] += real_abs(term.middle) * self.reach[term.atom]
                k = self.row_of[term.atom]
                if k >= 0:
                    row[k] += term.middle / self.slots[k].sign
            self.row_of[i], self.row_atom[self.rows] = self.rows, i
            self.rows += 1
            if i != objective and self.reach[i] > 0.0:
                self.cuts[self.count] = bounds_of(i, ranges[i])
                self.admit(1)
        self.work += self.rows * self.stride // 8 + 2 * self.graph.size

    cdef void admit(self, int count) noexcept nogil:
        """Take in the cuts that have been written after the last."""
        cdef Cut* cut
        cdef double reach
        cdef int i, j
        for i in range(self.count, self.count + count):
            cut, reach = &self.cuts[i], 0.0
            for j in range(3):
                reach += real_abs(cut.factor[j]) * self.reach[cut.atom[j]]
            if 1e-200 < reach < 1e200:
                cut.scale = 1.0 / reach
                self.cuts[self.count], self.active[self.count] = cut[0], False
                self.count += 1

    cdef int most_violated(self, double* missing) noexcept nogil:
        """`missing` receives what must be added to the cut's sum."""
        cdef const double* values = self.values
        cdef const Cut* cut
        cdef double total, excess, size, worst = 0.0
        cdef int i, best = -1
        for i in range(self.count):
            cut = &self.cuts[i]
            total = sum_at(cut, values)
            excess = larger(total - upper(cut.allowed), lower(cut.allowed) - total)
            if excess * cut.scale > worst and not self.active[i]:
                size = (
                    real_abs(cut.factor[0] * values[cut.atom[0]]) + real_abs(cut.factor[1] * values[cut.atom[1]])
                    + real_abs(cut.factor[2] * values[cut.atom[2]])
                )
                if excess > NOISE * size + TOLERANCE * smaller(1.0 / cut.scale, size + 1e-5 / cut.scale):
                    best, worst = i, excess * cut.scale
                    missing[0] = excess if total < lower(cut.allowed) else -excess
        self.work += self.count
        return best

    cdef void load_row(self, int index, double sign) noexcept nogil:
        """Make `entering` the change of sign times the sum of a cut."""
        cdef const Cut* cut = &self.cuts[index]
        cdef const double* row
        cdef double* entering = self.entering
        cdef double factor
        cdef int j, k, stride = self.stride
        memset(entering, 0, stride * sizeof(double))
        for j in range(3):
            if cut.factor[j] != 0.0 and self.row_of[cut.atom[j]] >= 0:
                row, factor = self.entries + <size_t>self.row_of[cut.atom[j]] * stride, sign * cut.factor[j]
                for k in range(stride):
                    entering[k] += factor * row[k]
        self.work += stride

    cdef int choose_leaving(self, double* missing) noexcept nogil:
        """The long-step ratio test: the cheapest slacks go to their other end until one can supply what is missing."""
        cdef const double* entering = self.entering
        cdef double largest = 0.0, limit, supply
        cdef int i, k, best, count = 0
        for k in range(self.columns):
            if entering[k] > 1e-14 and self.slots[k].span > FROZEN:
                self.listed[count] = k
                count += 1
                largest = larger(largest, entering[k])
        while count:
            limit = INFINITY  # Harris's rule: among those that are nearly the cheapest, the largest pivot
            for i in range(count):
                k = self.listed[i]
                if entering[k] > SMALLEST_PIVOT * largest:
                    limit = smaller((larger(self.costs[k], 0.0) * 1.000001 + 1e-300) / entering[k], limit)
            best = -1
            for i in range(count):
                k = self.listed[i]
                if entering[k] > SMALLEST_PIVOT * largest and self.costs[k] <= limit * entering[k] * 1.000001:
                    if best < 0 or entering[k] > entering[self.listed[best]]:
                        best = i
            self.work += 2 * count
            if best < 0:
                break
            k = self.listed[best]
            supply = entering[k] * self.slots[k].span
            if supply >= missing[0] * (1.0 - 1e-9):
                return k
            missing[0] -= supply
            self.flip(k)
            count -= 1
            self.listed[best] = self.listed[count]
        return -1

    cdef void move(self, int slot, double step) noexcept nogil:
        cdef const double* column = self.entries + slot
        cdef int i
        for i in range(self.rows):
            self.values[self.row_atom[i]] += step * column[<size_t>i * self.stride]
        self.work += self.rows

    cdef void flip(self, int slot) noexcept nogil:
        """Hold a cut at its other end."""
        cdef double* entry = self.entries + slot
        cdef double span = self.slots[slot].span
        cdef int i
        for i in range(self.rows):
            self.values[self.row_atom[i]] += span * entry[0]
            entry[0] = -entry[0]
            entry += self.stride
        self.slots[slot].sign, self.costs[slot] = -self.slots[slot].sign, -self.costs[slot]
        self.entering[slot] = -self.entering[slot]
        self.work += self.rows

    cdef void exchange(self, int slot, int index, double sign) noexcept nogil:
        """Make a cut active in place of a slot's. `entering` is the change of its slack, and is spent."""
        cdef double* entering = self.entering
        cdef int* listed = self.listed
        cdef double* row
        cdef double factor, inverse = 1.0 / entering[slot], tiny = 1e-15 * real_abs(entering[slot])
        cdef int i, k, count = 0, stride = self.stride
        entering[slot] = 0.0
        for k in range(self.columns):
            listed[count] = k
            count += real_abs(entering[k]) > tiny
        for i in range(self.rows + 1):
            row = self.entries + <size_t>i * stride if i < self.rows else self.costs
            if row[slot] == 0.0:
                continue
            row[slot] = factor = row[slot] * inverse
            if 3 * count < stride:
                for k in range(count):
                    row[listed[k]] -= factor * entering[listed[k]]
                self.work += count // 2
            else:
                for k in range(stride):
                    row[k] -= factor * entering[k]
                self.work += stride // 6
        self.active[self.slots[slot].cut], self.active[index] = False, True
        self.slots[slot] = Slot(index, sign, width(self.cuts[index].allowed) * real_abs(sign))
        self.work += self.rows + stride

    cdef Status restore_feasibility(self, double enough) noexcept nogil:
        """The dual method. It stops early once the objective has passed `enough`."""
        cdef double missing = 0.0, sign
        cdef int index, slot, _step
        for _step in range(6 * self.columns + 30):
            if self.values[self.graph.objective] > enough:
                return UNFINISHED
            index = self.most_violated(&missing)
            if index < 0:
                return SOLVED
            sign = self.cuts[index].scale if missing > 0.0 else -self.cuts[index].scale
            missing *= sign
            self.load_row(index, sign)
            slot = self.choose_leaving(&missing)
            if slot < 0:
                self.blocked, self.blocked_sign = index, sign
                return IMPOSSIBLE
            self.move(slot, missing / self.entering[slot])
            self.exchange(slot, index, sign)
        return UNFINISHED

    cdef void refine(self) noexcept nogil:
        """Put the vertex back on its cuts. On the way in from a far corner it has lost digits."""
        cdef const Atom* atom
        cdef const Cut* cut
        cdef const double* row
        cdef double total
        cdef int i, j, k
        for i in range(self.columns, self.rows):
            atom = &self.graph.atoms[self.row_atom[i]]
            total = midpoint(atom.constant)
            for j in range(atom.x, atom.y):
                total += self.graph.terms[j].middle * self.values[self.graph.terms[j].atom]
            self.values[self.row_atom[i]] = total
        for k in range(self.columns):
            cut = &self.cuts[self.slots[k].cut]
            total = lower(cut.allowed) if self.slots[k].sign > 0.0 else upper(cut.allowed)
            self.entering[k] = self.slots[k].sign * (total - sum_at(cut, self.values))
        for i in range(self.rows):
            row, total = self.entries + <size_t>i * self.stride, 0.0
            for k in range(self.columns):
                total += row[k] * self.entering[k]
            self.values[self.row_atom[i]] += total
        self.work += self.rows * self.stride // 3 + self.graph.size

    cdef Status descend(self, int atom, double sign, double enough) noexcept nogil:
        """The primal method, from a feasible vertex: minimise sign times an atom, or take it below `enough`."""
        cdef const double* row = self.entries + <size_t>self.row_of[atom] * self.stride
        cdef double* direction = self.reach  # which is no longer needed
        cdef const Cut* cut
        cdef ival rooms
        cdef double steepest, step, rate, best_rate, tiny = 1e-9 / self.cuts[self.row_of[atom]].scale
        cdef int i, k, slot, index, _step
        for k in range(self.columns):
            self.costs[k] = sign * row[k]
        for _step in range(3 * self.columns + 20):
            if sign * self.values[atom] <= enough:
                return UNFINISHED
            slot, steepest = -1, -tiny
            for k in range(self.columns):
                rate = self.costs[k] * smaller(self.slots[k].span, 1.0)
                if rate < steepest:
                    slot, steepest = k, rate
            if slot < 0:
                return SOLVED
            for i in range(self.rows):
                direction[self.row_atom[i]] = self.entries[<size_t>i * self.stride + slot]
            index, step, best_rate = -1, smaller(self.slots[slot].span, 1e30), 0.0
            for i in range(self.count):
                cut = &self.cuts[i]
                rate = sum_at(cut, direction) * cut.scale
                # How far the sum is from each end, and a little more, which favours the larger pivot in a tie.
                rooms = pair_mul(sub(cut.allowed, point(sum_at(cut, self.values))), both(cut.scale))
                rooms = pair_add(pair_max(rooms, zero()), both(1e-10))
                if not is_subset(point(step * rate), rooms) and real_abs(rate) > 1e-9 and not self.active[i]:
                    index, step, best_rate = i, (upper(rooms) if rate > 0.0 else lower(rooms)) / rate, rate
            self.work += 2 * self.count + self.rows
            if index >= 0:
                rate = -self.cuts[index].scale if best_rate > 0.0 else self.cuts[index].scale
                self.move(slot, step - 1e-10 / real_abs(best_rate))
                self.load_row(index, rate)
                self.exchange(slot, index, rate)
            elif step < 1e30:
                self.flip(slot)
            else:
                break
        return UNFINISHED
