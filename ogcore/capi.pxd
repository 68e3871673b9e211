# The C API for Cython: `from ogcore.capi cimport ogcore_api, ogcore_import`. include/ogcore.h documents it.
# Compile with ogcore.get_include() among the include folders.

from cpython.ref cimport PyObject
from libc.stdint cimport uint32_t


cdef extern from "ogcore.h":
    enum:
        OGCORE_API_VERSION

    enum:
        OGCORE_OK
        OGCORE_EMPTY
        OGCORE_NOT_CONTINUOUS
        OGCORE_BAD_POINTER
        OGCORE_BAD_INTERVAL
        OGCORE_BAD_METHOD
        OGCORE_SMALL_SCRATCH

    enum:
        OGCORE_NATURAL
        OGCORE_MONOTONIC
        OGCORE_OG
        OGCORE_TAYLOR
        OGCORE_HANSEN
        OGCORE_MONOTONIC_TAYLOR
        OGCORE_MONOTONIC_HANSEN
        OGCORE_RECURSIVE
        OGCORE_RECURSIVE_HANSEN
        OGCORE_RECURSIVE_OG
        OGCORE_OG01

    ctypedef struct ogcore_function:
        pass
    ctypedef struct ogcore_contractor:
        pass
    ctypedef struct ogcore_mode:
        pass

    ctypedef struct ogcore_api:
        uint32_t version
        uint32_t size

        # These two need the GIL.
        const ogcore_function* (*function)(PyObject* function) noexcept
        const ogcore_contractor* (*contractor)(PyObject* contractor) noexcept

        void (*enter)(ogcore_mode* saved) noexcept nogil
        void (*leave)(const ogcore_mode* saved) noexcept nogil
        const char* (*status_text)(int status) noexcept nogil

        size_t (*function_variables)(const ogcore_function* f) noexcept nogil
        size_t (*function_scratch)(const ogcore_function* f) noexcept nogil
        int (*enclose)(
            const ogcore_function* f, int method, const double* box, double* result, void* scratch, size_t scratch_size
        ) noexcept nogil
        int (*gradient)(
            const ogcore_function* f, const double* box, double* result, void* scratch, size_t scratch_size
        ) noexcept nogil
        int (*occurrences)(const ogcore_function* f, size_t* counts) noexcept nogil
        int (*occurrence_gradients)(
            const ogcore_function* f, const double* box, double* result, void* scratch, size_t scratch_size
        ) noexcept nogil

        size_t (*grouping_scratch)(size_t count) noexcept nogil
        int (*occurrence_grouping)(
            const double* derivatives, size_t count, double* weights, int* which_case, double* objective,
            void* scratch, size_t scratch_size
        ) noexcept nogil

        size_t (*contractor_variables)(const ogcore_contractor* c) noexcept nogil
        size_t (*contractor_scratch)(const ogcore_contractor* c) noexcept nogil
        int (*contract)(const ogcore_contractor* c, double* box, void* scratch, size_t scratch_size) noexcept nogil

    const ogcore_api* ogcore_import() except NULL
