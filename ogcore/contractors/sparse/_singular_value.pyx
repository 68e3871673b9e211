# Regularity by a lower bound of the least singular value. It needs no dominance, so it serves indefinite matrices.
#
# Each scaled A in J is M + F, with M in doubles and |F| <= R. Its least singular value is at least that of M, s, less
# the 2-norm of R. To bound s without squaring the condition number, take a shift t > 0 and the symmetric matrix
#
#     B = [ t I   M  ]        whose eigenvalues are t plus and minus the singular values of M.
#         [ M'   t I ]
#
# Factor it roughly as L D L', with L unit triangular and D of 2 by 2 blocks, and enclose the error E = B - L D L'. If D
# has n negative eigenvalues, so has L D L' (Sylvester). Then the n-th eigenvalue of B, which is t - s, is below the
# 2-norm of E (Weyl), which its greatest row sum bounds. So s > t - |E|, whatever the doubles in L and D are.
#
# A block pairs an equation with its matched unknown, so L has the pattern of the ordinary factors.

from libc.string cimport memset

from ogcore.contractors._context cimport out_of_time
from ogcore.contractors._jacobian cimport times
from ogcore.contractors._sides cimport *
from ogcore.contractors.sparse._guesses cimport solve_roughly
from ogcore.contractors.sparse._ordering cimport Pattern, value_count
from ogcore.contractors.sparse._pool cimport drain, take, take_doubles


cdef struct Block:  # [a b; c d]
    double a, b, c, d


cdef struct Enclosure:
    ival a, b, c, d


cdef struct Inertia:
    const Pattern* pattern
    double* middle    # M, as Pattern says
    Block* pivots     # [n] D, each symmetric
    Block* blocks     # [fill] L
    Enclosure* rest   # [n] what the earlier columns of L leave of the present column of B
    double* errors    # [2n] the row sums of |E|


cdef Gap take_gap(int n, Pool* pool) noexcept nogil:
    return Gap(n, take_doubles(pool, n), NULL, 0.0)


cdef inline Enclosure exactly(double a, double b, double c, double d) noexcept nogil:
    return Enclosure(point(a), point(b), point(c), point(d))


cdef inline bint is_finite(const Enclosure* x) noexcept nogil:
    return is_bounded(x.a) & is_bounded(x.b) & is_bounded(x.c) & is_bounded(x.d)


cdef inline void subtract_product(Enclosure* total, const Block* x, const Enclosure* y) noexcept nogil:
    """Both factors must be finite."""
    total.a = sub(total.a, add(times(x.a, y.a), times(x.b, y.c)))
    total.b = sub(total.b, add(times(x.a, y.b), times(x.b, y.d)))
    total.c = sub(total.c, add(times(x.c, y.a), times(x.d, y.c)))
    total.d = sub(total.d, add(times(x.c, y.b), times(x.d, y.d)))


cdef bint update_column(Inertia* inertia, int k, double shift, Context* context) noexcept nogil:
    """Leave B[i, k] less the sum over j < k of L[i, j] D[j] L[k, j]' in rest[i], for i = k and the rows below."""
    cdef const Pattern* pattern = inertia.pattern
    cdef const double* in_l = inertia.middle + pattern.n
    cdef const double* in_u = in_l + pattern.fill
    cdef const Block* own
    cdef Enclosure factor, negated
    cdef int j, at, earlier
    inertia.rest[k] = exactly(shift, inertia.middle[k], inertia.middle[k], shift)
    for at in range(pattern.start[k], pattern.start[k + 1]):
        inertia.rest[pattern.below[at]] = exactly(0.0, in_l[at], in_u[at], 0.0)
    for earlier in range(pattern.left_start[k], pattern.left_start[k + 1]):
        j, own = pattern.left[earlier], &inertia.blocks[pattern.left_at[earlier]]
        factor, negated = exactly(0.0, 0.0, 0.0, 0.0), exactly(-own.a, -own.c, -own.b, -own.d)
        subtract_product(&factor, &inertia.pivots[j], &negated)
        if not is_finite(&factor):
            return False
        for at in range(pattern.left_at[earlier], pattern.start[j + 1]):
            subtract_product(&inertia.rest[pattern.below[at]], &inertia.blocks[at], &factor)
        context.work += 6 * (pattern.start[j + 1] - pattern.left_at[earlier] + 1)
    return is_finite(&inertia.rest[k])


