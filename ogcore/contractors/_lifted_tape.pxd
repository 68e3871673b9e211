from ogcore.tape._tape cimport Code


cdef int fill_code(Code* code, list atoms, int variables, list keep) except -1
