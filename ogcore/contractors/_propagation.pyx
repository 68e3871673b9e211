"""The propagation loop of HC4, Mohc and BoxConsistency."""

from ogcore._interval cimport is_subset
from ogcore.contractors._context cimport Sample, note_change, out_of_time
from ogcore.contractors._contractor cimport ANY_VARIABLE, fraction
from ogcore.contractors._sides cimport copy_box, gain, largest_gain
from ogcore.tape._tape cimport Code

from ogcore.contractors._lifted import Lifted
from ogcore.contractors._lifted_hc4 import LiftedHC4
from ogcore.contractors._lifting import lift_and_share
from ogcore.contractors._network import Network

cdef double SHAVING_RATIO = 0.1


cdef void record(Sample* sample, int constraint, const ival* box, size_t n) noexcept nogil:
    cdef int i
    sample.seen += 1
    if (sample.seen - 1) % sample.stride:
        return
    if sample.count == sample.capacity:  # which is even
        sample.count //= 2
        sample.stride *= 2
        for i in range(1, sample.count):
            sample.constraints[i] = sample.constraints[2 * i]
            copy_box(sample.boxes + i * n, sample.boxes + 2 * i * n, n)
    sample.constraints[sample.count] = constraint
    copy_box(sample.boxes + sample.count * n, box, n)
    sample.count += 1


cdef class Propagator(Contractor):
    """Revises constraints from a queue. One that removes `ratio` of a variable's width wakes all on that variable.

    Made from a System, it also lets a bound on a sub-expression serve wherever that occurs. Made from a Problem, it is
    part of a named strategy, which either does that itself or is meant to be as in the report.
    """

    cdef int prepare_queue(self, system, dict options) except -1:
        options["ratio"] = fraction("ratio", options["ratio"])
        self.prepare(system, options)
        self.ratio = options["ratio"]
        self.queue_at = self.reserve(self.problem.count + 1, sizeof(int))
        self.queued_at = self.reserve(self.problem.count, 1)
        self.met_at = self.reserve(self.problem.count + 1, sizeof(long long))
        self.before_at = self.reserve(self.problem.variables, sizeof(ival))
        if system is not self.problem and (lifted := Lifted(lift_and_share(system))).shares:
            self.sharing = LiftedHC4(self.problem, Network(lifted), self.ratio, lasting=False)
            self.sharing_at = self.reserve(self.sharing.scratch_size, 1)
            self.whole_at = self.reserve(self.problem.variables, sizeof(ival))
        return 0

    cdef bint revise(self, int index, bint first, ival* box, char* scratch, Context* context) noexcept nogil:
        """Contract by one constraint. `first` says that this propagation has not met it before."""
        return True

    cdef bint run(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        cdef ival* before = <ival*>(scratch + self.whole_at)
        cdef int n = self.problem.variables
        while self.propagate(box, changed, scratch, context):
            if self.sharing is None or context.shaving or context.expired:
                return True
            copy_box(before, box, n)
            if not self.sharing.run(box, ANY_VARIABLE, scratch + self.sharing_at, context):
                break
            if largest_gain(before, box, n) < self.ratio:
                return True
            changed = ANY_VARIABLE
        return False

    cdef bint propagate(self, ival* box, int changed, char* scratch, Context* context) noexcept nogil:
        cdef int* queue = <int*>(scratch + self.queue_at)  # a ring, with no constraint in it twice
        cdef char* queued = scratch + self.queued_at  # all false between calls
        cdef long long* met = <long long*>(scratch + self.met_at)  # the call that last revised each, and then this one
        cdef ival* before = <ival*>(scratch + self.before_at)
        cdef const int* first_user = self.problem.first_user
        cdef const int* users = self.problem.users
        cdef int count = self.problem.count, head = 0, tail = 0, index, i, j, variable
        cdef double ratio = max(self.ratio, SHAVING_RATIO) if context.shaving else self.ratio
        cdef const Code* code
        cdef bint first, possible = True

        met[count] += 1
        for i in range(count if changed == ANY_VARIABLE else first_user[changed + 1] - first_user[changed]):
            queue[tail] = index = i if changed == ANY_VARIABLE else users[first_user[changed] + i]
            queued[index] = True
            tail += 1

        while head != tail and not out_of_time(context):
            index = queue[head]
            head = 0 if head == count else head + 1
            first, met[index], queued[index] = met[index] != met[count], met[count], False
            code = self.problem.constraints[index].code
            if context.sample != NULL:
                record(context.sample, index, box, self.problem.variables)
            for i in range(code.used):
                before[i] = box[code.variable[i]]
            possible = self.revise(index, first, box, scratch, context)
            for i in range(code.used):
                variable = code.variable[i]
                if is_subset(before[i], box[variable]):
                    continue
                if context.trail != NULL:
                    note_change(context.trail, variable)
                if not possible or gain(before[i], box[variable]) < ratio:
                    continue
                context.work += (first_user[variable + 1] - first_user[variable]) // 8
                for j in range(first_user[variable], first_user[variable + 1]):
                    if not queued[users[j]]:
                        queued[users[j]] = True
                        queue[tail] = users[j]
                        tail = 0 if tail == count else tail + 1
            if not possible:
                break
        while head != tail:
            queued[queue[head]] = False
            head = 0 if head == count else head + 1
        return possible
