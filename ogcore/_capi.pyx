"""The C API: the functions behind include/ogcore.h, which documents them, and the capsule that carries them.

A handle is the address of the Python object. Its fields never change, so they are read without the GIL.
"""

from cpython.pycapsule cimport PyCapsule_New
from cpython.ref cimport PyObject
from libc.limits cimport INT_MAX

from ogcore._interval cimport *
from ogcore._og cimport occurrence_grouping
from ogcore.capi cimport *
from ogcore.contractors._context cimport Context, open_context
from ogcore.contractors._contractor cimport ANY_VARIABLE, Contractor
from ogcore.enclosure._centred cimport Cursor, next_variable
from ogcore.enclosure._grouping cimport CONTINUOUS, NOWHERE_DEFINED, Behaviour, describe, differentiate
from ogcore.enclosure._method_codes cimport HORNER, NATURAL
from ogcore.enclosure._methods cimport scratch_size
from ogcore.enclosure._single cimport enclose_by
from ogcore.machine._rounding cimport QuickMode, enter_quick, leave_quick
from ogcore.model._function cimport Function
from ogcore.tape._sweeps cimport variable_slope
from ogcore.tape._tape cimport Code
from ogcore.tape._work cimport Candidate, Weights, Work, lay_out


cdef extern from "machine/_holding.h" nogil:
    bint is_held "og_is_held"() noexcept
    void hold "og_hold"(ogcore_mode* saved) noexcept
    void release "og_release"(const ogcore_mode* saved) noexcept


cdef struct Visit:
    bint switched
    QuickMode saved


cdef inline void begin(Visit* visit) noexcept nogil:
    visit.switched = not is_held()
    if visit.switched:
        enter_quick(&visit.saved)


cdef inline int finish(const Visit* visit, int status) noexcept nogil:
    """All results are in the caller's memory by now, so the barrier keeps their arithmetic on this side."""
    if visit.switched:
        leave_quick(&visit.saved)
    return status


cdef inline ival* first_interval(void* scratch) noexcept nogil:
    """Skips less than one interval."""
    return <ival*>((<size_t>scratch + sizeof(ival) - 1) & ~(sizeof(ival) - 1))


cdef inline bint read_interval(const double* source, ival* target) noexcept nogil:
    target[0] = load(source)
    return width(target[0]) >= 0.0  # false for NaN, lo > hi and [inf, inf] alike


cdef inline bint read_intervals(const double* source, size_t count, ival* target) noexcept nogil:
    cdef bint valid = True
    cdef size_t i
    for i in range(count):
        valid &= read_interval(source + 2 * i, target + i)
    return valid


cdef inline bint read_used_sides(const Code* code, const double* box, ival* sides) noexcept nogil:
    cdef const int* variable = code.variable
    cdef bint valid = True
    cdef int i
    for i in range(code.used):
        valid &= read_interval(box + 2 * <size_t>variable[i], sides + variable[i])
    return valid


cdef const char* status_text(int status) noexcept nogil:
    if status == OGCORE_OK:
        return b"done"
    elif status == OGCORE_EMPTY:
        return b"the result is empty"
    elif status == OGCORE_NOT_CONTINUOUS:
        return b"the function may jump or be undefined in the box"
    elif status == OGCORE_BAD_POINTER:
        return b"a handle or an array is NULL"
    elif status == OGCORE_BAD_INTERVAL:
        return b"an interval has a NaN bound, lo > hi, or both bounds at the same infinity"
    elif status == OGCORE_BAD_METHOD:
        return b"unknown method"
    elif status == OGCORE_SMALL_SCRATCH:
        return b"the scratch is too small"
    return b"unknown status"


# Functions.

cdef const ogcore_function* function_handle(PyObject* candidate) noexcept:
    if candidate == NULL or not isinstance(<object>candidate, Function) or (<Function>candidate).tape is None:
        return NULL
    cdef Function function = <Function>candidate
    cdef size_t most = 0
    cdef int method
    try:
        function.tape.for_natural()
    except MemoryError:
        return NULL
    cdef const ogcore_function* f = <const ogcore_function*>candidate
    for method in range(<int>HORNER):
        most = max(most, scratch_size(code_for(f, method), method))
    function.most_scratch = most + (function_variables(f) + 1) * sizeof(ival)
    return f


