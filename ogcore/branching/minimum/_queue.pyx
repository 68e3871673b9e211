"""Boxes that wait, each with a lower bound of the objective."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from ogcore._interval cimport load, lower, upper
from ogcore.enclosure._box_heap cimport Entry, make_room, next_sides, release, sides_of
from ogcore.enclosure._box_heap cimport pop as pop_entry
from ogcore.enclosure._box_heap cimport push as push_entry
from ogcore.machine._memory cimport Memory


@cython.final
cdef class Queue:
    """The lowest bound comes out first, and among equal ones the deepest. `deepest_first` turns that around."""

    def __cinit__(self, int variables, bint deepest_first=False):
        self.variables, self.deepest_first = variables, deepest_first
        self.heap.dimension, self.heap.limit = variables + 2, 1 << 30

    def __dealloc__(self):
        release(&self.heap)

    def __len__(self):
        return self.heap.size

    cdef bint push(self, const ival* box, Note note) noexcept nogil:
        """False if memory has run out."""
        cdef Entry entry
        if not make_room(&self.heap):
            return False
        memcpy(next_sides(&self.heap), box, self.variables * sizeof(ival))
        memcpy(next_sides(&self.heap) + self.variables, &note, sizeof(Note))
        memset(&entry, 0, sizeof(Entry))
        entry.bound, entry.sample = note.bound, -note.depth
        if self.deepest_first:
            entry.bound, entry.sample = entry.sample, entry.bound
        push_entry(&self.heap, entry)
        return True

    cdef Note pop(self, ival* box) noexcept nogil:
        cdef const ival* sides = sides_of(&self.heap, pop_entry(&self.heap).slot)
        memcpy(box, sides, self.variables * sizeof(ival))
        return note_of(self, sides)

    def put(self, const double[:, :, ::1] boxes, const double[::1] bounds, const int[::1] depths):
        cdef Memory scratch = Memory(self.variables * sizeof(ival))
        cdef Py_ssize_t i, j
        if boxes.shape[1] != self.variables or boxes.shape[2] != 2 or not len(boxes) == len(bounds) == len(depths):
            raise ValueError("the boxes, their bounds and their depths do not fit together")
        for i in range(boxes.shape[0]):
            for j in range(self.variables):
                scratch.start[j] = load(&boxes[i, j, 0])
            if not self.push(scratch.start, Note(bounds[i], 0.0, 0, depths[i])):
                raise MemoryError()

    def take(self, Py_ssize_t count, double cutoff=INFINITY):
        """Remove the first so many, and give those whose bound is not above the cutoff, as `put` takes them."""
        cdef int size = self.heap.size
        while self.heap.size and size - self.heap.size < count:
            if not self.deepest_first and self.heap.entries[0].bound > cutoff:
                taken = arrays(self, self.heap.size, size, cutoff)
                self.heap.size = 0
                return taken
            pop_entry(&self.heap)
        return arrays(self, self.heap.size, size, cutoff)

    def contents(self, double cutoff=INFINITY):
        """The same of all, without removing any."""
        return arrays(self, 0, self.heap.size, cutoff)

    def least(self):
        """The lowest bound, or infinity."""
        cdef double least = INFINITY
        cdef int i
        for i in range(self.heap.size if self.deepest_first else min(self.heap.size, 1)):
            least = min(least, note_of(self, sides_of(&self.heap, self.heap.entries[i].slot)).bound)
        return least


cdef inline Note note_of(Queue queue, const ival* sides) noexcept nogil:
    cdef Note note
    memcpy(&note, sides + queue.variables, sizeof(Note))
    return note


cdef tuple arrays(Queue queue, int first, int end, double cutoff):
    """Of the entries from `end` - 1 down to `first`, which is the order in which they were removed."""
    cdef const ival* sides
    cdef Note note
    cdef Py_ssize_t i, j, count = 0
    found = np.empty((end - first, queue.variables, 2)), np.empty(end - first), np.empty(end - first, np.int32)
    cdef double[:, :, ::1] boxes = found[0]
    cdef double[::1] bounds = found[1]
    cdef int[::1] depths = found[2]
    for i in reversed(range(first, end)):
        sides = sides_of(&queue.heap, queue.heap.entries[i].slot)
        note = note_of(queue, sides)
        if note.bound <= cutoff:
            for j in range(queue.variables):
                boxes[count, j, 0], boxes[count, j, 1] = lower(sides[j]), upper(sides[j])
            bounds[count], depths[count] = note.bound, note.depth
            count += 1
    return found[0][:count], found[1][:count], found[2][:count]
