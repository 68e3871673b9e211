# What one thread's contractors share during a call: counters, hints, and when to give up.

from cpython.ref cimport PyObject
from libc.math cimport INFINITY
from libc.string cimport memset

from ogcore._known cimport Known
from ogcore.machine._clock cimport seconds
from ogcore.machine._lanes cimport ival, rarely
from ogcore.machine._rounding cimport Mode


cdef struct Sample:
    # Every stride-th (constraint, box) pair that propagation meets. When it is full, the stride doubles.
    int* constraints
    ival* boxes
    int capacity
    int count
    long long stride
    long long seen


cdef struct Trail:
    # The variables that have shrunk, each once, so that undoing a trial costs only what the trial changed.
    int* variables
    char* listed
    int count


cdef struct Context:
    long long work        # about one for each slot swept: a measure of cost that is the same on every run
    long long og_calls
    bint shaving          # the box is a slice, which its parent's propagation has prepared
    bint nearly_linear    # Newton's matrix was close to the identity, so a certificate is worth a try
    Trail* trail          # where propagation notes what it changes, or NULL

    # What a contractor has seen of the box that it has just returned: NULL, or one entry a variable.
    const double* scores  # how much a split would pay
    const ival* gaps      # no solution lies in the interior of this interval, which is empty if none is known
    const double* guess   # a point at which the linear relaxation has its least objective

    bint expired          # contractors return what they have; that loses no solution
    long long next_look
    double deadline
    const volatile int* stop
    void (*listen)(Context* context) noexcept nogil  # called at each look at the clock, or NULL
    const Mode* caller    # the mode in which callbacks run, or NULL
    PyObject* error       # what a callback raised; a new reference
    Sample* sample
    Known* known          # the planted points of a test, or NULL


cdef inline void open_context(Context* context) noexcept nogil:
    memset(context, 0, sizeof(Context))
    context.deadline = INFINITY


cdef inline bint out_of_time(Context* context) noexcept nogil:
    if rarely(context.work >= context.next_look):
        context.next_look = context.work + 100_000
        if context.stop != NULL and (context.stop[0] or seconds() >= context.deadline):
            context.expired = True
        if context.listen != NULL and not context.expired:
            context.listen(context)
    return context.expired


cdef inline void note_change(Trail* trail, int variable) noexcept nogil:
    if not trail.listed[variable]:
        trail.listed[variable] = True
        trail.variables[trail.count] = variable
        trail.count += 1
