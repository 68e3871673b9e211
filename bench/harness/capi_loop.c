/* The tight loop of a caller of the C API. */
#include "ogcore.h"

int enclose_all(const ogcore_api *og, const ogcore_function *f, int method, int set_once, const double *boxes,
                size_t count, double *results, void *scratch) {
    size_t stride = 2 * og->function_variables(f), size = og->function_scratch(f);
    ogcore_mode saved;
    int status = OGCORE_OK;
    if (set_once) og->enter(&saved);
    for (size_t i = 0; i < count && status >= 0; i++) {
        status = og->enclose(f, method, boxes + i * stride, results + 2 * i, scratch, size);
    }
    if (set_once) og->leave(&saved);
    return status;
}
