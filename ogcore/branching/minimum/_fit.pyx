"""The Gauss-Newton bound of a sum of squares. Its cost grows with the number of squares, and not with their cube.

With x = c + d, each atom lies in  a . d + rest,  for intervals a and rest. For any number y,  w r^2 >= w (2 y r - y^2).
So whatever y_i is chosen for each residual r_i, the objective is at least a linear function of d, which is enclosed in
interval arithmetic. The best y_i are the residuals of the linearised problem at its minimum. Those at a point of its
level set give that set's tangent plane, and so the bounding box of the ellipsoid that the Hessian describes.
"""

cimport cython
from libc.string cimport memcpy, memset

from ogcore._known cimport assert_keeps
from ogcore.branching.minimum._atoms cimport *
from ogcore.branching.minimum._cuts cimport line_of
from ogcore.contractors._lines cimport Line
from ogcore.machine._memory cimport allocate


cdef inline bint is_square(Atoms graph, const Addend* term) noexcept nogil:
    return graph.atoms[term.atom].kind == CURVE and graph.atoms[term.atom].op == OP_SQUARE and (
        is_positive(term.factor) and is_bounded(term.factor)
    )


cdef int count_squares(Atoms graph) noexcept:
    cdef int j, count = 0
    for j in range(graph.atoms[graph.objective].x, graph.atoms[graph.objective].y):
        count += is_square(graph, &graph.terms[j])
    return count


