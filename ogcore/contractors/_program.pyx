"""The linear relaxation of some rows: their affine forms all at once, and a linear program for each bound.

The simplex method only proposes multipliers y. Every solution satisfies sum y_r * (row r), so evaluating that one
combination in interval arithmetic gives a rigorous bound, however inexact y is (Neumaier and Shcherbina, 2004).
"""

cimport cython
from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.string cimport memset

from ogcore._known cimport Known, assert_keeps, assert_meets, assert_slots, is_held, lifted_point
from ogcore.contractors._context cimport out_of_time
from ogcore.contractors._narrowing cimport backward, begin_narrowing, lay_out_nodes, narrow, nodes_size
from ogcore.contractors._sides cimport *
from ogcore.contractors._tableau cimport INFEASIBLE, OPTIMAL, Status
from ogcore.machine._memory cimport allocate
from ogcore.operations._opcodes cimport OP_MUL
from ogcore.operations._operations cimport divide_within
from ogcore.tape._sweeps cimport natural
from ogcore.tape._tape cimport Code, Instruction

include "_known_forms.pxi"

cdef double WORTHWHILE = 0.02  # how far a bound must move, on a side scaled to [-1, 1]
cdef double SMALLEST_PIVOT = 1e-9


@cython.final
cdef class Program:
    """`simplex` is the kernel's capsule. With `every_variable`, even one that a single row holds has a column."""

    def __cinit__(self, Lifted lifted not None, simplex, bint every_variable):
        cdef Affine affine = Affine(lifted)
        cdef int i, entry, n = lifted.code.leaves
        self.lifted, self.affine, self.keep, self.rows = lifted, affine, [], lifted.rows
        self.simplex = <const Simplex*>PyCapsule_GetPointer(simplex, NULL)
        self.column = <int*>allocate(self.keep, affine.symbols, sizeof(int))
        self.leaf = <int*>allocate(self.keep, n, sizeof(int))
        for i in range(self.rows):  # first count the holders
            for entry in range(affine.first[lifted.row_slot[i]], affine.first[lifted.row_slot[i] + 1]):
                self.column[affine.symbol[entry]] += 1
        for i in range(affine.symbols):  # the variables come first
            if self.column[i] > 1 or (i < n and self.column[i] and every_variable):
                if i < n:
                    self.leaf[self.columns], self.unknowns = i, self.columns + 1
                self.column[i], self.columns = self.columns, self.columns + 1
            else:
                self.column[i] = -1
        self.columns = max(4, (self.columns + 3) // 4 * 4)
        cdef Solving p
        self.size = <size_t>self.lay_out(&p, NULL) + 64

    cdef char* lay_out(self, Solving* p, char* memory) noexcept nogil:
        """Returns the end."""
        cdef Tableau* t = &p.tableau
        cdef const Code* code = &self.lifted.code
        t.rows, t.columns, t.work = self.rows, self.columns, 0
        t.entries = <double*>aligned(memory)
        t.at = t.entries + <size_t>t.rows * t.columns
        t.span = t.at + t.columns
        t.ratios = t.span + t.columns
        p.nodes = lay_out_nodes(code, <char*>(t.ratios + t.columns))
        p.forms.ranges = p.nodes.values
        p.forms.offsets = <ival*>(<char*>p.nodes.values + nodes_size(code))
        p.forms.coefficients = p.forms.offsets + code.slots
        p.forms.dense = p.forms.coefficients + self.affine.entries
        p.sides = p.forms.dense + self.affine.symbols
        p.targets = p.sides + code.leaves
        p.bounds = p.targets + t.rows
        p.combined = p.bounds + t.columns
        p.forms.reaches = <double*>(p.combined + t.columns)
        t.lo = p.forms.reaches + 2 * code.slots
        t.hi = t.lo + t.columns + t.rows
        t.values = t.hi + t.columns + t.rows
        p.scales = t.values + t.rows
        t.basic = <int*>(p.scales + t.rows)
        t.nonbasic = t.basic + t.rows
        p.settled = <char*>(t.nonbasic + t.columns)
        return p.settled + 2 * t.columns

    cdef bint sweep_both_ways(self, Solving* p, const ival* box, const ival* known, const int* twins) noexcept nogil:
        """HC4-Revise on all the rows together, so that a shared atom gains from each."""
        cdef const Code* code = &self.lifted.code
        cdef int i
        for i in range(code.leaves):
            p.sides[i] = box[self.lifted.variable[i]]
        natural(code, p.sides, p.nodes.values)
        begin_narrowing(code, &p.nodes)
        for i in range(self.rows):
            if not narrow(&p.nodes, self.lifted.row_slot[i], self.lifted.row_target[i]):
                return False
        for i in range(code.leaves + 1, code.slots if known != NULL else 0):
            if twins[i] and not narrow(&p.nodes, i, known[twins[i]]):
                return False
        return backward(code, &p.nodes)

    cdef void fill_row(self, Solving* p, int row) noexcept nogil:
        cdef Tableau* t = &p.tableau
        cdef double* entries = t.entries + row * t.columns
        cdef int atom = self.lifted.row_slot[row], entry, column, slack = t.columns + row
        cdef ival target = sub(p.forms.ranges[atom], p.forms.offsets[atom]), coefficient
        cdef double reach = 0.0, scale
        for entry in range(self.affine.first[atom], self.affine.first[atom + 1]):
            if self.column[self.affine.symbol[entry]] < 0:
                target = add(target, both(magnitude(p.forms.coefficients[entry])))
            else:
                reach += magnitude(p.forms.coefficients[entry])
        p.targets[row] = target
        t.basic[row] = slack
        memset(entries, 0, t.columns * sizeof(double))
        if not 1e-290 < reach < 1e290 or is_subset(both(reach), target):
            p.scales[row], t.lo[slack], t.hi[slack] = 0.0, -1.0, 1.0
            return
        p.scales[row] = scale = 1.0 / reach
        t.lo[slack], t.hi[slack] = max(lower(target) * scale, -1.0), min(upper(target) * scale, 1.0)
        for entry in range(self.affine.first[atom], self.affine.first[atom + 1]):
            column, coefficient = self.column[self.affine.symbol[entry]], p.forms.coefficients[entry]
            if column >= 0:
                entries[column] = upper(coefficient) * scale

    cdef bint apply_row(self, Solving* p, int tableau_row, int variable) noexcept nogil:
        """The rigorous step: combine the rows as the tableau does, and solve for the variable's symbol."""
        cdef Tableau* t = &p.tableau
        cdef const ival* coefficients = p.forms.coefficients
        cdef const int* symbol = self.affine.symbol
        cdef const int* columns = self.column
        cdef ival* combined = p.combined
        cdef ival rest = zero(), size, signed_entry
        cdef double weight
        cdef int k, row, entry, column, atom
        memset(combined, 0, t.columns * sizeof(ival))
        for k in range(t.columns + 1):  # the slacks in that row of the tableau give the multipliers
            row = (t.nonbasic[k] if k < t.columns else t.basic[tableau_row]) - t.columns
            if row < 0:
                continue
            weight = (-t.entries[tableau_row * t.columns + k] if k < t.columns else 1.0) * p.scales[row]
            if not 0.0 < real_abs(weight) < INFINITY:
                continue
            rest, size = add(rest, mul(point(weight), p.targets[row])), both(real_abs(weight))
            atom = self.lifted.row_slot[row]
            for entry in range(self.affine.first[atom], self.affine.first[atom + 1]):
                column = columns[symbol[entry]]
                if column >= 0:
                    signed_entry = coefficients[entry] if weight > 0.0 else neg(coefficients[entry])
                    combined[column] = add(combined[column], pair_mul(size, signed_entry))
        for column in range(t.columns):
            if column >= self.unknowns:
                rest = add(rest, both(magnitude(combined[column])))
            elif column != variable:
                rest = sub(rest, mul(combined[column], p.bounds[column]))
        t.work += t.rows * t.columns + 4 * t.columns
        p.bounds[variable] = divide_within(rest, combined[variable], p.bounds[variable])
        t.lo[variable], t.hi[variable] = lower(p.bounds[variable]), upper(p.bounds[variable])
        return not is_empty(p.bounds[variable])

    cdef void note_feasible_point(self, Solving* p) noexcept nogil:
        cdef Tableau* t = &p.tableau
        cdef int i, variable
        cdef double value
        for i in range(t.columns + t.rows):
            variable = t.nonbasic[i] if i < t.columns else t.basic[i - t.columns]
            if variable < self.unknowns:
                value = t.at[i] if i < t.columns else t.values[i - t.columns]
                p.settled[2 * variable] |= value <= t.lo[variable] + WORTHWHILE
                p.settled[2 * variable + 1] |= value >= t.hi[variable] - WORTHWHILE

    cdef int make_basic(self, Solving* p, int variable, bint for_basis) noexcept nogil:
        """The row in which the variable is now basic, or -1 if none will do.

        `for_basis` pivots only on an entry of good size, and only where the last basis lacks the row's variable.
        """
        cdef Tableau* t = &p.tableau
        cdef int i, column = 0, best = -1
        cdef double merit, best_merit = 0.0
        for i in range(t.rows):
            if t.basic[i] == variable:
                return i
        while t.nonbasic[column] != variable:
            column += 1
        for i in range(t.rows):  # the row that pins it down best
            merit = real_abs(t.entries[i * t.columns + column])
            if merit > (1e-3 if for_basis else SMALLEST_PIVOT) and not (for_basis and p.basis[t.basic[i]]):
                merit /= t.hi[t.basic[i]] - t.lo[t.basic[i]] + 0.1
                if merit > best_merit:
                    best, best_merit = i, merit
        if best >= 0:
            self.simplex.pivot(t, best, column)
        return best

    cdef bint tighten(self, Solving* p, Context* context) noexcept nogil:
        """Minimise and maximise the symbol of each variable."""
        cdef Tableau* t = &p.tableau
        cdef int i, variable, row, n = self.unknowns
        cdef double sign
        cdef bint possible = True, high
        cdef ival side
        cdef Status status
        for i in range(t.columns):
            t.nonbasic[i], t.lo[i], t.hi[i], p.bounds[i] = i, -1.0, 1.0, constant(-1.0, 1.0)
        for i in range(t.rows):
            self.fill_row(p, i)
        for i in range(t.columns):  # in a search, the last basis is the parent's or a near relative's
            if p.basis[i]:
                self.make_basic(p, i, True)
        memset(p.settled, 0, 2 * n)
        for i in range(2 * n):
            variable, high, sign = i // 2, i % 2, -1.0 if i % 2 else 1.0
            if p.settled[2 * variable + high] or out_of_time(context):
                continue
            row = self.make_basic(p, variable, False)
            if row < 0:
                continue
            side = neg(p.bounds[variable]) if high else p.bounds[variable]
            status = self.simplex.minimise(t, &row, sign, upper(side))
            if status == INFEASIBLE or sign * t.values[row] > lower(side) + WORTHWHILE:
                possible = self.apply_row(p, row, variable)
            context.work += t.work // 4
            t.work = 0
            if i == 0:
                memset(p.basis, 0, t.columns + t.rows)
                for row in range(t.rows):
                    p.basis[t.basic[row]] = True
            if not possible:
                break
            if status == OPTIMAL:
                self.note_feasible_point(p)
        return possible

    cdef bint contract(
        self, ival* box, const ival* known, const int* twins, char* memory, char* basis, Context* context
    ) noexcept nogil:
        """If `known` is not NULL, known[twins[i]] encloses slot i at the solutions in the box, unless twins[i] is 0."""
        cdef Solving p
        cdef ival side
        cdef int i, leaf
        self.lay_out(&p, memory)
        p.basis = basis
        memset(p.forms.dense, 0, self.affine.symbols * sizeof(ival))
        context.work += 4 * self.lifted.code.slots + self.affine.entries
        if not assert_ranges(context.known, "HC4 on all rows", self, &p, self.sweep_both_ways(&p, box, known, twins)):
            return False
        if not assert_ranges(context.known, "affine ranges", self, &p, self.affine.sweep(&p.forms)):
            return False
        for i in range(self.lifted.code.leaves):
            box[self.lifted.variable[i]] = p.forms.ranges[i]
        cdef bint possible = self.tighten(&p, context)
        if context.known != NULL:
            check_forms(self, &p, context.known)
        for i in range(self.unknowns if possible else 0):
            leaf = self.leaf[i]
            side = add(p.forms.offsets[leaf], mul(p.forms.coefficients[leaf], p.bounds[i]))
            if not shrink(&box[self.lifted.variable[leaf]], side):
                possible = False
                break
        return assert_keeps(context.known, "linear relaxation", box, possible)
