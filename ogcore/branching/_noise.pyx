# Where splitting has become useless, judged against the errors of evaluating f, and so free of units.
#
# These are guesses. They only ever steer the search or send a box to `undecided`, which claims nothing.

from libc.string cimport memset

from ogcore.branching._verdict cimport SATISFIED, judge_one
from ogcore.contractors._problem cimport EQUAL, INTEGER, Constraint
from ogcore.contractors._sides cimport *
from ogcore.operations._opcodes cimport OP_CONSTANT, OP_MUL, OP_SUM
from ogcore.tape._sweeps cimport continuous, natural, reverse, variable_slope
from ogcore.tape._tape cimport Code, Instruction, Term
from ogcore.tape._work cimport Work, lay_out

cdef enum:
    NO_USE
    SOME_USE
    MUCH_USE

cdef double NOISE_FACTOR = 1e7
cdef double SMALL = 0.01
cdef double USUAL = 1e4
cdef double URGENT = 1e6
cdef double THICK = 1e-12  # a constant that is wider, for its size, is an interval and no rounded number
cdef double LARGEST = 1.7976931348623157e308


cdef size_t noise_size(Problem problem) noexcept:
    return problem.most_work + 2 * <size_t>problem.variables * sizeof(ival)


cdef inline bint is_thick(const Term* term) noexcept nogil:
    return term.hi - term.lo > THICK * smaller(real_abs(term.lo), real_abs(term.hi)) + 1e-300


cdef bint mark_thick(Problem problem, char* thick) noexcept:
    """Mark each constraint that holds an interval constant, and say whether there is one."""
    cdef const Code* code
    cdef const Instruction* step
    cdef bint some = False
    cdef int i, j, k
    for i in range(problem.count):
        code = problem.constraints[i].code
        for j in range(code.length):
            step = &code.instructions[j]
            if step.op == OP_SUM:
                for k in range(step.x, step.y):
                    thick[i] |= is_thick(&code.terms[k])
            elif step.op == OP_MUL or step.op == OP_CONSTANT:
                thick[i] |= is_thick(&step.term)
        some |= thick[i]
    return some


cdef inline ival at_sample(const Code* code, const ival* box, int trial, ival* spot, Work* work) noexcept nogil:
    """f at the lowest corner, at the highest, at three scattered points, and at the point nearest to 0."""
    cdef double share, place
    cdef ival x
    cdef int j
    for j in range(code.used):
        share = (trial + 1) * 0.381966 + j * (trial - 0.267949)
        share = trial if trial < 2 else share - real_floor(share)
        x = intersect(box[code.variable[j]], both(LARGEST))
        place = point_within(x, share) if trial < 5 else larger(lower(x), smaller(upper(x), 0.0))
        spot[code.variable[j]] = point(place)
    return natural(code, spot, work.values)


cdef inline double smear(const Code* code, const ival* box, const Work* work, int j) noexcept nogil:
    """After `reverse`: how much the j-th variable can move f."""
    cdef double extent = smaller(width(box[code.variable[j]]), LARGEST)
    return upper(mul(absolute(variable_slope(code, work.slopes, j)), point(extent)))


cdef bint is_noise(const Code* code, bint thick, const ival* box, ival* spot, Work* work) noexcept nogil:
    """Whether f cannot be told from 0 at scattered points, and varies over the box by little more than that."""
    cdef double noise = 0.0, change = 0.0
    cdef ival z
    cdef int trial, j
    for trial in range(6):
        z = at_sample(code, box, trial, spot, work)
        if not has_zero(z):
            return False
        noise = larger(noise, width(z))
    if noise == INFINITY:  # f overflows far out, which says nothing of the rest
        return width(z) == INFINITY
    z = natural(code, box, work.values)
    if width(z) <= (1.5 if thick else 4.0) * noise:
        return True
    if not continuous(code, work.values, work.slopes):
        return False
    reverse(code, work.values, work.slopes, 0)
    for j in range(code.used):
        change += smear(code, box, work, j)
    return change <= (1.0 if thick else NOISE_FACTOR) * noise


cdef Noise noise_in(Problem problem, const char* thick, const ival* box, char* memory, Context* context) noexcept nogil:
    """`thick` is NULL if no constraint is."""
    cdef const Constraint* constraint
    cdef bint drowned = True, steeped = False, wide
    cdef Work work
    cdef int i
    for i in range(problem.count):
        constraint, wide = &problem.constraints[i], thick != NULL and thick[i]
        if not drowned and not wide:
            if thick == NULL:
                break
            continue
        work = lay_out(constraint.code, <ival*>memory + problem.variables)
        context.work += 3 * constraint.code.slots
        if constraint.relation != INTEGER and is_noise(constraint.code, wide, box, <ival*>memory, &work):
            steeped |= wide
        elif drowned and judge_one(constraint, box, &work, context) != SATISFIED:
            drowned = False
    return DROWNED if drowned else STEEPED if steeped else CLEAR


cdef double rounding_error(const Code* code, const ival* box, ival* spot, Work* work) noexcept nogil:
    """The width of f at one point, but no more than rounding can explain: the rest is from interval constants."""
    cdef double noise = width(at_sample(code, box, 2, spot, work)), largest = 0.0
    cdef int slot
    for slot in range(code.slots):
        if slot != code.leaves:
            largest = larger(magnitude(work.values[slot]), largest)
    return smaller(noise, THICK * largest) if noise >= 0.0 else 0.0


