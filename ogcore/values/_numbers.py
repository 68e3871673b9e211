"""Numbers and their text, enclosed by the nearest doubles on either side."""

import math
import numbers
import operator
import re
import sys
from decimal import Decimal
from fractions import Fraction
from types import FrameType
from typing import Any

import numpy as np

from ogcore.machine._rounding import default_mode

# A number with no rounding behind it. A float here may be infinite, but is never NaN.
Exact = int | float | Fraction | Decimal

_DECIMAL = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:e([+-]?)(\d+))?", re.ASCII)
_HEXADECIMAL = re.compile(r"([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?(?:p([+-]?)(\d+))?", re.ASCII)
_RATIO = re.compile(r"([+-]?\d{1,4000})\s*/\s*(\d{1,4000})", re.ASCII)
_INFINITY = re.compile(r"([+-]?)(?:inf|infinity|oo|∞)")
_AROUND = re.compile(r"±|\+/-")

COMPLEX = "a complex number is not supported: split the problem into real and imaginary parts"


def refuse_known(value: object) -> None:
    """For what is no real number: raise if it looks enough like one to deserve a reason."""
    if isinstance(value, complex | np.complexfloating) or (isinstance(value, np.ndarray) and value.dtype.kind == "c"):
        raise TypeError(COMPLEX)
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        raise ValueError("a masked value is no number: fill the masked array, or leave those elements out")
    if isinstance(value, np.ndarray) and _has_units(value):
        raise TypeError("an array with units is not one of plain numbers: pass its magnitudes")


def _has_units(array: object) -> bool:
    return hasattr(array, "unit") or hasattr(array, "units")


def is_number(value: object) -> bool:
    """Whether `value` is a real number whose exact value can be read."""
    if isinstance(value, np.ndarray):
        return value.ndim == 0 and value.dtype.kind in "biuf" and not hasattr(value, "mask") and not _has_units(value)
    if isinstance(value, np.timedelta64):  # NumPy counts it among the integers
        return False
    if isinstance(value, numbers.Rational | Decimal | np.bool_):
        return True
    return isinstance(value, numbers.Real) and hasattr(value, "as_integer_ratio")


def quoted(value: object) -> str:
    """A value for a message: short, and with control characters escaped."""
    try:
        with default_mode():
            text = repr(value.item() if isinstance(value, np.generic) else value)
    except ValueError:  # Python refuses to print very long integers
        return "a very long number"
    return text if len(text) <= 60 else f"{text[:40]}...{text[-15:]}"


def read_bound(text: str) -> tuple[float, float]:
    """The doubles just below and above a number in text, equal if it is a double. Any exponent is cheap."""
    with default_mode():
        return _neighbours(_read(text))


def enclose_bounds(lo: object, hi: object) -> tuple[float, float]:
    """`lo` rounded down and `hi` rounded up. Each is a number or its text, and together they must be an interval."""
    with default_mode():
        exact_lo = exact_value(lo)
        exact_hi = exact_lo if hi is lo else exact_value(hi)
        if isinstance(exact_lo, float) and exact_lo == math.inf:
            raise ValueError("the lower bound is inf, but an interval holds only real numbers")
        if isinstance(exact_hi, float) and exact_hi == -math.inf:
            raise ValueError("the upper bound is -inf, but an interval holds only real numbers")
        if hi is lo:
            return _neighbours(exact_lo)
        if _is_less(exact_hi, exact_lo):
            raise ValueError(f"the lower bound {quoted(lo)} is above the upper bound {quoted(hi)}")
        return _neighbours(exact_lo)[0], _neighbours(exact_hi)[1]


def read_interval(text: str) -> tuple[float, float]:
    """The bounds of "0.1", "[0.1]", "[0.1, 0.2]", "100 ± 1" or "[entire]", and two NaN for "[empty]"."""
    ends = ends_in(text)
    return (math.nan, math.nan) if ends is None else enclose_bounds(*ends)


def ends_in(text: str) -> tuple[Exact | str, Exact | str] | None:
    """The same bounds before they are rounded, each a number or its text. None for "[empty]"."""
    stripped = text.strip()
    if len(parts := _AROUND.split(stripped)) == 2:
        return _around(*parts)
    if not stripped.startswith("["):
        return stripped, stripped
    if not stripped.endswith("]") or stripped.count(",") > 1:
        raise ValueError(f"cannot read {quoted(text)} as an interval such as '[0.1, 0.2]'")
    ends = [end.strip() for end in stripped[1:-1].split(",")]
    if len(ends) == 1 and ends[0].lower() == "empty":
        return None
    if len(ends) == 1 and ends[0].lower() == "entire":
        return -math.inf, math.inf
    return ends[0], ends[-1]