cdef inline void add_errors(double* sums, ival a, ival b, ival c, ival d) noexcept nogil:
    sums[0] += magnitude(a) + magnitude(b)
    sums[1] += magnitude(c) + magnitude(d)


cdef int finish_column(Inertia* inertia, int k) noexcept nogil:
    """Choose D[k] and column k of L, and count their errors. Returns how many eigenvalues of D[k] are surely negative,
    or -1 on overflow.
    """
    cdef const Pattern* pattern = inertia.pattern
    cdef Enclosure* rest = &inertia.rest[k]
    cdef double a = midpoint(rest.a), b = midpoint(rest.b), d = midpoint(rest.d)
    cdef ival determinant = sub(mul(point(a), point(d)), sqr(point(b)))
    cdef double scale = 1.0 / midpoint(determinant)
    cdef Enclosure pivot = exactly(a, b, b, d)
    cdef Block* block
    cdef Block x
    cdef int at
    inertia.pivots[k] = Block(a, b, b, d)
    add_errors(
        inertia.errors + 2 * k, sub(rest.a, pivot.a), sub(rest.b, pivot.b), sub(rest.c, pivot.c), sub(rest.d, pivot.d)
    )
    for at in range(pattern.start[k], pattern.start[k + 1]):
        rest, block = &inertia.rest[pattern.below[at]], &inertia.blocks[at]
        x = Block(upper(rest.a), upper(rest.b), upper(rest.c), upper(rest.d))
        block.a, block.b = (x.a * d - x.b * b) * scale, (x.b * a - x.a * b) * scale
        block.c, block.d = (x.c * d - x.d * b) * scale, (x.d * a - x.c * b) * scale
        if not real_abs(block.a) + real_abs(block.b) + real_abs(block.c) + real_abs(block.d) < INFINITY:
            return -1
        subtract_product(rest, block, &pivot)
        add_errors(inertia.errors + 2 * pattern.below[at], rest.a, rest.b, rest.c, rest.d)
        add_errors(inertia.errors + 2 * k, rest.a, rest.c, rest.b, rest.d)  # E is symmetric
    if is_positive(determinant):
        return 2 if a < 0.0 else 0
    return 1 if is_negative(determinant) else 0


cdef double bound_near(Inertia* inertia, double shift, Context* context) noexcept nogil:
    """A lower bound of s that is a little under the shift, or 0."""
    cdef int k, count, negative = 0, n = inertia.pattern.n
    cdef double error = 0.0
    memset(inertia.errors, 0, 2 * <size_t>n * sizeof(double))
    for k in range(n):
        count = finish_column(inertia, k) if update_column(inertia, k, shift, context) else -1
        context.work += 20
        if count < 0 or not (inertia.errors[2 * k] < shift and inertia.errors[2 * k + 1] < shift):
            return 0.0
        if out_of_time(context):
            return 0.0
        negative += count
        error = larger(error, larger(inertia.errors[2 * k], inertia.errors[2 * k + 1]))
    return sub_down(shift, error) if negative >= n else 0.0


cdef bint weigh_rows(const Matrix* matrix, Gap* gap) noexcept nogil:
    """Each row gets a length of about 1."""
    cdef double largest, squares, size
    cdef int i, at
    for i in range(matrix.n):
        largest = squares = 0.0
        for at in range(matrix.start[i], matrix.start[i + 1]):
            largest = larger(largest, magnitude(matrix.entries[at]) * gap.units[matrix.column[at]])
        for at in range(matrix.start[i], matrix.start[i + 1]):
            size = magnitude(matrix.entries[at]) * gap.units[matrix.column[at]] / largest
            squares += size * size
        gap.weights[i] = 1.0 / (largest * sqrt_up(squares))
        if not 0.0 < gap.weights[i] < INFINITY:
            return False
    return True


