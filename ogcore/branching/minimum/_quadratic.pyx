"""Small convex quadratic programs, by Goldfarb and Idnani's dual method. They only steer the local search."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from ogcore.machine._lanes cimport larger, real_abs, sqrt_up
from ogcore.branching.minimum._lateness cimport is_late
from ogcore.machine._memory cimport allocate


@cython.final
cdef class Quadratic:
    """Room for so many variables and rows. `n` and `m` may be set lower."""

    def __cinit__(self, size_t n, size_t m):
        self.keep = []
        self.factor = <double*>allocate(self.keep, (3 * n + m + 7) * n + 4 * (n + m), sizeof(double))
        self.basis = self.factor + n * n
        self.triangle = self.basis + n * n
        self.rows = self.triangle + n * n
        self.gradient = self.rows + m * n
        self.step, self.duals, self.normal = self.gradient + n, self.gradient + 2 * n, self.gradient + 3 * n
        self.along, self.shift, self.spare = self.gradient + 4 * n, self.gradient + 5 * n, self.gradient + 6 * n
        self.low = self.gradient + 7 * n
        self.high = self.low + n + m
        self.multipliers = self.high + n + m
        self.sizes = self.multipliers + n + m
        self.active = <int*>allocate(self.keep, n, sizeof(int))
        self.side = <signed char*>allocate(self.keep, n + m, 1)

    cdef bint factorise(self, const double* hessian) noexcept nogil:
        """Cholesky's method. False if the matrix is not clearly positive definite."""
        cdef int i, j, n = self.n
        cdef double rest
        self.work += n * n * (n + 12) // 12
        for i in range(n):
            for j in range(i + 1):
                rest = hessian[i * n + j] - dot(self.factor + i * n, self.factor + j * n, j)
                if j == i and not 1e-15 * hessian[i * n + i] < rest < INFINITY:
                    return False
                self.factor[i * n + j] = sqrt_up(rest) if j == i else rest / self.factor[j * n + j]
        return True

    cdef void divide(self, double* x) noexcept nogil:
        """x = L^-1 x."""
        cdef int i, first = 0
        if self.plain:
            return
        while first < self.n and x[first] == 0.0:
            first += 1
        for i in range(first, self.n):
            x[i] = (x[i] - dot(self.factor + i * self.n + first, x + first, i - first)) / self.factor[i * self.n + i]

    cdef void advance(self, const double* direction, double length) noexcept nogil:
        """step += length * L^-T direction."""
        cdef double* x = self.spare
        cdef int i, j, n = self.n
        memcpy(x, direction, n * sizeof(double))
        for i in reversed(range(n)):
            if not self.plain:
                x[i] /= self.factor[i * n + i]
                for j in range(i):
                    x[j] -= x[i] * self.factor[i * n + j]
            self.step[i] += length * x[i]

    cdef void solve(self, bint plain) noexcept nogil:
        """A constraint that contradicts those before it is left out."""
        cdef int i, index, n = self.n
        cdef double missing = 0.0
        self.plain, self.held, self.consistent = plain, 0, True
        memset(self.step, 0, n * sizeof(double))
        memset(self.side, 0, n + self.m)
        memset(self.multipliers, 0, (n + self.m) * sizeof(double))
        for i in range(n + self.m):
            self.sizes[i] = 1.0 if i < n else sqrt_up(dot(self.rows + (i - n) * n, self.rows + (i - n) * n, n))
            if not 1e-150 < self.sizes[i] < 1e150:
                self.side[i] = 2
        if not plain:
            memcpy(self.normal, self.gradient, n * sizeof(double))
            self.divide(self.normal)
            self.advance(self.normal, -1.0)
        for _ in range(3 * (n + self.m)):
            index = self.most_violated(&missing)
            if index < 0 or is_late(self.context, n):
                break
            self.enforce(index, missing)
        for i in range(self.held):
            self.multipliers[self.active[i]] = self.side[self.active[i]] * self.duals[i]

    cdef int most_violated(self, double* missing) noexcept nogil:
        cdef int i, best = -1, n = self.n
        cdef double value, excess, worst = 0.0
        for i in range(n):
            worst = larger(1e-13 * real_abs(self.step[i]), worst)
        for i in range(n + self.m):
            if not self.side[i]:
                value = self.step[i] if i < n else dot(self.rows + (i - n) * n, self.step, n)
                excess = larger(self.low[i] - value, value - self.high[i])
                if excess > worst * self.sizes[i]:
                    best, worst, missing[0] = i, excess / self.sizes[i], excess if value < self.low[i] else -excess
        self.work += n * (self.m + 4) // 3
        return best

    cdef void enforce(self, int index, double missing) noexcept nogil:
        """Move until the constraint holds, and let go of each active one whose multiplier reaches 0 on the way."""
        cdef int i, j, blocking, _pass, n = self.n, side = 1 if missing > 0.0 else -1
        cdef double* normal = self.normal
        cdef double size, free, full, partial, length, part, dual = 0.0
        missing = real_abs(missing)
        while True:
            for j in range(n):
                normal[j] = side * (self.rows[(index - n) * n + j] if index >= n else <double>(j == index))
            self.divide(normal)
            size = free = dot(normal, normal, n)
            memset(self.along, 0, n * sizeof(double))
            for _pass in range(2):  # Gram and Schmidt's method, once more if much has cancelled
                for i in range(self.held):
                    part = dot(self.basis + i * n, normal, n)
                    self.along[i] += part
                    for j in range(n):
                        normal[j] -= part * self.basis[i * n + j]
                free = dot(normal, normal, n)
                if free > 1e-4 * size:
                    break
            self.work += n * (n + 2 * self.held + 30) // 2
            blocking, partial = -1, INFINITY
            for i in reversed(range(self.held)):
                part = dot(self.triangle + i * n + i + 1, self.shift + i + 1, self.held - i - 1)
                self.shift[i] = (self.along[i] - part) / self.triangle[i * n + i]
                if self.shift[i] * self.sizes[self.active[i]] > 1e-12 * self.sizes[index]:
                    if self.duals[i] < partial * self.shift[i] and self.low[self.active[i]] < self.high[self.active[i]]:
                        blocking, partial = i, larger(self.duals[i], 0.0) / self.shift[i]
            full = missing / free if free > 1e-22 * size and self.held < n else INFINITY
            length = full if full <= partial else partial
            if not length < INFINITY:
                self.side[index], self.consistent = 2, False
                return
            for i in range(self.held):
                self.duals[i] -= length * self.shift[i]
            dual += length
            if full < INFINITY:
                self.advance(normal, length)
                missing -= length * free
            if full <= partial:
                break
            self.release(blocking)
        free, i = sqrt_up(free), self.held
        for j in range(n):
            self.basis[i * n + j] = normal[j] / free
        for j in range(i):
            self.triangle[j * n + i] = self.along[j]
        self.triangle[i * n + i], self.active[i], self.duals[i], self.side[index] = free, index, dual, side
        self.held += 1

    cdef void release(self, int place) noexcept nogil:
        """Take a column out of R, and make it triangular again by rotations."""
        cdef double* r = self.triangle
        cdef double* q = self.basis
        cdef double c, s, size
        cdef int i, j, n = self.n
        self.side[self.active[place]] = 0
        self.held -= 1
        for j in range(place, self.held):
            self.active[j], self.duals[j] = self.active[j + 1], self.duals[j + 1]
            for i in range(j + 2):
                r[i * n + j] = r[i * n + j + 1]
        for i in range(place, self.held):
            c, s = r[i * n + i], r[(i + 1) * n + i]
            size = sqrt_up(c * c + s * s)
            c, s = c / size, s / size
            for j in range(i, self.held):
                r[i * n + j], r[(i + 1) * n + j] = (
                    c * r[i * n + j] + s * r[(i + 1) * n + j], c * r[(i + 1) * n + j] - s * r[i * n + j]
                )
            for j in range(n):
                q[i * n + j], q[(i + 1) * n + j] = (
                    c * q[i * n + j] + s * q[(i + 1) * n + j], c * q[(i + 1) * n + j] - s * q[i * n + j]
                )
