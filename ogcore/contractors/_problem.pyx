"""A System as the arrays that contractors read. It is immutable, so threads share it."""

cimport cython
from libc.math cimport INFINITY

from ogcore._interval cimport constant
from ogcore.machine._memory cimport allocate
from ogcore.model._function cimport Function
from ogcore.tape._work cimport work_size
from ogcore.values._box_input cimport read_box

from ogcore.model._system import System

# Newton keeps three dense matrices, of 32 bytes an entry in all.
MOST_UNKNOWNS = 2000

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
    def __cinit__(self, system):
        if not isinstance(system, System):
            raise TypeError(f"expected a System, not {type(system).__name__}")
        functions = system.functions
        self.system, self.keep = system, [functions]
        self.variables, self.count = len(system.variables), len(functions)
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
            constraint.relation, lo, hi = RELATIONS[system.constraints[i].relation]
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
    cdef list users = [[] for _ in range(problem.variables)]
    cdef int i, j, total = 0
    for i in range(problem.count):
        total += problem.constraints[i].code.used
        for j in range(problem.constraints[i].code.used):
            users[problem.constraints[i].code.variable[j]].append(i)
    problem.first_user = <int*>allocate(problem.keep, problem.variables + 1, sizeof(int))
    problem.users = <int*>allocate(problem.keep, total, sizeof(int))
    total = 0
    for j in range(problem.variables):
        for i in users[j]:
            problem.users[total] = i
            total += 1
        problem.first_user[j + 1] = total
    return 0


cdef int choose_unknowns(Problem problem) except -1:
    """Fixed and integer variables are parameters if that makes the system square."""
    cdef int i
    everything = list(range(problem.variables))
    bits = problem.system.box.view("i8").tolist()  # comparing doubles would depend on the caller's flags
    unfixed = [i for i in everything if bits[i][0] != bits[i][1]]
    for unknowns in ([i for i in unfixed if not problem.integral[i]], unfixed, everything):
        if 0 < len(unknowns) == problem.equations <= MOST_UNKNOWNS:
            problem.square = True
            problem.unknown = <int*>allocate(problem.keep, problem.equations, sizeof(int))
            problem.column = <int*>allocate(problem.keep, problem.variables, sizeof(int))
            for i in range(problem.variables):
                problem.column[i] = -1
            for i in range(problem.equations):
                problem.unknown[i] = unknowns[i]
                problem.column[problem.unknown[i]] = i
            break
    return 0


cdef Problem problem_of(system):
    """Contractors that are built together pass one Problem in place of the System."""
    return system if isinstance(system, Problem) else Problem(system)
