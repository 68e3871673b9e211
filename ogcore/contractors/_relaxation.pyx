"""Contraction by a linear relaxation: affine forms of all constraints at once, and a linear program for each bound.

The simplex method only proposes multipliers y. Every solution satisfies sum y_r * (row r), so evaluating that one
combination in interval arithmetic gives a rigorous bound, however inexact y is (Neumaier and Shcherbina, 2004).
"""

from libc.string cimport memset

from ogcore.contractors._affine cimport Affine, Forms
from ogcore.contractors._context cimport Context, out_of_time
from ogcore.contractors._contractor cimport Contractor
from ogcore.contractors._narrowing cimport Nodes, backward, begin_narrowing, lay_out_nodes, narrow, nodes_size
from ogcore.contractors._projections cimport divide_within
from ogcore.contractors._sides cimport *
from ogcore.contractors._simplex cimport INFEASIBLE, OPTIMAL, Status, Tableau, make_basic, minimise, multipliers
from ogcore.machine._memory cimport allocate
from ogcore.tape._sweeps cimport natural

from collections import Counter

from ogcore.contractors._affine import TooLarge
from ogcore.contractors._lifting import Lifted
from ogcore.machine._rounding import default_mode

# Beyond these sizes a dense tableau costs more than it saves.
MOST_ENTRIES = 200_000
MOST_CELLS = 50_000

cdef double WORTHWHILE = 0.01  # how far a bound must move, on a side scaled to [-1, 1]


cdef struct Program:
    Forms forms
    Tableau tableau
    ival* targets   # [rows] what each row's sum over the columns must meet
    double* scales  # [rows] of the tableau's rows; 0 leaves a row out
    ival* bounds    # [columns] of the symbols, rigorous
    ival* combined  # [columns]
    double* weights  # [rows]
    char* settled   # [2 * variables] some feasible point of the program already reaches this bound


