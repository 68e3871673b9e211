"""The atoms of a lifted system as one tape. A slot is an atom, so each variable is a single leaf that many read."""

from ogcore._interval cimport *
from ogcore.machine._memory cimport allocate
from ogcore.operations._opcodes cimport *
from ogcore.operations._operations cimport stays_continuous
from ogcore.tape._tape cimport Instruction, Term
from ogcore.values._interval_type cimport Interval

from ogcore.operations._operations import OPCODES


cdef Term make_term(int slot, ival factor) noexcept:
    cdef bint negated = is_negative(factor)
    return Term(2 * slot + negated, 2 * slot + 1 - negated, mignitude(factor), magnitude(factor))


cdef int fill_code(Code* code, list atoms, int variables, list keep) except -1:
    """The caller must honour subnormals."""
    cdef Instruction* step
    cdef int i, terms = 0
    code.variables = code.leaves = variables
    code.slots = len(atoms)
    code.outer = code.length = code.slots - variables - 1
    code.shared = True
    code.leaf_variable = <int*>allocate(keep, variables, sizeof(int))
    code.instructions = <Instruction*>allocate(keep, code.length, sizeof(Instruction))
    code.risky = <int*>allocate(keep, code.length, sizeof(int))
    code.terms = <Term*>allocate(keep, sum([len(atom.operands) for atom in atoms]), sizeof(Term))
    for i in range(variables):
        code.leaf_variable[i] = i
    for i in range(code.length):
        op, operands, value = atoms[variables + 1 + i]
        step = &code.instructions[i]
        if op == "constant":
            step.op = OP_CONSTANT
            step.term.lo, step.term.hi = lower((<Interval?>value).value), upper((<Interval>value).value)
        elif op == "sum":
            step.op, step.x, step.y = OP_SUM, terms, terms + len(operands)
            code.longest_sum = max(code.longest_sum, step.y - step.x)
            for slot, factor in zip(operands, value):
                code.terms[terms] = make_term(slot, (<Interval?>factor).value)
                terms += 1
        else:
            step.x, step.y = operands[0], operands[len(operands) - 1]
            step.term = make_term(step.x, one())
            if op != "integer_power":
                step.op = OPCODES[op]
            elif len(operands) == 1:
                step.op, step.n = OP_SQUARE if value == 2 else OP_SMALL_POWER, value
            else:
                step.op = OP_ODD_POWER if value & 1 else OP_EVEN_POWER
            if not stays_continuous(step.op, entire(), entire(), entire()):
                code.risky[code.risks] = i
                code.risks += 1
    return 0
