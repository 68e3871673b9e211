// A branch-and-prune loop in C++. It shrinks each box with one of ogcore's contractors, and splits what is left.
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <ogcore.h>

#include <cstring>
#include <stdexcept>
#include <vector>

namespace {

const ogcore_api *og;

using Box = std::vector<double>;  // lo, hi, lo, hi, ...

// While it lives, the GIL is released and ogcore's rounding mode is set.
class TightLoop {
    PyThreadState *thread = PyEval_SaveThread();
    ogcore_mode saved;

public:
    TightLoop() { og->enter(&saved); }
    ~TightLoop() {
        og->leave(&saved);
        PyEval_RestoreThread(thread);
    }
};

std::vector<Box> search(const ogcore_contractor *contractor, const Box &domain, double precision) {
    TightLoop loop;
    std::vector<char> scratch(og->contractor_scratch(contractor));  // zeroed, as `contract` needs
    std::vector<Box> stack{domain}, kept;
    while (!stack.empty()) {
        if (stack.size() + kept.size() > 100000) throw std::length_error("too many boxes");
        Box box = std::move(stack.back());
        stack.pop_back();
        int status = og->contract(contractor, box.data(), scratch.data(), scratch.size());
        if (status < 0) throw std::invalid_argument(og->status_text(status));
        if (status == OGCORE_EMPTY) continue;
        size_t widest = 0;
        for (size_t i = 0; i < box.size(); i += 2) {
            if (box[i + 1] - box[i] > box[widest + 1] - box[widest]) widest = i;
        }
        if (box[widest + 1] - box[widest] <= precision) {
            kept.push_back(box);
        } else {
            Box other = box;
            box[widest + 1] = other[widest] = 0.5 * (box[widest] + box[widest + 1]);
            stack.push_back(other);
            stack.push_back(box);
        }
    }
    return kept;
}

PyObject *solutions(PyObject *, PyObject *arguments) {
    PyObject *object;
    const char *bounds;
    Py_ssize_t bytes;
    double precision;
    if (!PyArg_ParseTuple(arguments, "Oy#d", &object, &bounds, &bytes, &precision)) return nullptr;
    const ogcore_contractor *contractor = og->contractor(object);
    if (contractor == nullptr) return PyErr_Format(PyExc_TypeError, "expected a contractor of ogcore");
    try {
        Box domain(2 * og->contractor_variables(contractor)), all;
        if (size_t(bytes) != domain.size() * sizeof(double)) throw std::invalid_argument("the box has the wrong size");
        std::memcpy(domain.data(), bounds, bytes);
        for (const Box &box : search(contractor, domain, precision)) all.insert(all.end(), box.begin(), box.end());
        return PyBytes_FromStringAndSize(reinterpret_cast<const char *>(all.data()), all.size() * sizeof(double));
    } catch (const std::exception &error) {
        return PyErr_Format(PyExc_ValueError, "%s", error.what());
    }
}

PyMethodDef methods[] = {
    {"solutions", solutions, METH_VARARGS,
     "solutions(contractor, box.tobytes(), precision): the bytes of small boxes that cover every solution."},
    {nullptr, nullptr, 0, nullptr},
};
PyModuleDef definition = {PyModuleDef_HEAD_INIT, "prune_cpp", nullptr, -1, methods, nullptr, nullptr, nullptr, nullptr};

}  // namespace

PyMODINIT_FUNC PyInit_prune_cpp() {
    og = ogcore_import();
    return og == nullptr ? nullptr : PyModule_Create(&definition);
}
