# A row for each column, at the least total cost: the Hungarian method, by shortest augmenting paths.
#
# Each row and column has a price, and an entry's slack is its cost less both. No slack is negative, and a matched
# entry has none. Costs are whole numbers, so their sums are exact. A matching only steers: any other would be sound.

from libc.math cimport INFINITY

from ogcore.contractors._context cimport out_of_time
from ogcore.contractors.sparse._pool cimport Pool, drain, take, take_doubles, take_ints


cdef struct Reach:
    double distance
    int turn  # ties go to the earlier, so that the search is breadth first
    int column


cdef struct Market:
    const Matrix* matrix
    const double* costs
    int* row_of
    int* column_of
    double* row_price
    double* column_price
    double* distance  # of each column from the row being matched
    int* via          # the row from which it is reached
    int* touched      # the columns at a finite distance
    Reach* heap
    int queued


cdef inline bint is_before(Reach a, Reach b) noexcept nogil:
    return a.distance < b.distance or (a.distance == b.distance and a.turn < b.turn)


cdef void enqueue(Market* market, Reach reach) noexcept nogil:
    cdef int at = market.queued
    market.queued += 1
    while at > 0 and is_before(reach, market.heap[(at - 1) // 2]):
        market.heap[at] = market.heap[(at - 1) // 2]
        at = (at - 1) // 2
    market.heap[at] = reach


cdef Reach dequeue(Market* market) noexcept nogil:
    cdef Reach* heap = market.heap
    cdef Reach first = heap[0], last = heap[market.queued - 1]
    cdef int at = 0, child = 1
    market.queued -= 1
    while child < market.queued:
        child += child + 1 < market.queued and is_before(heap[child + 1], heap[child])
        if not is_before(heap[child], last):
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = last
    return first


cdef inline double slack(const Market* market, int row, int at) noexcept nogil:
    return market.costs[at] - market.row_price[row] - market.column_price[market.matrix.column[at]]


cdef bint set_prices(Market* market) noexcept nogil:
    """The cheapest entry of each row, and then of each column, loses its slack. False if one has no entry."""
    cdef const Matrix* matrix = market.matrix
    cdef int i, at, column
    for i in range(matrix.n):
        market.row_price[i] = market.column_price[i] = market.distance[i] = INFINITY
        market.row_of[i] = market.column_of[i] = -1
    for i in range(matrix.n):
        for at in range(matrix.start[i], matrix.start[i + 1]):
            market.row_price[i] = min(market.row_price[i], market.costs[at])
        if market.row_price[i] == INFINITY:
            return False
        for at in range(matrix.start[i], matrix.start[i + 1]):
            column = matrix.column[at]
            market.column_price[column] = min(market.column_price[column], market.costs[at] - market.row_price[i])
    for i in range(matrix.n):
        if market.column_price[i] == INFINITY:
            return False
    return True


cdef void match_greedily(Market* market) noexcept nogil:
    """Each row takes the first free column without slack. In a band that leaves no gaps."""
    cdef const Matrix* matrix = market.matrix
    cdef int i, at, column, best
    for i in range(matrix.n):
        best = matrix.n
        for at in range(matrix.start[i], matrix.start[i + 1]):
            column = matrix.column[at]
            if column < best and market.row_of[column] < 0 and slack(market, i, at) <= 0.0:
                best = column
        if best < matrix.n:
            market.row_of[best], market.column_of[i] = i, best


cdef bint augment(Market* market, int first_row, Context* context) noexcept nogil:
    """Dijkstra's search from a row to the nearest free column, and the exchanges along that path."""
    cdef const Matrix* matrix = market.matrix
    cdef double here = 0.0, there, shortest = INFINITY
    cdef int i, at, column, row = first_row, end = -1, touched = 0, turn = 0
    cdef Reach reach
    market.queued = 0
    while row >= 0:
        context.work += 8 * (matrix.start[row + 1] - matrix.start[row])
        for at in range(matrix.start[row], matrix.start[row + 1]):
            column, there = matrix.column[at], here + max(slack(market, row, at), 0.0)
            if there < market.distance[column] and there < shortest:
                if market.distance[column] == INFINITY:
                    market.touched[touched] = column
                    touched += 1
                market.distance[column], market.via[column] = there, row
                if market.row_of[column] < 0:
                    end, shortest = column, there
                else:
                    turn += 1
                    enqueue(market, Reach(there, turn, column))
        row = -1
        while row < 0 and market.queued and market.heap[0].distance < shortest:
            reach = dequeue(market)
            if reach.distance == market.distance[reach.column]:  # else a shorter way has been found since
                row, here = market.row_of[reach.column], reach.distance
    if end < 0:
        return False
    market.row_price[first_row] += shortest
    for i in range(touched):
        column = market.touched[i]
        if market.distance[column] < shortest:
            market.row_price[market.row_of[column]] += shortest - market.distance[column]
            market.column_price[column] -= shortest - market.distance[column]
        market.distance[column] = INFINITY
    while end >= 0:
        row = market.row_of[end] = market.via[end]
        end, market.column_of[row] = market.column_of[row], end
    return True


cdef bint match(const Matrix* matrix, const double* costs, int* row_of, Context* context) noexcept nogil:
    """Fill in `row_of` for each column. An entry of infinite cost is never used. False if that cannot be done."""
    cdef Pool pool = Pool(NULL, False)
    cdef int i, n = matrix.n
    cdef Market market = Market(
        matrix, costs, row_of, take_ints(&pool, n), take_doubles(&pool, n), take_doubles(&pool, n),
        take_doubles(&pool, n), take_ints(&pool, n), take_ints(&pool, n),
        <Reach*>take(&pool, matrix.start[n], sizeof(Reach)), 0,
    )
    cdef bint matched = not pool.failed and set_prices(&market)
    if matched:
        match_greedily(&market)
    context.work += 3 * matrix.start[n]
    for i in range(n):
        matched = matched and (market.column_of[i] >= 0 or (not out_of_time(context) and augment(&market, i, context)))
    drain(&pool)
    return matched
