"""A System as the arrays that contractors read. It is immutable, so threads share it."""

cimport cython
from libc.math cimport INFINITY

from ogcore._interval cimport constant
from ogcore.machine._memory cimport allocate
from ogcore.model._function cimport Function
from ogcore.tape._work cimport work_size
from ogcore.values._box_input cimport read_box

from ogcore.model._system import System

cdef enum:
    ALWAYS_DENSE = 40  # unknowns
    SPARSE_SHARE = 6   # at most one entry in so many of a sparse Jacobian is there

cdef dict RELATIONS = {
    "==": (EQUAL, 0.0, 0.0),
    "<=": (WEAK, -INFINITY, 0.0),
    "<": (STRICT, -INFINITY, 0.0),
    ">=": (WEAK, 0.0, INFINITY),
    ">": (STRICT, 0.0, INFINITY),
    "integer": (INTEGER, -INFINITY, INFINITY),
}


@cython.final
cdef class Problem:
    def __cinit__(self, system, int given=0):
        if not isinstance(system, System):
            raise TypeError(f"expected a System, not {type(system).__name__}")
        if not 0 <= given <= len(system.variables):
            raise ValueError(f"{given} variables cannot be given")
        functions, constraints = system.functions, system.constraints
        self.system, self.keep = system, [functions]
        self.variables, self.given, self.count = len(system.variables), given, len(functions)
        self.domain = <ival*>allocate(self.keep, self.variables, sizeof(ival))
        read_box(system.box, system.variables, self.domain)
        self.integral = <bint*>allocate(self.keep, self.variables, sizeof(bint))
        self.constraints = <Constraint*>allocate(self.keep, self.count, sizeof(Constraint))
        self.equation = <int*>allocate(self.keep, self.count, sizeof(int))

        cdef Constraint* constraint
        cdef const Code* code
        cdef int i
        for i in range(self.count):
            constraint = &self.constraints[i]
            constraint.code = code = &((<Function?>functions[i]).compiled()).code
            constraint.relation, lo, hi = RELATIONS[constraints[i].relation]
            constraint.target = constant(lo, hi)
            self.most_slots = max(self.most_slots, code.slots)
            self.most_work = max(self.most_work, work_size(code))
            if constraint.relation == EQUAL:
                self.equation[self.equations] = i
                self.equations += 1
            elif constraint.relation == INTEGER:
                self.has_integers = True
                if code.root < code.leaves:
                    self.integral[code.variable[0]] = True
        list_users(self)
        choose_unknowns(self)


cdef int list_users(Problem problem) except -1:
    cdef int* filled = <int*>allocate(problem.keep, problem.variables, sizeof(int))
    cdef int* first_user = <int*>allocate(problem.keep, problem.variables + 1, sizeof(int))
    cdef const Code* code
    cdef int i, j
    for i in range(problem.count):
        code = problem.constraints[i].code
        for j in range(code.used):
            first_user[code.variable[j] + 1] += 1
    for j in range(problem.variables):
        filled[j] = first_user[j]
        first_user[j + 1] += first_user[j]
    problem.first_user = first_user
    problem.users = <int*>allocate(problem.keep, first_user[problem.variables], sizeof(int))
    for i in range(problem.count):
        code = problem.constraints[i].code
        for j in range(code.used):
            problem.users[filled[code.variable[j]]] = i
            filled[code.variable[j]] += 1
    return 0


cdef int choose_unknowns(Problem problem) except -1:
    """Fixed and integer variables are parameters if that makes the system square."""
    cdef size_t n = problem.equations, entries = 0
    cdef int i
    everything = list(range(problem.variables - problem.given))
    bits = problem.system.box.view("i8")  # comparing doubles would depend on the caller's flags
    unfixed = (bits[:, 0] != bits[:, 1])[:len(everything)].nonzero()[0].tolist()
    for unknowns in ([i for i in unfixed if not problem.integral[i]], unfixed, everything):
        if 0 < len(unknowns) == problem.equations:
            problem.square = True
            problem.unknown = <int*>allocate(problem.keep, problem.equations, sizeof(int))
            problem.column = <int*>allocate(problem.keep, problem.variables, sizeof(int))
            for i in range(problem.variables):
                problem.column[i] = -1
            for i in range(problem.equations):
                problem.unknown[i] = unknowns[i]
                problem.column[problem.unknown[i]] = i
                entries += problem.constraints[problem.equation[i]].code.used
            problem.sparse = n > ALWAYS_DENSE and SPARSE_SHARE * entries <= n * n
            break
    return 0


cdef Problem problem_of(system):
    """Contractors that are built together pass one Problem in place of the System."""
    return system if isinstance(system, Problem) else Problem(system)
