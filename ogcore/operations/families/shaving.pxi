# The projection of a function whose inverse we cannot compute, by a search. For one lane only.
#
# A slice is cut from an end of x only if the function's enclosure on it misses z. That is the whole argument: how the
# slices are chosen affects the speed and the sharpness alone.

ctypedef struct Shaving:
    int op
    bint mirrored  # whether the search runs on -x, to find the upper end
    bint from_below  # whether the values may come to z from below; likewise from above
    bint from_above
    ival y
    ival z


cdef inline double distance_to_target(const Shaving* task, double lo, double hi) noexcept nogil:
    """Positive only if no point of [lo, hi] gives a result in z. Rounding keeps the sign of a difference."""
    cdef ival image = evaluate(task.op, constant(-hi, -lo) if task.mirrored else constant(lo, hi), task.y)
    if holds(is_empty(image)):
        return INFINITY
    return max(
        low_end(task.z) - high_end(image) if task.from_below else -INFINITY,
        low_end(image) - high_end(task.z) if task.from_above else -INFINITY,
    )


cdef inline double halfway(double lo, double hi) noexcept nogil:
    """About as many doubles lie on either side."""
    if lo < 0.0 < hi:
        return 0.0
    cdef double near = max(min(abs(lo), abs(hi)), 5e-324), far = max(abs(lo), abs(hi))
    if 0.25 * far <= near:
        return 0.5 * lo + 0.5 * hi
    return lane(sqrt_up(splat(near)) * sqrt_up(splat(far)), 0) * (1.0 if hi > 0.0 else -1.0)


cdef double shaved_end(Shaving task, double start, double stop) noexcept nogil:
    """A lower bound of the points of [start, stop] that give a result in z, or NaN if there are none."""
    # Nothing from `start` to `lo` does, and [lo, hi] could not be cut. The steps are those of the Illinois method on
    # the distance, and each third is a bisection unless the two before it have done as much.
    cdef double lo = max(start, -LARGEST), hi = min(stop, LARGEST)
    cdef double at_lo = distance_to_target(&task, start, lo)
    if not at_lo > 0.0:
        return start
    if at_lo < INFINITY:  # the distance from one end of z is smooth, which the secants need
        task.from_above = False
        if not distance_to_target(&task, start, lo) > 0.0:
            task.from_below, task.from_above = False, True
    cdef double at_hi = distance_to_target(&task, lo, stop)
    if at_hi > 0.0:
        return NAN
    cdef double middle = lo, trial, at_trial, least_step
    cdef int step, last_side = 0
    for step in range(200):
        least_step = max(min(abs(lo), abs(hi)) * UNIT_ERROR, 5e-324)
        if hi - lo <= 2.0 * least_step:
            break
        if step % 3 == 0:
            middle = halfway(lo, hi)
        trial = lo + (hi - lo) * (at_lo / (at_lo - at_hi))
        if not (lo <= trial <= hi and at_hi > -INFINITY) or (step % 3 == 2 and lo < middle < hi):
            trial = halfway(lo, hi)
        trial = min(max(trial, lo + least_step), hi - least_step)
        at_trial = distance_to_target(&task, lo, trial)
        if at_trial > 0.0:
            lo, at_lo, at_hi = trial, at_trial, 0.5 * at_hi if last_side < 0 else at_hi
            last_side = -1
        else:
            hi, at_hi, at_lo = trial, at_trial, 0.5 * at_lo if last_side > 0 else at_lo
            last_side = 1
    return lo


cdef ival shaved(int op, ival x, ival y, ival z) noexcept nogil:
    cdef Shaving task
    task.op, task.y, task.z = op, y, z
    task.mirrored, task.from_below, task.from_above = False, True, True
    cdef double lo = NAN if holds(is_empty(x)) else shaved_end(task, low_end(x), high_end(x))
    task.mirrored = True
    cdef double hi = NAN if lo != lo else -shaved_end(task, -high_end(x), -lo)
    return empty() if hi != hi else constant(lo, hi)
