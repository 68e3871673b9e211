cpdef int spend(Py_ssize_t steps) except -1
