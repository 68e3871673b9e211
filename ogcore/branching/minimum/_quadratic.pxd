cimport cython

from ogcore.contractors._context cimport Context


@cython.final
cdef class Quadratic:
    # Minimise  gradient . d + d . (L L^T) d / 2  subject to  low <= (d, rows d) <= high.
    cdef list keep
    cdef int n
    cdef int m
    cdef double* factor       # [n * n] L, lower triangular
    cdef double* gradient     # [n]
    cdef double* rows         # [m * n]
    cdef double* low          # [n + m]
    cdef double* high         # [n + m]
    cdef double* step         # [n] the answer d
    cdef double* multipliers  # [n + m] positive at `low`, negative at `high`
    cdef bint consistent      # no constraint had to be left out
    cdef long long work
    cdef const Context* context  # of the search that is running, or NULL

    cdef bint plain           # L is the identity
    cdef int held             # how many constraints are active
    cdef int* active          # [n]
    cdef signed char* side    # [n + m] 1 at `low`, -1 at `high`, 2 if left out, else 0
    cdef double* sizes        # [n + m] of the rows
    cdef double* basis        # [n * n] orthonormal rows Q, and an upper triangular R: the active normals are Q^T R
    cdef double* triangle     # [n * n]
    cdef double* duals        # [n] and so are the next four
    cdef double* normal
    cdef double* along
    cdef double* shift
    cdef double* spare

    cdef bint factorise(self, const double* hessian) noexcept nogil
    cdef void solve(self, bint plain) noexcept nogil
    cdef int most_violated(self, double* missing) noexcept nogil
    cdef void enforce(self, int index, double missing) noexcept nogil
    cdef void release(self, int place) noexcept nogil
    cdef void divide(self, double* x) noexcept nogil
    cdef void advance(self, const double* direction, double length) noexcept nogil


cdef inline double dot(const double* a, const double* b, int n) noexcept nogil:
    cdef double even = 0.0, odd = 0.0
    cdef int i
    for i in range(n // 2):
        even += a[2 * i] * b[2 * i]
        odd += a[2 * i + 1] * b[2 * i + 1]
    return even + odd + (a[n - 1] * b[n - 1] if n & 1 else 0.0)