cdef bint keep_useful(
    Problem problem, const double* precision, const ival* box, char* marks, char* memory, Context* context
) noexcept nogil:
    """Unmark the sides without a precision that matter to no open constraint, and say whether any mark is left.

    A side matters if it moves f by more than rounding errors do, together with the sides that cannot be split. This is
    what ends the splitting of a side around 0, where the doubles themselves set no limit. A side that only just
    matters, or has eight digits already, waits for the others.
    """
    cdef char* useful = memory
    cdef ival* spot = <ival*>memory + problem.variables
    cdef const Constraint* constraint
    cdef const Code* code
    cdef Work work
    cdef double floor, change
    cdef bint smooth
    cdef char use, most = NO_USE
    cdef int i, j
    memset(useful, 0, problem.variables)
    for i in range(problem.count):
        constraint, code = &problem.constraints[i], problem.constraints[i].code
        work = lay_out(code, spot + problem.variables)
        if constraint.relation != EQUAL and judge_one(constraint, box, &work, context) == SATISFIED:
            continue
        context.work += 4 * code.slots
        floor = rounding_error(code, box, spot, &work)
        natural(code, box, work.values)
        smooth = constraint.relation != INTEGER and continuous(code, work.values, work.slopes)
        if smooth:
            reverse(code, work.values, work.slopes, 0)
            for j in range(code.used):
                if not marks[code.variable[j]]:
                    floor += smear(code, box, &work, j)
        for j in range(code.used):
            change = smear(code, box, &work, j) if smooth and floor < INFINITY else INFINITY
            use = NO_USE if change <= floor < INFINITY else SOME_USE if change < URGENT * floor else MUCH_USE
            useful[code.variable[j]] = max(useful[code.variable[j]], use)
    for i in range(problem.variables):
        if not marks[i]:
            useful[i] = NO_USE
        elif problem.integral[i] or precision[i] > 0.0:
            useful[i] = MUCH_USE
        elif useful[i] == MUCH_USE and URGENT * width(box[i]) < 0.01 * magnitude(box[i]):
            useful[i] = SOME_USE
        most = max(most, useful[i])
    for i in range(problem.variables):
        marks[i] = useful[i] == most != NO_USE
    return most != NO_USE


cdef double clarity(Problem problem, const ival* box, double enough, char* memory, Context* context) noexcept nogil:
    """How far the clearest equation stands out from its errors at a point of the box, up to `enough`."""
    cdef const Code* code
    cdef ival* spot = <ival*>memory
    cdef double noise, most = 0.0
    cdef Work work
    cdef ival z
    cdef int i, j
    for i in range(problem.equations):
        code = problem.constraints[problem.equation[i]].code
        work = lay_out(code, spot + problem.variables)
        context.work += 2 * code.slots
        z = at_sample(code, box, 2, spot, &work)
        noise = width(z)
        if continuous(code, work.values, work.slopes):  # f may be exact, but the point moves by whole doubles
            reverse(code, work.values, work.slopes, 0)
            for j in range(code.used):
                noise += 2e-16 * magnitude(variable_slope(code, work.slopes, j)) * magnitude(spot[code.variable[j]])
        if mignitude(z) > 0.0:
            if not mignitude(z) < enough * noise < INFINITY:
                return enough
            most = larger(mignitude(z) / noise, most)
    return most


cdef bint is_of_usual_size(Problem problem, const ival* box, char* memory, Context* context) noexcept nogil:
    """Whether an equation is not much nearer to 0 in the box than elsewhere. It may be noisy all over the domain."""
    cdef const Code* code
    cdef ival* spot = <ival*>memory
    cdef double usual
    cdef Work work
    cdef ival z
    cdef int i, trial
    for i in range(problem.equations):
        code = problem.constraints[problem.equation[i]].code
        work = lay_out(code, spot + problem.variables)
        context.work += 4 * code.slots
        usual = 0.0
        for trial in range(2, 5):
            usual = larger(magnitude(at_sample(code, problem.domain, trial, spot, &work)), usual)
        z = at_sample(code, box, 2, spot, &work)
        if 0.0 < usual < USUAL * mignitude(z) < INFINITY and USUAL * width(z) < mignitude(z):
            return True
    return False


cdef bint nears_singular_zero(Problem problem, const ival* box, char* memory, Context* context) noexcept nogil:
    """Whether the box is thin for its size, and setting its small sides to 0 gives a root at which a gradient vanishes.

    Rounding errors shrink with the distance from such a root, so they never hide f, however costly the way there.
    """
    cdef ival* spot = <ival*>memory
    cdef const Code* code
    cdef bint singular = False, thin = False, flat
    cdef Work work
    cdef int i, j
    for i in range(problem.variables):
        spot[i] = box[i]
        if has_zero(problem.domain[i]) and magnitude(box[i]) < SMALL * magnitude(problem.domain[i]):
            spot[i] = zero()
        if is_subset(spot[i], zero()):
            thin |= mignitude(box[i]) > 0.0 and width(box[i]) <= SMALL * magnitude(box[i])
        elif not width(box[i]) <= SMALL * magnitude(box[i]):
            return False
    if not thin:
        return False
    for i in range(problem.equations):
        code = problem.constraints[problem.equation[i]].code
        work = lay_out(code, spot + problem.variables)
        context.work += 2 * code.slots
        if not has_zero(natural(code, spot, work.values)):
            return False
        if not singular and continuous(code, work.values, work.slopes):
            reverse(code, work.values, work.slopes, 0)
            flat = True
            for j in range(code.used):
                flat &= has_zero(variable_slope(code, work.slopes, j))
            singular = flat
    return singular