cdef double split_matrix(const Matrix* matrix, const Gap* gap, Inertia* inertia, double* spare) noexcept nogil:
    """Fill in M, and bound the 2-norm of R: its square is at most the greatest row sum of R'R.

    `spare` is zeroed, with room for the entries and n more.
    """
    cdef double* sums = spare + matrix.start[matrix.n]
    cdef double row_sum, largest = 0.0
    cdef ival scaled
    cdef int i, at
    for i in range(matrix.n):
        row_sum = 0.0
        for at in range(matrix.start[i], matrix.start[i + 1]):
            scaled = mul(mul(matrix.entries[at], point(gap.units[matrix.column[at]])), point(gap.weights[i]))
            inertia.middle[inertia.pattern.slot[at]] = midpoint(scaled)
            spare[at] = magnitude(sub(scaled, point(midpoint(scaled))))
            row_sum += spare[at]
        if not row_sum < INFINITY:
            return INFINITY
        for at in range(matrix.start[i], matrix.start[i + 1]):
            sums[matrix.column[at]] += spare[at] * row_sum
    for i in range(matrix.n):
        largest = larger(largest, sums[i])
    return sqrt_up(largest)


cdef double estimate(
    const RoughFactors* middle, const Gap* gap, double too_low, double* vector, Context* context
) noexcept nogil:
    """A guess at s, from above, by inverse iteration."""
    cdef double length = 1.0, squares
    cdef unsigned int state = 1
    cdef const double* before = gap.units
    cdef const double* after = gap.weights
    cdef int i, turn
    for i in range(gap.n):
        state = state * 1664525u + 1013904223u
        vector[i] = (state >> 8) / 16777216.0 - 0.4
    for turn in range(12):
        before, after = after, before
        for i in range(gap.n):
            vector[i] /= length * before[i]
        solve_roughly(middle, turn % 2, vector, context)
        squares = 0.0
        for i in range(gap.n):
            vector[i] /= after[i]
            squares += vector[i] * vector[i]
        length = sqrt_up(squares)
        if (turn > 0 and not 1.0 / length > too_low) or out_of_time(context):
            return 0.0
    return 1.0 / length


cdef bint prove_gap(
    const Matrix* matrix, const RoughFactors* middle, const double* units, Gap* gap, Context* context
) noexcept nogil:
    """`middle` has the factors of the middle of the matrix, and the units are positive and finite."""
    cdef const Pattern* pattern = middle.pattern
    cdef Pool pool = Pool(NULL, False)
    cdef size_t n = matrix.n
    cdef double radius, room
    cdef int _attempt
    cdef Inertia inertia = Inertia(
        pattern, take_doubles(&pool, value_count(pattern)), <Block*>take(&pool, n, sizeof(Block)),
        <Block*>take(&pool, pattern.fill, sizeof(Block)), <Enclosure*>take(&pool, n, sizeof(Enclosure)),
        take_doubles(&pool, 2 * n),
    )
    cdef double* spare = take_doubles(&pool, matrix.start[n] + n)
    gap.units, gap.least = units, 0.0
    context.work += 8 * matrix.start[n]
    if not pool.failed and weigh_rows(matrix, gap):
        radius = split_matrix(matrix, gap, &inertia, spare)
        room = estimate(middle, gap, radius, spare, context) - radius
        for _attempt in range(3):
            if 0.0 < room < INFINITY and not gap.least > 0.0:
                gap.least = sub_down(bound_near(&inertia, radius + 0.47 * room, context), radius)
                room *= 0.2
    drain(&pool)
    return gap.least > 0.0


cdef bint bound_by_gap(const Gap* gap, const ival* right, ival* steps) noexcept nogil:
    """Narrow `steps` to the solutions of A * steps = right. False if none is left."""
    cdef double size, squares = 0.0
    cdef int i
    for i in range(gap.n):
        size = magnitude(right[i]) * gap.weights[i]
        squares += size * size
    size = sqrt_up(squares) / gap.least
    for i in range(gap.n):
        if not shrink(&steps[i], both(size * gap.units[i])):
            return False
    return True
