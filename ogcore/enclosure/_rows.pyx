# A Plan over the rows of an array, LANES boxes at a time. Compiled for every lane count.

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from ogcore._interval cimport *
from ogcore.enclosure._plan cimport Plan, Routine, Task, inner_length
from ogcore.machine._rounding cimport Mode, enter_upward, leave
from ogcore.tape._tape cimport Code

include "_callees.pxi"


cdef size_t task_scratch(const Task* task) noexcept nogil:
    cdef size_t most = 0
    cdef int i
    for i in range(task.outputs if task.own != NULL else 0):
        most = max(most, scratch_size(task.own[i], task.method))
    return most + (task.shared.slots * sizeof(ival) if task.shared != NULL else 0)


cdef inline void group_outputs(const Task* task, const ival* box, ival* results, ival* known) noexcept nogil:
    """After the shared natural pass, which left its slots in `known`. The scratch follows those."""
    cdef const int* root = task.shared.roots
    cdef const Code* code
    cdef const Instruction* step
    cdef ival* inner
    cdef Work work
    cdef int i, output
    for output in range(task.outputs):
        code = task.own[output]
        work = lay_out(code, known + task.shared.slots)
        inner = work.values + code.leaves + 1
        for i in range(inner_length(code)):
            step = &code.instructions[i]
            if step.op == OP_CONSTANT:
                inner[i] = constant(step.term.lo, step.term.hi)
            else:
                inner[i] = known[root[0]]
                root += 1
        results[output] = entire()
        if not corners_suffice(code):
            results[output] = known[root[0]]
            root += 1
        if code.repeated:
            place_leaves(code, box, work.values)
            results[output] = sharpened(code, box, &work, results[output], task.method == OG)


cdef bint enclose_outputs(
    const Task* task, Routine routine, const ival* box, ival* results, ival* scratch
) noexcept nogil:
    """Returns whether the native `routine`, which may be NULL, did the work."""
    cdef int i
    if routine != NULL and routine(box, results, scratch):
        return True
    if task.shared == NULL:
        for i in range(task.outputs):
            results[i] = enclose(task.own[i], task.method, box, scratch)
        return False
    natural(task.shared, box, scratch)
    if task.own != NULL:
        group_outputs(task, box, results, scratch)
    else:
        for i in range(task.outputs):
            results[i] = scratch[task.shared.roots[i]]
    return False


cdef inline bint read_block(const double* rows, int variables, const char* upcoming, ival* box) noexcept nogil:
    """Transpose one row into each lane. Returns whether every side is an interval."""
    cdef mask valid = mask_of(True)
    cdef ival ends
    cdef int i
    for i in range(variables):
        ends = load_rows(rows + 2 * i, 2 * <size_t>variables)
        box[i] = bounds(neg_lower(ends), upper(ends))
        valid = valid & ge(width(box[i]), splat(0.0))  # false for NaN, lo > hi and [inf, inf] alike
        prefetch(upcoming + i * sizeof(ival))
        if sizeof(real) >= 64:
            prefetch(upcoming + i * sizeof(ival) + sizeof(real))
    return all_lanes(valid)


cdef inline void write_block(const ival* results, int outputs, double* rows) noexcept nogil:
    cdef double ends[16]
    cdef ival result
    cdef int i, row
    for i in range(outputs):
        result = results[i]  # as in store(): no -0, and one NaN
        result = choose(is_empty(result), empty(), pair(lower(result) + 0.0, upper(result) + 0.0))
        if LANES == 1 or outputs == 1:
            store_rows(rows + 2 * i, result)
            continue
        store_rows(ends, result)
        for row in range(LANES):
            memcpy(rows + 2 * (<size_t>row * outputs + i), ends + 2 * row, 16)


cdef Py_ssize_t sweep_rows(
    const Task* task, Routine routine, const double* boxes, Py_ssize_t count, double* results, ival* box
) noexcept nogil:
    cdef size_t stride = 2 * <size_t>task.variables
    cdef Py_ssize_t start = 0, native = 0
    cdef ival* found = box + task.variables
    cdef const double* rows
    while start < count:
        start = min(start, count - <int>LANES)  # the last block overlaps the one before it
        rows = boxes + start * stride
        if not read_block(rows, task.variables, <const char*>(rows + min(<int>LANES * 4, count - start) * stride), box):
            return -1
        native += enclose_outputs(task, routine, box, found, found + task.outputs)
        write_block(found, task.outputs, results + 2 * start * task.outputs)
        start += <int>LANES
    return native


def enclose_rows(Plan plan not None, boxes, results):
    """Fill `results` (N, m, 2) from `boxes` (N, n, 2), both C-contiguous float64, with N at least the lane count.

    Returns how many blocks native code enclosed, or -1 on meeting a box with a side that is no interval.
    """
    cdef const Task* task = &plan.task
    cdef Routine routine = plan.single if LANES == 1 else plan.batch if plan.lanes == <int>LANES else NULL
    cdef Py_buffer source, target
    cdef Py_ssize_t count = len(results), native
    cdef void* memory = NULL
    cdef Mode saved
    memset(&source, 0, sizeof(source))
    memset(&target, 0, sizeof(target))
    try:
        PyObject_GetBuffer(boxes, &source, PyBUF_C_CONTIGUOUS)
        PyObject_GetBuffer(results, &target, PyBUF_C_CONTIGUOUS | PyBUF_WRITABLE)
        if count < <int>LANES or target.len != 16 * count * task.outputs or source.len != 16 * count * task.variables:
            raise ValueError("the boxes and the results do not fit each other")
        memory = malloc(64 + (<size_t>task.variables + task.outputs) * sizeof(ival) + task_scratch(task))
        if memory == NULL:
            raise MemoryError()
        with nogil:
            enter_upward(&saved)
            native = sweep_rows(task, routine, <double*>source.buf, count, <double*>target.buf, aligned(memory))
            leave(&saved)
        return native
    finally:
        free(memory)
        PyBuffer_Release(&source)
        PyBuffer_Release(&target)
