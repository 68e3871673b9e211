# A dense linear program, and the simplex kernel that works on it. No lane type is named here.

cdef struct Tableau:
    # Every variable has two bounds. Variables 0 to columns - 1 start nonbasic, and variable columns + r starts as the
    # basic one of row r. The arrays over columns are aligned to four doubles.
    int rows
    int columns       # a multiple of 4
    double* entries   # [rows * columns] basic[i] = sum of entries[i, k] * nonbasic[k]
    int* basic        # [rows]
    int* nonbasic     # [columns]
    double* lo        # [columns + rows]
    double* hi
    double* at        # [columns] the bound at which each nonbasic variable stands
    double* span      # [columns] from there to its other bound
    double* ratios    # [columns]
    double* values    # [rows] the basic variables there
    long long work


cdef enum Status:
    OPTIMAL
    INFEASIBLE  # the row that is returned cannot be met
    UNFINISHED  # the row is still a bound on the objective


cdef struct Simplex:
    void (*pivot)(Tableau* t, int row, int column) noexcept nogil
    Status (*minimise)(Tableau* t, int* row, double sign, double enough) noexcept nogil