cdef inline const Code* code_of(const ogcore_function* f) noexcept nogil:
    return &(<Function><PyObject*>f).tape.code


cdef inline const Code* code_for(const ogcore_function* f, int method) noexcept nogil:
    if method == NATURAL:
        return &(<Function><PyObject*>f).tape.merged.code
    return code_of(f)


cdef size_t function_variables(const ogcore_function* f) noexcept nogil:
    return 0 if f == NULL else code_of(f).variables


cdef inline size_t function_scratch(const ogcore_function* f) noexcept nogil:
    return 0 if f == NULL else (<Function><PyObject*>f).most_scratch


cdef inline int check_call(
    const ogcore_function* f, const double* box, double* result, void* scratch, size_t size
) noexcept nogil:
    if f == NULL or box == NULL or result == NULL or scratch == NULL:
        return OGCORE_BAD_POINTER
    return OGCORE_SMALL_SCRATCH if size < function_scratch(f) else OGCORE_OK


cdef int enclose_box(
    const ogcore_function* f, int method, const double* box, double* result, void* scratch, size_t size
) noexcept nogil:
    cdef int status = check_call(f, box, result, scratch, size)
    if status != OGCORE_OK:
        return status
    if not 0 <= method < HORNER:
        return OGCORE_BAD_METHOD
    cdef const Code* code = code_for(f, method)
    cdef ival* sides = first_interval(scratch)
    cdef Visit visit
    begin(&visit)
    if not read_used_sides(code, box, sides):
        return finish(&visit, OGCORE_BAD_INTERVAL)
    cdef ival enclosure = enclose_by((<Function><PyObject*>f).routines, code, method, sides)
    store(result, enclosure)
    return finish(&visit, OGCORE_EMPTY if is_empty(enclosure) else OGCORE_OK)


cdef int write_derivatives(
    const ogcore_function* f, bint by_occurrence, const double* box, double* result, void* scratch, size_t size
) noexcept nogil:
    cdef int status = check_call(f, box, result, scratch, size)
    if status != OGCORE_OK:
        return status
    cdef const Code* code = code_of(f)
    cdef ival* sides = first_interval(scratch)
    cdef Work work = lay_out(code, sides + code.variables)
    cdef const ival* slopes = work.slopes
    cdef Cursor cursor = Cursor(0, code.repeated)
    cdef Visit visit
    cdef size_t i
    cdef int used, leaf
    begin(&visit)
    if not read_used_sides(code, box, sides):
        return finish(&visit, OGCORE_BAD_INTERVAL)
    cdef Behaviour behaviour = differentiate(code, sides, &work)
    if by_occurrence:
        for _ in range(code.used):
            used = next_variable(code, &cursor)
            for leaf in range(code.first_leaf[used], code.first_leaf[used + 1]):
                store(result, slopes[leaf])
                result += 2
    else:
        for i in range(<size_t>code.variables):
            store(result + 2 * i, empty() if behaviour == NOWHERE_DEFINED else zero())
        for used in range(code.used):
            store(result + 2 * <size_t>code.variable[used], variable_slope(code, slopes, used))
    if behaviour != CONTINUOUS:
        status = OGCORE_EMPTY if behaviour == NOWHERE_DEFINED else OGCORE_NOT_CONTINUOUS
    return finish(&visit, status)


cdef int gradient(
    const ogcore_function* f, const double* box, double* result, void* scratch, size_t size
) noexcept nogil:
    return write_derivatives(f, False, box, result, scratch, size)


cdef int occurrence_gradients(
    const ogcore_function* f, const double* box, double* result, void* scratch, size_t size
) noexcept nogil:
    return write_derivatives(f, True, box, result, scratch, size)


cdef int occurrences(const ogcore_function* f, size_t* counts) noexcept nogil:
    if f == NULL or counts == NULL:
        return OGCORE_BAD_POINTER
    cdef const Code* code = code_of(f)
    cdef int i
    for i in range(code.variables):
        counts[i] = 0
    for i in range(code.used):
        counts[code.variable[i]] = code.first_leaf[i + 1] - code.first_leaf[i]
    return OGCORE_OK


