"""Put this thread into the floating-point modes that a host process may have left it in."""

import ctypes
import ctypes.util
import platform
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import pytest

ROUNDINGS = ("nearest", "downward", "upward", "toward-zero")
HOSTILE_MODES = ("downward", "upward", "toward-zero", "flush", "downward+flush")
MODES = ("nearest", *HOSTILE_MODES)

_MACHINE = {"amd64": "x86_64", "arm64": "aarch64"}.get(platform.machine().lower(), platform.machine())

# The arguments of fesetround, in the order of ROUNDINGS.
_ROUNDING_CODES = {"x86_64": (0, 0x400, 0x800, 0xC00), "aarch64": (0, 0x800000, 0x400000, 0xC00000)}

# Where fenv_t keeps the control register, and its flush-to-zero and denormals-are-zero bits.
_FLUSH_BITS = {
    ("Linux", "x86_64"): (28, 0x8040),
    ("Linux", "aarch64"): (0, 1 << 24),
    ("Darwin", "x86_64"): (4, 0x8040),
    ("Darwin", "aarch64"): (8, 1 << 24),
}


def current_mode(one: float = 1.0, tiny: float = 2.0**-60, small: float = 2.0**-1022) -> str:
    """The mode as arithmetic shows it, named as in MODES. The operands are parameters so that Python cannot fold."""
    if one + tiny > one:
        rounding = "upward"
    elif -one - tiny < -one:
        rounding = "downward"
    else:
        rounding = "toward-zero" if one - tiny < one else "nearest"
    if small * 0.5 * 2.0 == small:
        return rounding
    return "flush" if rounding == "nearest" else f"{rounding}+flush"


@contextmanager
def host_mode(mode: str) -> Iterator[None]:
    """Run the block in `mode`, and fail if the block leaves it changed. Skip where it cannot be set."""
    setting = _windows_mode if platform.system() == "Windows" else _posix_mode
    rounding = "nearest" if mode == "flush" else mode.removesuffix("+flush")
    with setting(ROUNDINGS.index(rounding), mode.endswith("flush")):
        if current_mode() != mode:
            pytest.skip(f"this platform does not honour the mode {mode}")
        yield
        found = current_mode()
    assert found == mode, f"entered in the mode {mode}, left in {found}"


def bits(values: object) -> bytes:
    """The bytes of an Interval's bounds, or of any other run of floats."""
    return b"".join(struct.pack("<d", value) for value in values)


@contextmanager
def _posix_mode(rounding: int, flush: bool) -> Iterator[None]:
    if _MACHINE not in _ROUNDING_CODES:
        pytest.skip("the rounding mode cannot be set through ctypes on this platform")
    libm = _libm()
    saved = ctypes.create_string_buffer(256)
    libm.fegetenv(saved)
    try:
        libm.fesetround(_ROUNDING_CODES[_MACHINE][rounding])
        if flush:
            _flush_subnormals(libm)
        yield
    finally:
        libm.fesetenv(saved)


@contextmanager
def _windows_mode(rounding: int, flush: bool) -> Iterator[None]:
    """_controlfp has the same bits on every processor. Its roundings come in the order of ROUNDINGS."""
    control = ctypes.CDLL("ucrtbase")._controlfp
    fields = 0x300 | 0x3000000  # _MCW_RC and _MCW_DN
    saved = control(0, 0)
    try:
        control(0x100 * rounding | 0x1000000 * flush, fields)
        yield
    finally:
        control(saved, fields)


@cache
def _libm() -> ctypes.CDLL:
    return ctypes.CDLL(ctypes.util.find_library("m"))


def _flush_subnormals(libm: ctypes.CDLL) -> None:
    if (platform.system(), _MACHINE) not in _FLUSH_BITS:
        pytest.skip("flush-to-zero cannot be set through ctypes on this platform")
    offset, flags = _FLUSH_BITS[platform.system(), _MACHINE]
    environment = ctypes.create_string_buffer(256)
    libm.fegetenv(environment)
    struct.pack_into("I", environment, offset, struct.unpack_from("I", environment, offset)[0] | flags)
    libm.fesetenv(environment)
