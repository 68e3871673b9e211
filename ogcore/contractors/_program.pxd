cimport cython

from ogcore.contractors._affine cimport Affine, Forms
from ogcore.contractors._context cimport Context
from ogcore.contractors._lifted cimport Lifted
from ogcore.contractors._narrowing cimport Nodes
from ogcore.contractors._tableau cimport Simplex, Tableau
from ogcore.machine._lanes cimport ival


cdef struct Solving:
    Nodes nodes
    Forms forms
    Tableau tableau
    ival* sides      # [leaves]
    ival* targets    # [rows] what each row's sum over the columns must meet
    double* scales   # [rows] of the tableau's rows; 0 leaves a row out
    ival* bounds     # [columns] of the symbols, rigorous
    ival* combined   # [columns]
    char* settled    # [2 * columns] some feasible point of the program already reaches this bound
    char* basis      # [columns + rows] which variables were basic; it lasts from call to call


@cython.final
cdef class Program:
    cdef Lifted lifted
    cdef Affine affine
    cdef const Simplex* simplex
    cdef list keep
    cdef readonly int rows, columns
    cdef int unknowns   # the first so many columns are variables
    cdef int* leaf      # [unknowns]
    cdef int* column    # [symbols] a symbol that only one row holds may have none (-1), and joins that row's target
    cdef size_t size    # bytes of `memory` for contract

    cdef char* lay_out(self, Solving* p, char* memory) noexcept nogil
    cdef bint sweep_both_ways(self, Solving* p, const ival* box, const ival* known, const int* twins) noexcept nogil
    cdef void fill_row(self, Solving* p, int row) noexcept nogil
    cdef bint apply_row(self, Solving* p, int tableau_row, int variable) noexcept nogil
    cdef void note_feasible_point(self, Solving* p) noexcept nogil
    cdef int make_basic(self, Solving* p, int variable, bint for_basis) noexcept nogil
    cdef bint tighten(self, Solving* p, Context* context) noexcept nogil
    cdef bint contract(
        self, ival* box, const ival* known, const int* twins, char* memory, char* basis, Context* context
    ) noexcept nogil