cdef class Relaxation(Contractor):
    """Raises TooLarge for a system that is too large for it."""

    cdef Affine affine
    cdef list keep
    cdef int rows, columns
    cdef int* row_atom
    cdef int* row_constraint
    cdef int* column  # [symbols] a symbol that only one row holds has none (-1), and joins that row's target
    cdef size_t nodes_at, intervals_at, doubles_at, integers_at, settled_at

    def __init__(self, system):
        self.prepare(system, {})
        cdef int i, n = self.problem.variables
        if n * self.problem.count > MOST_CELLS or self.problem.most_slots > MOST_ENTRIES:
            raise TooLarge()
        with default_mode():
            lifted = Lifted(self.problem.system.variables, self.problem.system.constraints)
            self.affine = Affine(lifted, n, MOST_ENTRIES)
        self.keep, self.rows = [], len(lifted.rows)
        self.row_atom = <int*>allocate(self.keep, self.rows, sizeof(int))
        self.row_constraint = <int*>allocate(self.keep, self.rows, sizeof(int))
        self.column = <int*>allocate(self.keep, self.affine.symbols, sizeof(int))
        holders = Counter([symbol for _, atom in lifted.rows for symbol in self.affine.supports[atom]])
        for i in range(self.rows):
            self.row_constraint[i], self.row_atom[i] = lifted.rows[i]
        for i in range(self.affine.symbols):  # the variables come first
            self.column[i] = self.columns if i < n or holders[i] > 1 else -1
            self.columns += self.column[i] >= 0
        self.columns += self.columns % 2
        if <size_t>self.rows * self.columns > MOST_CELLS:
            raise TooLarge()

        self.nodes_at = self.reserve(nodes_size(&self.affine.code), 1)
        self.intervals_at = self.reserve(
            self.affine.code.slots + self.affine.entries + self.affine.symbols + self.rows + 2 * self.columns,
            sizeof(ival),
        )
        self.doubles_at = self.reserve((self.rows + 4) * self.columns + 5 * self.rows, sizeof(double))
        self.integers_at = self.reserve(self.rows + 2 * self.columns, sizeof(int))
        self.settled_at = self.reserve(2 * n, 1)

    cdef void lay_out(self, Program* p, char* scratch) noexcept nogil:
        cdef Tableau* t = &p.tableau
        t.rows, t.columns, t.work = self.rows, self.columns, 0
        p.forms.offsets = <ival*>(scratch + self.intervals_at)
        p.forms.coefficients = p.forms.offsets + self.affine.code.slots
        p.forms.dense = p.forms.coefficients + self.affine.entries
        p.targets = p.forms.dense + self.affine.symbols
        p.bounds = p.targets + t.rows
        p.combined = p.bounds + t.columns
        t.entries = <double*>(scratch + self.doubles_at)
        t.at = t.entries + t.rows * t.columns
        t.ratios = t.at + t.columns
        t.lo = t.ratios + t.columns
        t.hi = t.lo + t.columns + t.rows
        t.values = t.hi + t.columns + t.rows
        p.scales = t.values + t.rows
        p.weights = p.scales + t.rows
        t.basic = <int*>(scratch + self.integers_at)
        t.nonbasic = t.basic + t.rows
        t.candidates = t.nonbasic + t.columns
        p.settled = scratch + self.settled_at

    cdef bint sweep_both_ways(self, ival* box, Nodes* nodes) noexcept nogil:
        """HC4-Revise on all the constraints together, so that a shared atom gains from each."""
        cdef int row
        natural(&self.affine.code, box, nodes.values)
        begin_narrowing(&self.affine.code, nodes)
        for row in range(self.rows):
            if not narrow(nodes, self.row_atom[row], self.problem.constraints[self.row_constraint[row]].target):
                return False
        if not backward(&self.affine.code, nodes):
            return False
        copy_box(box, nodes.values, self.problem.variables)
        return True

    cdef void fill_row(self, Program* p, int row) noexcept nogil:
        cdef Tableau* t = &p.tableau
        cdef double* entries = t.entries + row * t.columns
        cdef int atom = self.row_atom[row], entry, column, slack = t.columns + row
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

    cdef bint apply_row(self, Program* p, int tableau_row, int variable) noexcept nogil:
        """The rigorous step: combine the rows as the tableau does, and solve for the variable's symbol."""
        cdef Tableau* t = &p.tableau
        cdef const ival* coefficients = p.forms.coefficients
        cdef ival rest = zero(), size, signed_entry
        cdef double weight
        cdef int row, entry, column, atom
        multipliers(t, tableau_row, p.weights)
        memset(p.combined, 0, t.columns * sizeof(ival))
        for row in range(t.rows):
            weight, atom = p.weights[row] * p.scales[row], self.row_atom[row]
            if not 0.0 < real_abs(weight) < INFINITY:
                continue
            rest, size = add(rest, mul(point(weight), p.targets[row])), both(real_abs(weight))
            for entry in range(self.affine.first[atom], self.affine.first[atom + 1]):
                column = self.column[self.affine.symbol[entry]]
                if column >= 0:
                    signed_entry = coefficients[entry] if weight > 0.0 else neg(coefficients[entry])
                    p.combined[column] = add(p.combined[column], pair_mul(size, signed_entry))
        for column in range(t.columns):
            if column != variable:
                rest = sub(rest, mul(p.combined[column], p.bounds[column]))
        t.work += t.rows * t.columns + 4 * t.columns
        p.bounds[variable] = divide_within(rest, p.combined[variable], p.bounds[variable])
        t.lo[variable], t.hi[variable] = lower(p.bounds[variable]), upper(p.bounds[variable])
        return not is_empty(p.bounds[variable])

    cdef void note_feasible_point(self, Program* p) noexcept nogil:
        cdef Tableau* t = &p.tableau
        cdef int n = self.problem.variables, i, variable
        cdef double value
        for i in range(t.columns + t.rows):
            variable = t.nonbasic[i] if i < t.columns else t.basic[i - t.columns]
            if variable < n:
                value = t.at[i] if i < t.columns else t.values[i - t.columns]
                p.settled[2 * variable] |= value <= t.lo[variable] + WORTHWHILE
                p.settled[2 * variable + 1] |= value >= t.hi[variable] - WORTHWHILE

    cdef bint tighten(self, Program* p, Context* context) noexcept nogil:
        """Minimise and maximise the symbol of each variable."""
        cdef Tableau* t = &p.tableau
        cdef int i, variable, row, n = self.problem.variables
        cdef double sign
        cdef ival side
        cdef Status status
        for i in range(t.columns):
            t.nonbasic[i], t.lo[i], t.hi[i], p.bounds[i] = i, -1.0, 1.0, constant(-1.0, 1.0)
        for i in range(t.rows):
            self.fill_row(p, i)
        memset(p.settled, 0, 2 * n)
        for i in range(2 * n):
            variable, sign = i // 2, -1.0 if i % 2 else 1.0
            if p.settled[i] or out_of_time(context):
                continue
            row = make_basic(t, variable)
            if row < 0:
                continue
            side = neg(p.bounds[variable]) if i % 2 else p.bounds[variable]
            status = minimise(t, &row, sign, upper(side))
            if status == INFEASIBLE or sign * t.values[row] > lower(side) + WORTHWHILE:
                if not self.apply_row(p, row, variable):
                    return False
            if status == OPTIMAL:
                self.note_feasible_point(p)
            context.work += t.work // 4
            t.work = 0
        return True

    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        cdef Nodes nodes = lay_out_nodes(&self.affine.code, scratch + self.nodes_at)
        cdef Program p
        cdef int i
        self.lay_out(&p, scratch)
        p.forms.ranges = nodes.values
        context.work += 4 * self.affine.code.slots + self.affine.entries
        if not (self.sweep_both_ways(box, &nodes) and self.affine.sweep(&p.forms) and self.tighten(&p, context)):
            return False
        for i in range(self.problem.variables):
            if not shrink(&box[i], add(p.forms.offsets[i], mul(p.forms.coefficients[i], p.bounds[i]))):
                return False
        return True
