#!/usr/bin/env bash
# Cross-compile ogcore for aarch64, and run its numerical tests under qemu-user.
#
#     bash tools/aarch64.sh [arguments for pytest]
#
# It needs Debian with g++-aarch64-linux-gnu and qemu-user, and a `python` with setuptools, Cython and ogcore itself.
# Debian's arm64 Python and the wheels for the tests are unpacked into build/aarch64. Nothing is installed.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$PWD/build/aarch64
root=$work/root

if [ ! -e "$root/usr/bin/python3" ]; then
    mkdir -p "$work"/apt/{lists,archives}/partial "$root"
    touch "$work/apt/status"
    apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Debug::NoLocking=1
         -o Dir::State="$work/apt" -o Dir::State::status="$work/apt/status" -o Dir::Cache="$work/apt"
         -o APT::Sandbox::User="$(id -un)")
    "${apt[@]}" update
    "${apt[@]}" install -y --download-only --no-install-recommends python3 libpython3-dev libstdc++6
    for package in "$work"/apt/archives/*.deb; do dpkg-deb -x "$package" "$root"; done
    [ -e "$root/lib" ] || ln -s usr/lib "$root/lib"
fi
emulated=(qemu-aarch64 -L "$root" -E PYTHONPATH="$work/lib:$work/site" "$root/usr/bin/python3" -P)
version=$("${emulated[@]}" -c 'import sys; print(*sys.version_info[:2], sep=".")')

[ -e "$work/site" ] || python -m pip install -q --target "$work/site" --only-binary :all: --python-version "$version" \
    --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 numpy tqdm scipy gmpy2 pytest hypothesis

_PYTHON_HOST_PLATFORM=linux-aarch64 SETUPTOOLS_EXT_SUFFIX=.so \
    CC=aarch64-linux-gnu-gcc CXX=aarch64-linux-gnu-g++ LDSHARED="aarch64-linux-gnu-gcc -shared" \
    CFLAGS="-fwrapv -DNDEBUG -I$root/usr/include/python$version -idirafter $root/usr/include" \
    python setup.py -q build --build-base "$work" --build-lib "$work/lib"

echo "== Every method gives the same bits as on this machine"
here=$(python -P tests/support/digest.py)
there=$("${emulated[@]}" tests/support/digest.py)
diff <(echo "$here") <(echo "$there")

echo "== The numerical tests. Those that start another process cannot run here."
[ $# -gt 0 ] || set -- -m "not slow" -k "not kernels_for_any_processor" tests/{values,operations,enclosure} \
    tests/test_{grouping,capi}.py tests/search/{test_cases,minimum/test_planted_minima}.py
"${emulated[@]}" -m pytest -q -p no:cacheprovider "$@"
