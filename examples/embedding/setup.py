"""Builds the Cython and C++ examples beside an installed ogcore: python setup.py build_ext --inplace

They need no floating-point flags, since all rounded arithmetic stays inside ogcore.
"""

from Cython.Build import cythonize
from setuptools import Extension, setup

import ogcore

include = [ogcore.get_include()]

setup(
    name="ogcore-embedding-examples",
    py_modules=["prune_numba"],
    ext_modules=[
        *cythonize(Extension("prune_cython", ["prune_cython.pyx"], include_dirs=include), language_level=3),
        Extension("prune_cpp", ["prune_cpp.cpp"], include_dirs=include, language="c++"),
    ],
)
