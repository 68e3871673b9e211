from ogcore.contractors._context cimport Context
from ogcore.contractors._jacobian cimport Matrix
from ogcore.contractors.sparse._pool cimport Pool


cdef struct Pattern:
    # Where the factors L and U of a reordered matrix have entries. U has those of L, transposed. The values are kept in
    # one array: the n pivots, then the `fill` entries of L by columns, and then those of U by rows.
    int n
    int fill
    double products  # how many one elimination takes
    int* row         # [n] the row of the matrix that comes k-th
    int* column      # [n] and the column
    int* start       # [n + 1] where each column of L starts in `below`
    int* below       # [fill] its rows, rising
    int* left_start  # [n + 1] where each row of L starts in the next two
    int* left        # [fill] its columns, rising
    int* left_at     # [fill] the place of the same entry in `below`
    int* slot        # for each entry of the matrix, its place among the values


cdef inline size_t value_count(const Pattern* pattern) noexcept nogil:
    return pattern.n + 2 * <size_t>pattern.fill


cdef bint find_pattern(
    const Matrix* matrix, const int* row_of, Pattern* pattern, Pool* pool, Context* context
) noexcept nogil
