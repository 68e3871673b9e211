"""Memory for kernels that lives as long as a Python object."""

cimport cython
from cpython.mem cimport PyMem_Calloc, PyMem_Free

from ogcore.machine._lanes cimport aligned


@cython.final
cdef class Memory:
    """So many bytes, zeroed and aligned."""

    def __cinit__(self, size_t size):
        self.block = PyMem_Calloc(64 + size, 1)
        if self.block == NULL:
            raise MemoryError()
        self.start = aligned(self.block)

    def __dealloc__(self):
        PyMem_Free(self.block)


cdef void* allocate(list keep, size_t count, size_t size) except NULL:
    """A zeroed array that lives as long as the list."""
    cdef Memory memory = Memory(count * size)
    keep.append(memory)
    return memory.start