@cython.final
cdef class Fit:
    def __cinit__(self, Ranges ranges):
        cdef Atoms graph = ranges.graph
        cdef const Atom* objective = &graph.atoms[graph.objective]
        cdef int j, n = graph.variables, terms = objective.y - objective.x
        self.graph, self.ranges, self.program, self.keep, self.n = graph, ranges, Quadratic(n, 0), [], n
        self.program.n = n
        self.residual = <int*>allocate(self.keep, terms, sizeof(int))
        self.squared = <char*>allocate(self.keep, terms, 1)
        self.forms = <ival*>allocate(self.keep, <size_t>(graph.count + 2) * (n + 1), sizeof(ival))
        self.steps = self.forms + <size_t>graph.count * (n + 1)
        self.combined = self.steps + n
        self.weight = <double*>allocate(self.keep, terms + 5 * graph.count + n * (n + 2), sizeof(double))
        self.rates = self.weight + terms
        self.vertex = Vertex(self.rates + 2 * graph.count, self.rates + 3 * graph.count, self.rates + 4 * graph.count)
        self.hessian = self.rates + 5 * graph.count
        self.best, self.trial = self.hessian + n * n, self.hessian + n * (n + 1)
        for j in range(terms):
            self.squared[j] = is_square(graph, &graph.terms[objective.x + j])
            if self.squared[j]:
                self.residual[self.count] = graph.atoms[graph.terms[objective.x + j].atom].x
                self.weight[self.count] = lower(graph.terms[objective.x + j].factor)
                self.count += 1

    cdef bint bound_objective(self) noexcept nogil:
        """Narrow the ranges, whose variables must be bounded. False if nothing is left."""
        cdef double gap, length
        cdef int i, j, side, n = self.n
        if not assert_keeps(self.ranges.known, "linear forms of a fit", self.ranges.of, self.linearise()):
            return False
        cdef bint regular = self.descend()
        self.measure()
        if not assert_keeps(self.ranges.known, "Gauss-Newton bound", self.ranges.of, self.bound_at(self.best)):
            return False
        gap = upper(self.ranges.of[self.graph.objective]) - self.model(self.best, False)
        for j in range(n if regular and 0.0 < gap < INFINITY else 0):
            for i in range(n):
                self.program.step[i], self.program.normal[i] = 0.0, <double>(i == j)
            self.program.divide(self.program.normal)
            self.program.advance(self.program.normal, 1.0)  # which is now column j of the inverse Hessian
            length = sqrt_up(2.0 * gap / self.program.step[j])
            for side in range(-1, 2, 2):
                for i in range(n):
                    self.trial[i] = self.best[i] + side * length * self.program.step[i]
                if lower(self.steps[j]) < self.trial[j] < upper(self.steps[j]):
                    if not assert_keeps(self.ranges.known, "level set", self.ranges.of, self.bound_at(self.trial)):
                        return False
        return True

    cdef bint linearise(self) noexcept nogil:
        """Make the form of each atom. The steps d_j are in units of half a side."""
        cdef const Atom* atom
        cdef const Addend* term
        cdef ival* form
        cdef const ival* x
        cdef const ival* y
        cdef ival reach
        cdef Line line
        cdef double half
        cdef int i, j, k, n = self.n
        self.work += (20 + 3 * n) * self.graph.size
        for i in range(self.graph.count):
            atom, form = &self.graph.atoms[i], self.forms + <size_t>i * (n + 1)
            memset(form, 0, n * sizeof(ival))
            form[n], self.vertex.errors[i] = self.ranges.of[i], 0.0
            if atom.kind == VARIABLE:
                half = 0.5 * upper(form[n]) + 0.5 * neg_lower(form[n])  # the whole width may overflow
                form[n], form[i] = point(midpoint(form[n])), point(larger(half, 1e-200))
                self.steps[i] = div(sub(self.ranges.of[i], form[n]), form[i])
                continue
            if atom.derived or not atom.relaxed or atom.kind == CONSTANT or atom.kind == OPAQUE:
                self.vertex.errors[i] = width(form[n]) if atom.kind == OPAQUE else 0.0
                continue
            if atom.kind == SUM:
                form[n] = atom.constant
                for j in range(atom.x, atom.y):
                    term = &self.graph.terms[j]
                    if i != self.graph.objective or not self.squared[j - atom.x]:
                        x = self.forms + <size_t>term.atom * (n + 1)
                        for k in range(n + 1):
                            form[k] = add(form[k], mul(term.factor, x[k]))
            else:
                line = line_of(atom, i, self.ranges.of)
                x, y = self.forms + <size_t>atom.x * (n + 1), self.forms + <size_t>atom.y * (n + 1)
                for k in range(n + 1):
                    form[k] = add(mul(point(line.by_x), x[k]), mul(point(line.by_y), y[k]))
                form[n], self.vertex.errors[i] = add(form[n], line.rest), width(line.rest)
                self.rates[2 * i], self.rates[2 * i + 1] = real_abs(line.by_x), real_abs(line.by_y)
            if i != self.graph.objective:
                reach = form[n]
                for k in range(n):
                    reach = add(reach, mul(form[k], self.steps[k]))
                if not self.ranges.narrow(i, reach):
                    return False
        return True

    cdef inline double excess(self, int square, const double* d) noexcept nogil:
        """The value nearest to 0 that the form of a residual allows at d."""
        cdef const ival* form = self.forms + <size_t>self.residual[square] * (self.n + 1)
        cdef double linear = 0.0
        cdef int k
        for k in range(self.n):
            linear += upper(form[k]) * d[k]
        linear = larger(linear + lower(form[self.n]), smaller(linear + upper(form[self.n]), 0.0))
        return linear if real_abs(linear) < 1e140 else 0.0

    cdef double model(self, const double* d, bint with_slopes) noexcept nogil:
        """The linearised objective at d; and perhaps its gradient, for the program, and its Hessian."""
        cdef const ival* form = self.forms + <size_t>self.graph.objective * (self.n + 1)
        cdef int i, j, k, n = self.n
        cdef double total = lower(form[n]), y, rate
        cdef double* gradient = self.program.gradient
        for k in range(n):
            total += upper(form[k]) * d[k]
            if with_slopes:
                gradient[k] = upper(form[k])
                memset(self.hessian + k * n, 0, n * sizeof(double))
        for i in range(self.count):
            y, form = self.excess(i, d), self.forms + <size_t>self.residual[i] * (n + 1)
            total += self.weight[i] * y * y
            for k in range(n if with_slopes else 0):
                rate = 2.0 * self.weight[i] * upper(form[k])
                gradient[k] += rate * y
                if y == 0.0:  # it may soon count, and it keeps the matrix regular
                    rate *= 0.02
                for j in range(k + 1):
                    self.hessian[k * n + j] += rate * upper(form[j])
        self.work += self.count * n * (n if with_slopes else 1)
        return total

    cdef bint descend(self) noexcept nogil:
        """Newton's method on the model, within the box. Returns whether the program holds a factor of the Hessian."""
        cdef double value, length
        cdef int k, _step, _attempt, n = self.n
        memset(self.best, 0, n * sizeof(double))
        for _step in range(6):
            value = self.model(self.best, True)
            for k in range(n):
                self.hessian[k * n + k] = self.hessian[k * n + k] * (1.0 + 1e-13) + 1e-100
                self.program.low[k] = lower(self.steps[k]) - self.best[k]
                self.program.high[k] = upper(self.steps[k]) - self.best[k]
            if not self.program.factorise(self.hessian):
                return False
            self.program.solve(False)
            length = 1.0
            for _attempt in range(6):
                for k in range(n):
                    self.trial[k] = smaller(larger(self.best[k] + length * self.program.step[k], -1.0), 1.0)
                if self.model(self.trial, False) < value - 1e-12 * real_abs(value):
                    break
                length *= 0.3
            else:
                break
            memcpy(self.best, self.trial, n * sizeof(double))
        return True

    cdef bint bound_at(self, const double* d) noexcept nogil:
        """The rigorous step, with the y that belong to d."""
        cdef int i, k, n = self.n, objective = self.graph.objective
        cdef const ival* form = self.forms + <size_t>objective * (n + 1)
        cdef ival total = form[n], factor, y, part
        cdef double room
        memcpy(self.combined, form, n * sizeof(ival))
        for i in range(self.count):
            y, form = point(self.excess(i, d)), self.forms + <size_t>self.residual[i] * (n + 1)
            factor = mul(point(self.weight[i]), y)
            total = sub(total, mul(factor, y))
            factor = add(factor, factor)
            total = add(total, mul(factor, form[n]))
            for k in range(n):
                self.combined[k] = add(self.combined[k], mul(factor, form[k]))
        self.work += 4 * self.count * (n + 2)
        for k in range(n):
            total = add(total, mul(self.combined[k], self.steps[k]))
        if not neg_lower(total) < INFINITY:
            return True
        # `total` took each term at a lower bound. None can exceed that by more than there is room below the cutoff.
        room = upper(self.ranges.of[objective]) + neg_lower(total)
        if not self.ranges.narrow(objective, pair(neg_lower(total), INFINITY)):
            return False
        for k in range(n):
            if mignitude(self.combined[k]) * width(self.steps[k]) > room:
                part = pair(INFINITY, room + lower(mul(self.combined[k], self.steps[k])))
                self.steps[k] = intersect(self.steps[k], div(part, self.combined[k]))
                form = self.forms + <size_t>k * (n + 1)
                if not self.ranges.narrow(k, add(form[n], mul(form[k], self.steps[k]))):
                    return False
        return True

    cdef void measure(self) noexcept nogil:
        """The best point, and how much the error of each atom's line costs the bound."""
        cdef const Atom* atom
        cdef const ival* form
        cdef double* prices = self.vertex.prices
        cdef int i, j, n = self.n
        memset(prices, 0, self.graph.count * sizeof(double))
        prices[self.graph.objective] = 1.0
        for i in range(self.count):
            form = self.forms + <size_t>self.residual[i] * (n + 1)
            prices[self.residual[i]] += self.weight[i] * (2.0 * real_abs(self.excess(i, self.best)) + width(form[n]))
        for i in reversed(range(self.graph.count)):
            atom, form = &self.graph.atoms[i], self.forms + <size_t>i * (n + 1)
            self.vertex.values[i] = upper(form[n]) + upper(form[i]) * self.best[i] if i < n else 0.0
            if prices[i] == 0.0:
                self.vertex.errors[i] = 0.0
            elif atom.kind == SUM:
                for j in range(atom.x, atom.y):
                    if i != self.graph.objective or not self.squared[j - atom.x]:
                        prices[self.graph.terms[j].atom] += prices[i] * real_abs(self.graph.terms[j].middle)
            elif atom.kind == PRODUCT or atom.kind == CURVE or atom.kind == PAIR:
                prices[atom.x] += prices[i] * self.rates[2 * i]
                prices[atom.y] += prices[i] * self.rates[2 * i + 1]
