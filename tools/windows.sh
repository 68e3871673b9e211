#!/usr/bin/env bash
# Cross-compile ogcore for 64-bit Windows with MinGW, and run its numerical tests under Wine.
#
#     bash tools/windows.sh [arguments for pytest]
#
# It needs Debian's g++-mingw-w64-x86-64 and wine, micromamba, and a `python` with setuptools, Cython and ogcore itself.
# conda-forge's Python for Windows and the wheels for the tests are unpacked into build/windows. Nothing is installed.
# The kernels are the portable ones, as under MSVC, which is not the compiler here.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$PWD/build/windows
root=$work/python
version=3.12

[ -e "$root/python.exe" ] || micromamba create -qy -p "$root" --platform win-64 -c conda-forge "python=$version"
rm -f "$root/DLLs/_wmi.pyd"  # it aborts under Wine 8, and Python does without
wheels=(python -m pip install -q --only-binary :all: --python-version "$version" --platform win_amd64 --no-compile)
[ -e "$work/site" ] || "${wheels[@]}" --target "$work/site" "numpy==1.26.*" scipy tqdm gmpy2 pytest colorama hypothesis
[ -e "$work/for-build" ] || "${wheels[@]}" --target "$work/for-build" "numpy>=2"  # for its headers

export WINEPREFIX=$work/wine WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml=" WINEPATH="Z:$root/Library/bin"
# Python does not start under Wine unless its three standard streams are pipes or a terminal.
emulated() { true | PYTHONPATH="Z:$work/lib;Z:$work/site" wine "$root/python.exe" -P "$@" 2>&1 | tr -d '\r'; }
emulated -c 'import sys, numpy; print(sys.version, numpy.__version__)'

mingw=x86_64-w64-mingw32
link="-shared -static-libgcc -static-libstdc++ $root/python${version/./}.dll"
flags="-fwrapv -DNDEBUG -DMS_WIN64= -I$root/include -I$work/for-build/numpy/_core/include"
OGCORE_PORTABLE=1 _PYTHON_HOST_PLATFORM=mingw-x86_64 SETUPTOOLS_EXT_SUFFIX=.pyd CC=$mingw-gcc CXX=$mingw-g++ \
    LDSHARED="$mingw-gcc $link" LDCXXSHARED="$mingw-g++ $link" CFLAGS=$flags CXXFLAGS=$flags \
    python setup.py -q build --build-base "$work" --build-lib "$work/lib"

echo "== Every method gives the same bits as on this machine"
here=$(python -P tests/support/digest.py)
there=$(emulated tests/support/digest.py)
diff <(echo "$here") <(echo "$there")

echo "== The numerical tests"
[ $# -gt 0 ] || set -- -m "not slow" tests/{values,operations,enclosure,machine} tests/test_grouping.py tests/search/test_cases.py
emulated -m pytest -q -p no:cacheprovider "$@"
