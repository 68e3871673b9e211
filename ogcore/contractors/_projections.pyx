"""The projections, curvatures and lines of the operations on Intervals, for the tests."""

from ogcore.contractors._lines cimport Line, fit_line
from ogcore.machine._rounding cimport QuickMode, enter_quick, leave_quick
from ogcore.operations._operations cimport curvature, evaluate
from ogcore.tape._tape cimport Instruction
from ogcore.values._interval_type cimport Interval, wrap

from ogcore.operations._operations import OPCODES


def project(name, z, x, y=None):
    """The projection onto x of z = name(x, y), on Intervals. For "integer_power", y is the exponent."""
    cdef ival result = (<Interval?>z).value, first = (<Interval?>x).value
    cdef ival second = first if y is None else Interval(y).value
    cdef int op = OPCODES[name] if name != "integer_power" else OP_ODD_POWER if y & 1 else OP_EVEN_POWER
    cdef QuickMode saved
    enter_quick(&saved)
    result, first, second = pin(result), pin(first), pin(second)
    if is_empty(unless_empty(result, first, second)):
        result = empty()
    else:
        result = project_first(op, result, first, second)
    result = pin(result)
    leave_quick(&saved)
    return wrap(result)


def bend(name, Interval x not None, Interval y not None):
    """An Interval with the sign of the second derivative of name(x, y) by x."""
    cdef int op = OPCODES[name]
    cdef QuickMode saved
    enter_quick(&saved)
    cdef ival result = pin(curvature(op, x.value, y.value, evaluate(op, x.value, y.value)))
    leave_quick(&saved)
    return wrap(result)


def line(name, Interval z not None, Interval x not None):
    """A slope and an Interval that holds name(x) - slope * x wherever name(x) is in z."""
    cdef Instruction step
    cdef QuickMode saved
    step.op, step.n = OPCODES[name], 0
    enter_quick(&saved)
    cdef Line found = fit_line(&step, x.value, x.value, z.value)
    leave_quick(&saved)
    return found.by_x, wrap(found.rest)
