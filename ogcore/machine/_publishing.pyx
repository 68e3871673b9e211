"""Classes and functions under their public names, so that pickles and messages do not depend on the layout."""

from cpython.object cimport Py_TPFLAGS_HEAPTYPE, PyTypeObject

cdef list names = []  # a type keeps only a pointer to its name


def publish(public):
    """Make the `__module__` of a class or a function "ogcore". A static type reads that from its name."""
    cdef bytes name
    if isinstance(public, type) and not (<PyTypeObject*>public).tp_flags & Py_TPFLAGS_HEAPTYPE:
        name = f"ogcore.{public.__name__}".encode()
        names.append(name)
        (<PyTypeObject*>public).tp_name = name
    elif callable(public):
        public.__module__ = "ogcore"
