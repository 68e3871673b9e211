cdef struct Tableau:
    # A linear program in which every variable has two bounds. Variables 0 to columns - 1 start nonbasic, and
    # variable columns + r starts as the basic one of row r.
    int rows
    int columns       # even, so that rows are worked two entries at a time
    double* entries   # [rows * columns] basic[i] = sum of entries[i, k] * nonbasic[k]
    int* basic        # [rows]
    int* nonbasic     # [columns]
    double* lo        # [columns + rows]
    double* hi
    double* at        # [columns] the bound at which each nonbasic variable stands
    double* values    # [rows] the basic variables there
    double* ratios    # [columns]
    int* candidates   # [columns]
    long long work


cdef enum Status:
    OPTIMAL
    INFEASIBLE  # the row that is returned cannot be met
    UNFINISHED  # the row is still a bound on the objective


cdef int make_basic(Tableau* t, int variable) noexcept nogil
cdef Status minimise(Tableau* t, int* row, double sign, double enough) noexcept nogil
cdef void multipliers(const Tableau* t, int row, double* of_rows) noexcept nogil
