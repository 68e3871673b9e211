"""Contraction by a linear relaxation. A large system is relaxed patch by patch, so the cost is linear in its size.

It is made anew many times a node, so it has one row a constraint and no cuts: tightness is traded for speed.
"""

from ogcore.contractors._algebra cimport Algebra
from ogcore.contractors._context cimport out_of_time
from ogcore.contractors._lifted cimport Lifted
from ogcore.contractors._problem cimport Problem
from ogcore.contractors._program cimport Program
from ogcore.contractors._sides cimport *
from ogcore.machine._memory cimport allocate
from ogcore.tape._tape cimport Code

from ogcore.contractors._kernels import kernel
from ogcore.contractors._lifting import lift_and_share

cdef enum:
    MOST_CELLS = 50_000  # beyond it, a dense tableau costs more than it saves
    PATCH = 24           # new rows in a patch
    OVERLAP = 8          # and rows of earlier patches
    MOST_USERS = 16      # a variable in more constraints than this does not make them neighbours


cdef list patches(Problem problem, Algebra algebra):
    """Lists of rows that are close together, each grown breadth first."""
    cdef dict rows = {row[3]: row for row in algebra.rows}
    cdef set left = set(rows)
    cdef list found = [], patch = []
    cdef const Code* code
    cdef int seed, i, user, variable, place = 0, new = 0
    for seed in rows:
        if seed not in left:
            continue
        left.remove(seed)
        patch.append(seed)
        new += 1
        while place < len(patch) and new < PATCH:
            algebra.step()
            code, place = problem.constraints[<int>patch[place]].code, place + 1
            for i in range(code.used):
                variable = code.variable[i]
                if problem.first_user[variable + 1] - problem.first_user[variable] > MOST_USERS:
                    continue
                for user in problem.users[problem.first_user[variable]:problem.first_user[variable + 1]]:
                    if user in left and new < PATCH:
                        left.remove(user)
                        patch.append(user)
                        new += 1
                    elif len(patch) - new < OVERLAP and user in rows and user not in left and user not in patch:
                        patch.append(user)
        if new >= PATCH:
            found.append([rows[user] for user in patch])
            patch, place, new = [], 0, 0
    return found + [[rows[user] for user in patch]] * bool(patch)


cdef class Relaxation(Contractor):
    """`lifted`, if given, is the tape of the whole `algebra`."""

    def __init__(self, system, Algebra algebra=None, Lifted lifted=None):
        self.prepare(system, {})
        algebra = lift_and_share(self.problem.system) if algebra is None else algebra
        simplex = kernel("_simplex")
        cdef Program program
        cdef list programs = []
        cdef size_t i, size = 0
        if len(algebra.rows) * self.problem.variables <= MOST_CELLS:
            program = Program(Lifted(algebra) if lifted is None else lifted, simplex, True)
            self.whole = <size_t>program.rows * program.columns <= MOST_CELLS
            programs += [program] * self.whole
        for rows in [] if self.whole else patches(self.problem, algebra):
            program = Program(Lifted(algebra, rows), simplex, False)
            if <size_t>program.rows * program.columns <= MOST_CELLS:
                programs.append(program)

        self.keep, self.count = [programs], len(programs)
        self.programs = <PyObject**>allocate(self.keep, self.count, sizeof(PyObject*))
        self.basis_at = <size_t*>allocate(self.keep, self.count, sizeof(size_t))
        for i, program in enumerate(programs):
            self.programs[i], self.basis_at[i] = <PyObject*>program, self.reserve(program.rows + program.columns, 1)
            size = max(size, program.size)
        self.memory_at = self.reserve(size + 1, 1)
        self.marks_at = self.reserve(self.count, sizeof(double))

    cdef bint relax(
        self, ival* box, const ival* known, const int* twins, char* scratch, Context* context
    ) noexcept nogil:
        """`known` and `twins` are as for a Program on the whole tape."""
        cdef double* marks = <double*>(scratch + self.marks_at)
        cdef double mark
        cdef int i
        if self.whole:
            return (<Program>self.programs[0]).contract(
                box, known, twins, scratch + self.memory_at, scratch + self.basis_at[0], context
            )
        for i in range(self.count):
            mark = fingerprint(<Program>self.programs[i], box)
            if mark == marks[i] or out_of_time(context):  # it has found nothing on these very sides
                continue
            if not (<Program>self.programs[i]).contract(
                box, NULL, NULL, scratch + self.memory_at, scratch + self.basis_at[i], context
            ):
                return False
            if fingerprint(<Program>self.programs[i], box) == mark:
                marks[i] = mark
        return True

    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        return self.relax(box, NULL, NULL, scratch, context)


cdef double fingerprint(Program program, const ival* box) noexcept nogil:
    """A hash of the program's sides. It only steers."""
    cdef const unsigned long long* ends
    cdef unsigned long long mixed = 1
    cdef int i
    for i in range(program.lifted.code.leaves):
        ends = <const unsigned long long*>(box + program.lifted.variable[i])
        mixed = ((mixed ^ ends[0]) * 0x9E3779B97F4A7C15ULL ^ ends[1]) * 0x9E3779B97F4A7C15ULL
        mixed ^= mixed >> 29
    return <double>(mixed >> 12) + 1.0
