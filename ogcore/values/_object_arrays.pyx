"""What NumPy's arrays of objects need of Interval.

Most ufuncs call a method of each object. A few offer the object no say: np.square multiplies it by itself, which makes
[-1, 1] of [-1, 1], and np.maximum compares it. Their loops for objects get a step in front, which takes the elements
that have an Interval among their operands and passes all others on.
"""

cimport numpy as cnp
from cpython.object cimport PyObject, PyTypeObject
from cpython.ref cimport Py_XDECREF
from cpython.type cimport PyType_Modified

from ogcore.values._interval_type cimport Interval


cdef extern from "Python.h":
    ctypedef const Py_ssize_t* Sizes "const npy_intp*"
    PyObject* PyErr_Occurred()
    PyObject* PyObject_CallFunctionObjArgs(PyObject* function, ...)

ctypedef void (*Loop)(char** arrays, Sizes count, Sizes steps, void* data) noexcept


cdef struct Detour:
    Loop original
    PyObject* function
    int operands


cnp.import_array()
cnp.import_ufunc()

cdef Detour detours[6]
cdef list functions = []


def add_methods(type kind not None, dict methods not None):
    """A compiled class takes no new attributes from Python."""
    (<dict>(<PyTypeObject*>kind).tp_dict).update(methods)
    PyType_Modified(kind)


cdef void run(const Detour* detour, char** arrays, Sizes count, Sizes steps, void* data) noexcept:
    """An error stays set, for NumPy to find."""
    cdef char* element[3]
    cdef Py_ssize_t i, j, one = 1
    cdef PyObject* x
    cdef PyObject* y
    cdef PyObject* result
    cdef PyTypeObject* ours = <PyTypeObject*>Interval
    for i in range(count[0]):
        for j in range(detour.operands + 1):
            element[j] = arrays[j] + i * steps[j]
        x, y = (<PyObject**>element[0])[0], (<PyObject**>element[detour.operands - 1])[0]
        if x == NULL or y == NULL or (x.ob_type != ours and y.ob_type != ours):
            detour.original(element, <Sizes>&one, steps, data)
        else:
            result = PyObject_CallFunctionObjArgs(detour.function, x, y if detour.operands == 2 else NULL, NULL)
            if result != NULL:
                x = (<PyObject**>element[detour.operands])[0]
                (<PyObject**>element[detour.operands])[0] = result
                Py_XDECREF(x)
        if PyErr_Occurred() != NULL:
            return


# A loop is not told which ufunc it serves, so each has a function of its own.

cdef void loop_0(char** arrays, Sizes count, Sizes steps, void* data) noexcept:
    run(&detours[0], arrays, count, steps, data)


cdef void loop_1(char** arrays, Sizes count, Sizes steps, void* data) noexcept:
    run(&detours[1], arrays, count, steps, data)


cdef void loop_2(char** arrays, Sizes count, Sizes steps, void* data) noexcept:
    run(&detours[2], arrays, count, steps, data)


cdef void loop_3(char** arrays, Sizes count, Sizes steps, void* data) noexcept:
    run(&detours[3], arrays, count, steps, data)


cdef void loop_4(char** arrays, Sizes count, Sizes steps, void* data) noexcept:
    run(&detours[4], arrays, count, steps, data)


cdef void loop_5(char** arrays, Sizes count, Sizes steps, void* data) noexcept:
    run(&detours[5], arrays, count, steps, data)


def divert(ufunc, function):
    """From now on, the ufunc calls `function` on the objects of an element if one of them is an Interval."""
    cdef Loop[6] loops = [loop_0, loop_1, loop_2, loop_3, loop_4, loop_5]
    cdef int[3] signature = [cnp.NPY_OBJECT, cnp.NPY_OBJECT, cnp.NPY_OBJECT]
    cdef int place = len(functions)
    if place == 6 or ufunc.nout != 1 or ufunc.nin > 2:
        raise ValueError(f"{ufunc.__name__} cannot be diverted")
    functions.append(function)
    detours[place].function, detours[place].operands = <PyObject*>function, ufunc.nin
    cnp.PyUFunc_ReplaceLoopBySignature(
        ufunc, <cnp.PyUFuncGenericFunction>loops[place], signature,
        <cnp.PyUFuncGenericFunction*>&detours[place].original,
    )
