"""The blocks of a square system: its independent parts, or else those of its block triangular form."""

import numpy as np

cimport numpy as cnp

from ogcore.contractors._context cimport Context, open_context
from ogcore.contractors._jacobian cimport Matrix
from ogcore.contractors._problem cimport Problem
from ogcore.contractors.sparse._matching cimport match
from ogcore.machine._memory cimport allocate
from ogcore.tape._tape cimport Code

cnp.import_array()


cdef inline int* ints(list keep, size_t count) except NULL:
    return <int*>allocate(keep, count, sizeof(int))


cdef Matrix incidence(Problem problem, list keep):
    """Which unknowns each equation has. There are no entries."""
    cdef int i, j, at = 0, n = problem.equations
    cdef Matrix matrix = Matrix(n, ints(keep, n + 1), ints(keep, problem.first_user[problem.variables]), NULL)
    cdef const Code* code
    for i in range(n):
        code = problem.constraints[problem.equation[i]].code
        for j in range(code.used):
            if problem.column[code.variable[j]] >= 0:
                matrix.column[at] = problem.column[code.variable[j]]
                at += 1
        matrix.start[i + 1] = at
    return matrix


cdef inline int leader(int* parent, int i) noexcept nogil:
    while parent[i] != i:
        parent[i] = parent[parent[i]]
        i = parent[i]
    return i


cdef int label_parts(const Matrix* matrix, int* label, int* parent) noexcept nogil:
    """Unknowns that share an equation are in one part. Returns the number of parts."""
    cdef int i, at, a, b, count = 0
    for i in range(matrix.n):
        parent[i] = i
    for i in range(matrix.n):
        for at in range(matrix.start[i] + 1, matrix.start[i + 1]):
            a, b = leader(parent, matrix.column[at - 1]), leader(parent, matrix.column[at])
            parent[max(a, b)] = min(a, b)
    for i in range(matrix.n):
        label[i] = count if parent[i] == i else label[leader(parent, i)]
        count += parent[i] == i
    return count


cdef int label_cycles(const Matrix* matrix, const int* row_of, int* label, int* spare) noexcept nogil:
    """Tarjan's strong components, where an unknown needs the others of its matched equation. Those that a block needs
    get lower labels. Returns the number of blocks. `spare` is 5n zeros.
    """
    cdef size_t n = matrix.n
    cdef int* entered = spare         # when, from 1
    cdef int* earliest = spare + n    # the first-entered node without a label that it reaches
    cdef int* cursor = spare + 2 * n  # its next entry
    cdef int* path = spare + 3 * n
    cdef int* unlabelled = spare + 4 * n
    cdef int first, node, other, depth, time = 0, held = 0, count = 0
    for first in range(matrix.n):
        depth, path[0] = (-1 if entered[first] else 0), first
        while depth >= 0:
            node = path[depth]
            if not entered[node]:
                time += 1
                entered[node] = earliest[node] = time
                cursor[node], label[node], unlabelled[held] = matrix.start[row_of[node]], -1, node
                held += 1
            if cursor[node] < matrix.start[row_of[node] + 1]:
                other = matrix.column[cursor[node]]
                if entered[other]:
                    cursor[node] += 1
                    if label[other] < 0:
                        earliest[node] = min(earliest[node], earliest[other])
                else:
                    depth += 1
                    path[depth] = other
                continue
            depth -= 1
            if earliest[node] == entered[node]:
                while label[node] < 0:
                    held -= 1
                    label[unlabelled[held]] = count
                count += 1
    return count


def find_blocks(Problem problem not None):
    """The block of each variable and of each constraint, as two arrays, or None if there is only one block.

    The constraints of a block have no unknown of a later one. Parameters have the label -1, and so have constraints
    that have no unknown or that tie independent parts together.
    """
    if not problem.square or problem.equations < 2:
        return None
    cdef list keep = []
    cdef Matrix matrix = incidence(problem, keep)
    cdef int* label = ints(keep, matrix.n)
    cdef int* row_of = ints(keep, matrix.n)
    cdef const Code* code
    cdef Context context
    cdef int i, j, block, first, last
    open_context(&context)
    if not match(&matrix, <double*>allocate(keep, matrix.start[matrix.n], sizeof(double)), row_of, &context):
        return None
    cdef bint independent = label_parts(&matrix, label, ints(keep, matrix.n)) > 1
    if not independent and label_cycles(&matrix, row_of, label, ints(keep, 5 * <size_t>matrix.n)) == 1:
        return None

    of_variables, of_constraints = np.empty(problem.variables, np.intc), np.empty(problem.count, np.intc)
    cdef int* variable_block = <int*>cnp.PyArray_DATA(of_variables)
    cdef int* constraint_block = <int*>cnp.PyArray_DATA(of_constraints)
    for j in range(problem.variables):
        variable_block[j] = label[problem.column[j]] if problem.column[j] >= 0 else -1
    for i in range(problem.count):
        code, first, last = problem.constraints[i].code, matrix.n, -1
        for j in range(code.used):
            block = variable_block[code.variable[j]]
            if block >= 0:
                first, last = min(first, block), max(last, block)
        constraint_block[i] = -1 if independent and first != last else last
    return of_variables, of_constraints


def variables_of(Problem problem not None, constraints):
    """The indices of all the variables in the constraints of these indices."""
    cdef const Code* code
    cdef int i, j
    found = set()
    for i in constraints:
        if not 0 <= i < problem.count:
            raise IndexError(i)
        code = problem.constraints[i].code
        for j in range(code.used):
            found.add(code.variable[j])
    return found
