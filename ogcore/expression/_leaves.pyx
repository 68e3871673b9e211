"""Finding the variables of expressions, in one quick pass that is not recursive."""

from cpython.object cimport PyObject
from cpython.ref cimport _Py_REFCNT
from cpython.tuple cimport PyTuple_GET_ITEM


def variables_in(roots):
    """The variables that occur in any of the expressions: one node for each name."""
    cdef dict found = {}
    cdef set seen = set()
    cdef list stack = list({id(root): root for root in roots}.values())
    cdef tuple operands
    cdef PyObject* operand
    cdef Py_ssize_t i
    while stack:
        node = stack.pop()
        operands = tuple(node.args)
        if not operands and node.op == "variable":
            found[node.value] = node
        for i in range(len(operands)):
            operand = PyTuple_GET_ITEM(operands, i)
            if _Py_REFCNT(operand) > 1 or _Py_REFCNT(<PyObject*>operands) > 2:  # else there is no other way to it
                if <size_t>operand in seen:
                    continue
                seen.add(<size_t>operand)
            stack.append(<object>operand)
    return found