# Algorithm 1 alone.

cdef size_t grouping_scratch(size_t count) noexcept nogil:
    if count > INT_MAX // 128:  # more than the kernel's indices reach: no scratch is large enough
        return <size_t>-1
    return sizeof(ival) + count * (4 * sizeof(ival) + sizeof(Weights) + sizeof(Candidate))


cdef int group_occurrences(
    const double* derivatives, size_t count, double* weights, int* which_case, double* objective,
    void* scratch, size_t size
) noexcept nogil:
    if scratch == NULL or (count > 0 and (derivatives == NULL or weights == NULL)):
        return OGCORE_BAD_POINTER
    if size < grouping_scratch(count) or size == <size_t>-1:
        return OGCORE_SMALL_SCRATCH
    cdef ival* slopes = first_interval(scratch)
    cdef ival* shares = slopes + count
    cdef Weights* lower_bounds = <Weights*>(shares + 3 * count)
    cdef Visit visit
    cdef size_t i
    begin(&visit)
    if not read_intervals(derivatives, count, slopes):
        return finish(&visit, OGCORE_BAD_INTERVAL)
    cdef int case = <int>occurrence_grouping(slopes, count, True, lower_bounds, <Candidate*>(lower_bounds + count))
    cdef double bound = describe(slopes, lower_bounds, count, case, shares)
    for i in range(3 * count):
        store(weights + 2 * i, shares[i])
    if which_case != NULL:
        which_case[0] = case
    if objective != NULL:
        objective[0] = bound
    return finish(&visit, OGCORE_OK)


# Contractors.

cdef const ogcore_contractor* contractor_handle(PyObject* candidate) noexcept:
    if candidate == NULL or not isinstance(<object>candidate, Contractor) or (<Contractor>candidate).scratch_size == 0:
        return NULL
    return <const ogcore_contractor*>candidate


cdef inline size_t contractor_variables(const ogcore_contractor* c) noexcept nogil:
    return 0 if c == NULL else (<Contractor><PyObject*>c).problem.variables


cdef inline size_t contractor_scratch(const ogcore_contractor* c) noexcept nogil:
    return 0 if c == NULL else (contractor_variables(c) + 1) * sizeof(ival) + (<Contractor><PyObject*>c).scratch_size


cdef int contract(const ogcore_contractor* c, double* box, void* scratch, size_t size) noexcept nogil:
    if c == NULL or box == NULL or scratch == NULL:
        return OGCORE_BAD_POINTER
    if size < contractor_scratch(c):
        return OGCORE_SMALL_SCRATCH
    cdef size_t i, n = contractor_variables(c)
    cdef ival* sides = first_interval(scratch)
    cdef Context context
    cdef Visit visit
    open_context(&context)
    begin(&visit)
    if not read_intervals(box, n, sides):
        return finish(&visit, OGCORE_BAD_INTERVAL)
    if not (<Contractor><PyObject*>c).run(sides, ANY_VARIABLE, <char*>(sides + n), &context):
        return finish(&visit, OGCORE_EMPTY)
    for i in range(n):
        store(box + 2 * i, sides[i])
    return finish(&visit, OGCORE_OK)


cdef ogcore_api api
api.version = OGCORE_API_VERSION
api.size = sizeof(ogcore_api)
api.function = function_handle
api.contractor = contractor_handle
api.enter = hold
api.leave = release
api.status_text = status_text
api.function_variables = function_variables
api.function_scratch = function_scratch
api.enclose = enclose_box
api.gradient = gradient
api.occurrences = occurrences
api.occurrence_gradients = occurrence_gradients
api.grouping_scratch = grouping_scratch
api.occurrence_grouping = group_occurrences
api.contractor_variables = contractor_variables
api.contractor_scratch = contractor_scratch
api.contract = contract

API = PyCapsule_New(&api, b"ogcore._capi.API", NULL)
ADDRESS = <size_t>&api