def _around(*texts: str) -> tuple[Fraction, Fraction]:
    values = [_read(text) for text in texts]
    if any(isinstance(x, float) or (isinstance(x, Decimal) and x and abs(x.adjusted()) > 5000) for x in values):
        raise ValueError("a centre and a radius must be finite, with exponents of at most 5000")
    centre, radius = (Fraction(x or 0) for x in values)
    if radius < 0:
        raise ValueError(f"the radius {quoted(texts[1].strip())} is negative")
    return centre - radius, centre + radius


def parity(number: object) -> int | None:
    """0 for an even integer, 1 for an odd one, None for any other number."""
    with default_mode():
        value = exact_value(number)
        if isinstance(value, Decimal):  # by its digits, since 1e999999999 is too long to write out
            _, digits, exponent = value.as_tuple()
            if int(exponent) > 0:
                return 0
            units = max(len(digits) + int(exponent), 0)
            return None if any(digits[units:]) else digits[units - 1] % 2 if units else 0
        if isinstance(value, float) and math.isinf(value):
            return None
        numerator, denominator = value.as_integer_ratio()
        return numerator % 2 if denominator == 1 else None


def unrounded_base(base: float, depth: int = 1) -> float | Fraction:
    """The base as the user wrote it, for a reflected power whose caller is `depth` Python frames above this one.

    In Python 3.11 and early 3.12, `Fraction ** x` computes `float(fraction) ** x` and never offers x the fraction.
    """
    frame: FrameType | None = sys._getframe()
    for _ in range(depth):
        frame = frame and frame.f_back
    if frame is not None and frame.f_code is Fraction.__pow__.__code__:
        return Fraction(frame.f_locals[frame.f_code.co_varnames[0]])
    return base


def exact_value(value: Any) -> Exact:
    """Of a number or its text. The caller must be in the default mode."""
    if isinstance(value, str):
        return _read(value)
    if not is_number(value):
        refuse_known(value)
        raise TypeError(f"a bound must be a real number or its text, not {type(value).__name__}")
    if isinstance(value, np.ndarray):
        value = value[()]
    if isinstance(value, np.bool_):
        return int(value)
    if isinstance(value, numbers.Integral):
        return operator.index(value)
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if value.is_nan() if isinstance(value, Decimal) else value != value:
        raise ValueError("a bound is NaN")
    if isinstance(value, Decimal):
        return value if value.is_finite() else float(value)
    if isinstance(value, float) or value in (math.inf, -math.inf):
        return float(value)
    numerator, denominator = value.as_integer_ratio()
    return Fraction(int(numerator), int(denominator))


def _read(text: str) -> Exact:
    plain = text.strip().lower().replace("\N{MINUS SIGN}", "-")
    if match := _DECIMAL.fullmatch(plain):
        return Decimal(f"{match[1]}e{_exponent(match[2], match[3], len(plain))}")
    if match := _INFINITY.fullmatch(plain):
        return -math.inf if match[1] == "-" else math.inf
    if match := _HEXADECIMAL.fullmatch(plain):
        fraction = match[3] or ""
        reach = 4 * len(plain) + 1100  # a larger exponent is out of the doubles' range, whatever the digits
        exponent = max(-reach, min(reach, _exponent(match[4], match[5], len(plain))))
        return int(match[1] + match[2] + fraction, 16) * Fraction(2) ** (exponent - 4 * len(fraction))
    if (match := _RATIO.fullmatch(plain)) and int(match[2]):
        return Fraction(int(match[1]), int(match[2]))
    if plain.lstrip("+-") == "nan":
        raise ValueError("a bound is NaN")
    raise ValueError(f"cannot read {quoted(text)} as a number")


def _exponent(sign: str | None, digits: str | None, length: int) -> int:
    """The exponent as written, or one that Decimal can hold and that is out of the doubles' range on the same side."""
    digits = (digits or "").lstrip("0") or "0"
    size = int(digits) if len(digits) <= 15 else 10**15 + length
    return -size if sign == "-" else size


def _is_less(a: Exact, b: Exact) -> bool:
    # Python compares all these types exactly, but the caller's context may forbid a float to meet a Decimal.
    if isinstance(a, Decimal) and isinstance(b, float):
        return a < Decimal.from_float(b)
    if isinstance(b, Decimal) and isinstance(a, float):
        return Decimal.from_float(a) < b
    return a < b


def _neighbours(value: Exact) -> tuple[float, float]:
    try:
        near = float(value)  # correctly rounded, so one step reaches the other side
    except OverflowError:
        near = sys.float_info.max if value > 0 else -sys.float_info.max
    if _is_less(value, near):
        return math.nextafter(near, -math.inf), near
    if _is_less(near, value):
        return near, math.nextafter(near, math.inf)
    return near, near
