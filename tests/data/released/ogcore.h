/* The C API of ogcore, for C99 and C++. ogcore.get_include() names this folder.
 *
 *     #include <Python.h>
 *     #include <ogcore.h>
 *
 *     const ogcore_api *og = ogcore_import();
 *
 * An interval is two doubles (lo, hi), and the empty one is two NaNs. A box is one interval for each variable.
 *
 * Only ogcore_import, `function` and `contractor` need the GIL. No other call allocates, locks or raises. Any number
 * of threads may share a handle, each with scratch of its own. Scratch needs no alignment.
 *
 * Every call works in any floating-point mode and leaves that mode as it was. Nothing here does arithmetic inline,
 * so the caller's compiler flags cannot make a bound wrong.
 */
#ifndef OGCORE_H
#define OGCORE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define OGCORE_API_VERSION 1

/* Statuses. After a negative one, no output has been written. */
enum {
    OGCORE_OK = 0,
    OGCORE_EMPTY = 1,          /* f is defined nowhere in the box, or the box holds no solution */
    OGCORE_NOT_CONTINUOUS = 2, /* f may jump or be undefined in the box, so its derivatives prove nothing */
    OGCORE_BAD_POINTER = -1,   /* a handle or an array is NULL */
    OGCORE_BAD_INTERVAL = -2,  /* a NaN, lo > hi, or both bounds at the same infinity */
    OGCORE_BAD_METHOD = -3,
    OGCORE_SMALL_SCRATCH = -4
};

/* Every method of ogcore.METHODS but horner, which is not compiled. */
enum {
    OGCORE_NATURAL = 0,
    OGCORE_MONOTONIC = 1,
    OGCORE_OG = 2,
    OGCORE_TAYLOR = 3,
    OGCORE_HANSEN = 4,
    OGCORE_MONOTONIC_TAYLOR = 5,
    OGCORE_MONOTONIC_HANSEN = 6,
    OGCORE_RECURSIVE = 7,
    OGCORE_RECURSIVE_HANSEN = 8,
    OGCORE_RECURSIVE_OG = 9,
    OGCORE_OG01 = 10
};

typedef struct ogcore_function ogcore_function;
typedef struct ogcore_contractor ogcore_contractor;

/* Room for the floating-point state of a thread. */
typedef struct ogcore_mode {
    uint64_t opaque[16];
} ogcore_mode;

struct _object; /* PyObject */

/* Later versions only add members at the end. */
typedef struct ogcore_api {
    uint32_t version;
    uint32_t size; /* of this struct, in bytes */

    /* With the GIL: the handle of an ogcore.Function or of a contractor. It is valid for as long as that object
     * lives. For any other object the result is NULL, and no exception is set. */
    const ogcore_function *(*function)(struct _object *function);
    const ogcore_contractor *(*contractor)(struct _object *contractor);

    /* Optional, around a tight loop on one thread: the calls between these two find their mode set, and skip changing
     * it. The caller's own arithmetic rounds upward meanwhile. Pairs may nest. */
    void (*enter)(ogcore_mode *saved);
    void (*leave)(const ogcore_mode *saved);

    /* A few words on a status, in static memory. */
    const char *(*status_text)(int status);

    /* The length of a box; the bytes of scratch that any call on this function needs. Both are 0 for NULL. */
    size_t (*function_variables)(const ogcore_function *f);
    size_t (*function_scratch)(const ogcore_function *f);

    /* result: one interval that contains f(x) for every x in the box at which f is defined.
     * This and the next calls read only the sides of variables that occur in f. */
    int (*enclose)(const ogcore_function *f, int method, const double *box, double *result,
                   void *scratch, size_t scratch_size);

    /* result: one interval for each variable. With OGCORE_OK they bound the slopes of f on the box. */
    int (*gradient)(const ogcore_function *f, const double *box, double *result, void *scratch, size_t scratch_size);

    /* counts: for each variable, how often it occurs. */
    int (*occurrences)(const ogcore_function *f, size_t *counts);

    /* result: one interval for each occurrence; those of the first variable from left to right, then the next. */
    int (*occurrence_gradients)(const ogcore_function *f, const double *box, double *result,
                                void *scratch, size_t scratch_size);

    /* Algorithm 1 on the derivatives by the `count` occurrences of one variable.
     * weights: three intervals (a, b, c) for each, which enclose exact feasible weights that sum to 1.
     * which_case (1, 2 or 3) and objective (G, rounded up) may be NULL. */
    size_t (*grouping_scratch)(size_t count);
    int (*occurrence_grouping)(const double *derivatives, size_t count, double *weights, int *which_case,
                               double *objective, void *scratch, size_t scratch_size);

    /* The length of a box; the bytes of scratch that `contract` needs. Both are 0 for NULL. */
    size_t (*contractor_variables)(const ogcore_contractor *c);
    size_t (*contractor_scratch)(const ogcore_contractor *c);

    /* Shrinks the box in place, and keeps every solution in it. With OGCORE_EMPTY, the box is left as it was.
     * Fill the scratch with zeros before its first use, and give it to this contractor alone: it keeps what the
     * contractor learns from one box to the next. */
    int (*contract)(const ogcore_contractor *c, double *box, void *scratch, size_t scratch_size);
} ogcore_api;

#ifdef Py_PYTHON_H
/* With the GIL: the API, which stays valid until the process ends. On failure NULL, with an exception set. */
static inline const ogcore_api *ogcore_import(void) {
    PyObject *module, *capsule;
    const ogcore_api *api;
    if ((module = PyImport_ImportModule("ogcore._capi")) == NULL) return NULL;
    capsule = PyObject_GetAttrString(module, "API");
    Py_DECREF(module);
    if (capsule == NULL) return NULL;
    api = (const ogcore_api *)PyCapsule_GetPointer(capsule, "ogcore._capi.API");
    Py_DECREF(capsule);
    if (api != NULL && (api->version < OGCORE_API_VERSION || api->size < sizeof(ogcore_api))) {
        PyErr_Format(PyExc_ImportError,
                     "this module was built for version %d of ogcore's C API, but the installed ogcore has version %d: "
                     "upgrade ogcore-interval, or rebuild the module",
                     OGCORE_API_VERSION, (int)api->version);
        return NULL;
    }
    return api;
}
#endif

#ifdef __cplusplus
}
#endif

#endif
