"""Bounds as decimal text, rounded outward."""

import math
import re
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from ogcore.machine._rounding import default_mode

_SPEC = re.compile(
    r"(?P<layout>(?:.?[<>^])?)(?P<sign>[-+ ]?)(?P<width>(?:[1-9]\d*)?)(?:\.(?P<precision>\d+))?(?P<kind>[eEfFgG]?)",
    re.ASCII | re.DOTALL,
)


def interval_repr(lo: float, hi: float) -> str:
    """Python source that gives back the same bits."""
    with default_mode():
        if math.isnan(lo):
            return "Interval.empty()"
        if math.isinf(lo) and math.isinf(hi):
            return "Interval.entire()"
        first, second = (f"float('{bound}')" if math.isinf(bound) else repr(bound) for bound in (lo, hi))
        return f"Interval({first}, {second})"


def interval_text(lo: float, hi: float, spec: str = "") -> str:
    """ "[lo, hi]" or "[empty]". Sign, precision and type in `spec` go to each bound, and the width to the whole."""
    match = _SPEC.fullmatch(spec)
    if match is None:
        raise ValueError(f"cannot format an Interval with {spec!r}: use [[fill]align][sign][width][.precision][e|f|g]")
    if math.isnan(lo):
        return format("[empty]", match["layout"] + match["width"])
    precision = int(match["precision"]) if match["precision"] else None
    ends = [bound_text(bound, up, precision, match["kind"].lower()) for bound, up in ((lo, False), (hi, True))]
    text = ", ".join(end if end.startswith("-") else match["sign"].strip("-") + end for end in ends)
    return format(f"[{text.upper() if match['kind'].isupper() else text}]", match["layout"] + match["width"])


def bound_text(bound: float, upward: bool, precision: int | None = None, kind: str = "") -> str:
    """A decimal at or beyond `bound`, as for a float's e, f or g. By default, the shortest that float() maps back."""
    with default_mode():
        if not math.isfinite(bound):
            return str(bound)
        exact = Decimal.from_float(bound + 0.0)
        if precision is None and not kind:
            # No decimal shorter than repr's maps back, and 18 digits always do.
            shortest = len(repr(abs(bound)).partition("e")[0].replace(".", "").strip("0")) or 1
            candidates = (_context(digits, upward).normalize(exact) for digits in range(shortest, 19))
            return _general(next(rounded for rounded in candidates if float(rounded) == bound), 16)
    precision = 6 if precision is None else precision
    if kind == "f":
        rounded = _context(MAX_PREC, upward).quantize(exact, Decimal(f"1e-{precision}"))
        return f"{rounded if rounded else rounded.copy_abs():f}"
    if kind == "e":
        return _scientific(_context(precision + 1, upward).normalize(exact), precision + 1)
    return _general(_context(precision or 1, upward).normalize(exact), precision or 1)


def _context(digits: int, upward: bool) -> Context:
    """Every field is given, since the caller may have changed the defaults."""
    return Context(digits, ROUND_CEILING if upward else ROUND_FLOOR, MIN_EMIN, MAX_EMAX, 1, 0, [], [])


def _general(number: Decimal, exponent_limit: int) -> str:
    return f"{number:f}" if -4 <= number.adjusted() < exponent_limit else _scientific(number, 1)


def _scientific(number: Decimal, least_digits: int) -> str:
    negative, digits, _ = number.as_tuple()
    text = "".join(map(str, digits)).ljust(least_digits, "0")
    return f"{'-' * negative}{text[0]}{'.' * (len(text) > 1)}{text[1:]}e{number.adjusted():+03d}"
