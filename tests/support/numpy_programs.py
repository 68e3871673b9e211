"""Random NumPy functions from all that the manual lists as traceable, compared with what NumPy itself gives.

A function is a few statements on earlier values, of which it returns all, so that a write through a view shows too.
In a template, a, b and c are any earlier values, v and w vectors, A and B matrices, Q a square one, s and t single
values, m and n masks, k an integer array, and i an axis. A statement is kept if it runs on floats at one point.
"""

import random
import re
import warnings
from collections import Counter

import numpy as np
import scipy.linalg
import scipy.sparse
import scipy.special
import scipy.stats

import ogcore as og
from ogcore.model._unknowns import Unknowns

COUNT = 4
UNARY = (
    "negative positive absolute fabs square reciprocal sqrt cbrt exp exp2 expm1 log log2 log10 log1p sin cos tan real "
    "arcsin arccos arctan sinh cosh tanh arcsinh arccosh arctanh radians degrees sign floor ceil trunc sinc conjugate"
)
BINARY = (
    "add subtract multiply divide power float_power maximum minimum fmax fmin hypot arctan2 logaddexp heaviside "
    "copysign floor_divide remainder fmod less less_equal greater greater_equal equal not_equal logical_and logical_or "
    "logical_xor"
)
SPECIAL = "erf erfc ndtr gamma gammaln expit logit log_expit exp10 exprel softmax softplus logsumexp"
REDUCTIONS = "sum prod mean average var std min max ptp median sort cumsum cumprod any all count_nonzero"
FOLDED = "add multiply maximum minimum hypot logaddexp subtract logical_or logical_xor"
CONSTANTS = [
    "0",
    "1",
    "2",
    "3",
    "-1",
    "-2",
    "0.5",
    "-1.5",
    "2.0",
    "0.0",
    "-0.0",
    "True",
    "np.float32(0.25)",
    "np.int64(2)",
    "V",
    "N",
    "MASK",
]

KINDS = {
    "elementwise": [f"np.{name}($a)" for name in UNARY.split()] + ["-$a", "abs($a)"],
    "pairs": [f"np.{name}({pair})" for name in BINARY.split() for pair in ("$a, $b", "$a, $z", "$z, $a")],
    "operators": [
        pair.format(op) for op in ["+", "-", "*", "/", "**", "%", "//"] for pair in ("$a {} $b", "$a {} $z", "$z {} $a")
    ],
    "special": [f"special.{name}($a)" for name in SPECIAL.split() if hasattr(scipy.special, name)]
    + ["special.entr(abs($a))"]  # below 0 it is -inf, and raises no flag
    + ["special.xlogy($a, $b)", "special.xlog1py($a, $b)"]
    + ["norm.cdf($a)", "norm.sf($a, 1, 2)", "norm.pdf($z, $a)"],
    "masks": """
        $a > $z; $a <= $b; $a < 0; $a >= 0.5; $a == $z; $a != $b; $m & $n; $m | $n; $m ^ $n; ~$m; $m * $n; $m + $n
        $m * $a; $m * $z; $m + $z; $z - $m; $m == $n; np.logical_not($a); $m.astype(float); $m.astype(int); $m @ $n
        $m.astype(np.uint8); $m.astype(np.int8); $k.astype(float); $k.astype(bool); np.diff($m); $m.sum(); $m.any()
        np.where($m, 2, 3); np.where($m, -1, 0); np.where($m, $n, $m); np.array($m, dtype=float); $k * $k; $k - 1
        np.dot($m, $n); np.convolve($m, $n); np.einsum("...i,...i", $m, $n); np.outer($m, $n); np.isclose($a, $b, 0.5)
        $a ** $k; (-2.0) ** np.floor($a); np.cumsum($m); np.zeros_like($m); np.ones_like($k); np.diff($m, 2)
    """,
    "reductions": [f"np.{name}($a{axis})" for name in REDUCTIONS.split() for axis in ("", ", axis=$i")]
    + [
        f"$a.{name}()"
        for name in ["sum", "prod", "mean", "var", "std", "min", "max", "cumsum", "cumprod", "any", "all"]
    ]
    + [f"np.{name}.{how}($a, axis=$i)" for name in FOLDED.split() for how in ("reduce", "accumulate")]
    + ["np.sum($a, $i, keepdims=True)", "np.sum($a, where=$m)", "np.average($a, weights=$b)", "sum($v)"],
    "views": """
        $a[::-1]; $a[1:]; $a[:-1]; $a[::2]; $a[0]; $a[-1]; $a[..., 1]; $a[None]; $a[..., None]; $a.T; $a.reshape(2, -1)
        $a.reshape(-1, 2, order="F"); $a.reshape(-1); $a.ravel(); $a.ravel("K"); $a.ravel("F"); $a.flatten("A")
        np.flip($a); np.transpose($a); np.squeeze($a); np.atleast_1d($a); np.atleast_2d($a); np.asarray($a)
        np.asarray($a, dtype=float); np.ascontiguousarray($a); np.swapaxes($A, 0, 1); np.split($a, 2)[1]; $A.T; $A.T
        np.reshape($a, -1); np.ravel($a); $a.astype(float, copy=False); np.expand_dims($a, 0)
    """,
    "shapes": """
        $a.copy(); np.copy($a); np.array($a); np.array([$a, $b]); np.array([$s, $z, $t]); np.array([[$s, 1], [0, $t]])
        np.array([$s, $t], dtype=float); np.concatenate([$a, $b]); np.concatenate([$a, $z]); np.stack([$a, $b], $i)
        np.hstack([$a, $z]); np.vstack([$a, $b]); np.column_stack([$v, $w]); np.r_[$v, $z]; np.r_[$v, $w]
        np.roll($a, 1); np.roll($a, -1, $i); np.pad($a, 1); np.pad($a, 1, "edge"); np.pad($v, 1, constant_values=0.5)
        np.tile($a, 2); np.repeat($a, 2, $i); np.diag($a); np.tril($A); np.triu($A, 1); np.append($a, $z)
        np.append($a, $b); np.insert($v, 1, $s); np.insert($v, 1, $z); np.delete($a, 0, $i); np.take($a, [1, 0])
        $a[[1, 0, 1]]; $v[MASK]; np.zeros_like($a); np.ones_like($a); np.full_like($a, $z); np.full_like($a, $s)
        np.full(3, $s); np.broadcast_to($a, (2, 4)).copy(); np.rot90($A); np.resize($a, 3); np.block([$v, $w])
    """,
    "products": """
        $a @ $b; $a @ $z; SQUARE @ $a; $a @ WIDE; np.dot($a, $b); $a.dot($b); np.dot(WIDE, $a); np.inner($a, $b)
        np.vdot($a, $b); np.outer($a, $b); np.cross($v[:3], $w[:3]); np.kron($v[:2], $a); np.einsum("ij,j", $A, $v)
        np.einsum("i,i", $v, $w); np.einsum("ij->ji", $A); np.einsum("ij->i", $A); np.tensordot($a, $b, 1); np.trace($A)
        np.convolve($v, $w); np.convolve($v, N, "same"); SPARSE @ $a; $v @ SPARSE; np.subtract.outer($v, $w)
        np.linalg.matrix_power($Q, 2); np.dot([$s, $t], [1, 2]); np.correlate($v, $w); np.multiply.outer($v, N)
    """,
    "linalg": """
        np.linalg.norm($a); np.linalg.norm($a, 1); np.linalg.norm($a, np.inf); np.linalg.norm($v, 3); np.linalg.det($Q)
        np.linalg.norm($a, axis=$i); np.linalg.norm($A, 1, (1, 0)); np.linalg.solve(SQUARE, $a); scipy.linalg.norm($v)
        np.linalg.solve($Q + 9 * np.eye(len($Q)), $a); np.linalg.inv($Q + 9 * np.eye(len($Q))); np.linalg.norm([$s, $t])
        np.linalg.vector_norm($a, ord=1); np.linalg.vector_norm($A, ord=np.inf, axis=(0, 1), keepdims=True)
        np.asarray(np.clip(MATRIX + $Q, 0, 4) * MATRIX); np.asarray(np.sum(MATRIX - $Q, axis=0) * MATRIX)
        np.asarray(np.linalg.inv(9 * MATRIX + np.sin(1.0 * $Q)) * MATRIX); np.asarray(MATRIX * $A)
    """,
    "choices": """
        np.where($m, $a, $b); np.where($m, $a, $z); np.where($m, $z, $z); np.where($a, $b, $z); np.where(MASK, $a, $b)
        np.select([$m, $n], [$a, $b], $z); np.select([$m], [$z]); np.clip($a, -0.5, 1); np.clip($a, 0, 1); $a.clip($b)
        np.clip($a, $b, $c); np.clip($a, None, $z); np.piecewise($a, [$m], [np.sin, $z]); np.piecewise($a, [$m], [$s])
        np.piecewise($a, [$a < 0, $a > 1], [lambda u: -u, lambda u: u * u + $s, 1.5])
    """,
    "others": """
        np.polyval([2, 0, -1], $a); np.polyval($v, $z); np.polyval($v, $a); np.polynomial.Chebyshev([1, 2, 3])($a)
        np.polynomial.polynomial.polyval($a, [1, 2, 3]); np.interp($a, [-1, 0, 0.5, 1], V); np.diff($a, axis=$i)
        np.interp($a, [-1, 0, 1, 2], $v, left=$z); np.diff($a, 2); np.diff($a, prepend=$z); np.gradient($v, 0.5)
        np.gradient($v, edge_order=2); trapezoid($a); trapezoid($v, $w); np.linspace($s, $t, 3); FUNCTION($s, $t)
        np.vectorize(lambda u: u * u + 0.5)($a); np.array([u * $s for u in $v]); np.linspace($v, 2, 2, endpoint=False)
    """,
    "updates": """
        !$a += $b; !$a -= $z; !$a *= $b; !$a /= $z; !$a **= 2; !$m &= $n; !$m |= $n; !$m *= $n; !$k += $m; !$a += $m
        !$a[0] = $s; !$a[-1] = $z; !$a[...] = $b; !$a[1:] = $b[:-1]; !$a[1:] += $a[:-1]; !$a[[1, 0]] = $b[:2]
        !$a[$m] = $z; !$a[$a < 0] = $s; !$v[MASK] = $z; !$a[0] += $s; !$a[0], $a[1] = $a[1], $a[0]
        !np.add.at($a, [1, 1], $b[:2]); !np.add.at($v, [1, 2], $v[:2]); !np.multiply.at($a, [0], $z); !$a.fill($s)
        !np.maximum.at($v, [1, 1], $w[:2]); !np.add($a, $b, out=$c); !np.sin(1.0 * $a, out=$b)
        !np.multiply($a, $z, out=$b, where=$m); !np.cumsum($v, out=$w); !np.clip($a, 0, 1, out=$b); !$a.sort()
        !np.copyto($a, $b); !np.put($a, [0], $s); !np.fill_diagonal($A, $z); !np.matmul($Q, $a, out=$b); !$k[0] = $s
        !np.sum($A, axis=0, out=$v); !$m[0] = $s; !$k[...] = $a; !$A[:, 0] = $A[:, 1]; !$A += $A.T
        !$v[[0, 0]] += $w[:2]; !np.greater($a, 0, out=$b)
    """,
}
TEMPLATES = [
    listed if isinstance(listed, list) else [text.strip() for text in re.split("[;\n]", listed) if text.strip()]
    for kind, listed in KINDS.items()
    for _ in range(3 if kind in ("masks", "updates") else 2 if kind == "views" else 1)
]
SQUARE = np.array([[4.0, 1, 0, 0], [1, 3, -1, 0], [0, -1, 5, 0.1], [0.3, 0, 2, 6]])
_FUNCTION = og.Function("p^2 - p*q")
NAMES = {
    "np": np,
    "scipy": scipy,
    "special": scipy.special,
    "norm": scipy.stats.norm,
    "trapezoid": getattr(np, "trapezoid", None) or np.trapz,
    "V": np.array([0.5, -1, 0, 2]),
    "N": np.array([1, -2, 0, 3]),
    "MASK": np.array([True, False, True, True]),
    "SQUARE": SQUARE,
    "WIDE": SQUARE[:2],
    "SPARSE": scipy.sparse.csr_array(SQUARE),
    "MATRIX": np.array([[1.0, 2], [-3, 1]]).view(np.matrix),
    "FUNCTION": lambda p, q: np.positive(getattr(value := _FUNCTION(1.0 * p, 1.0 * q), "mid", value)),
}
FITS = {
    **dict.fromkeys("abc", lambda value: True),
    **dict.fromkeys("vw", lambda value: value.ndim == 1),
    **dict.fromkeys("AB", lambda value: value.ndim == 2),
    **dict.fromkeys("st", lambda value: value.ndim == 0),
    **dict.fromkeys("mn", lambda value: value.dtype == bool),
    "Q": lambda value: value.ndim == 2 and value.shape[0] == value.shape[1],
    "k": lambda value: value.dtype.kind in "iu" and value.ndim > 0,
}
STARTS = ["x[0]", "x[2] - x[1]", "x > 0", "x.reshape(2, 2)", "x * x[::-1] - 0.5", "np.where(x < 0.5, 2, -1)"]


def draw(seed):
    """The text of a function of COUNT unknowns."""
    rng = random.Random(seed)
    point = np.array([rng.uniform(-2, 2) for _ in range(COUNT)])
    lines = [f"y{i} = {start}" for i, start in enumerate(rng.sample(STARTS, 4))]
    values, wanted = _values(lines, point), rng.randint(7, 11)
    while len(lines) < wanted:
        template = rng.choice(rng.choice(TEMPLATES))
        if (line := _filled(template, values, rng)) and (found := _values([*lines, line], point)):
            lines, values = [*lines, line], found
    body = "".join(f"    {line}\n" for line in lines)
    return f"def function(x):\n{body}    return [np.multiply(y, 1.0, dtype=float) for y in ({', '.join(values)})]\n"


def _filled(template, values, rng):
    chosen = {"i": rng.choice(["0", "-1"])}
    for letter in sorted(set(re.findall(r"\$([^iz])", template))):
        fitting = [name for name, value in values.items() if FITS[letter](value)]
        if not fitting:
            return None
        chosen[letter] = fitting[-1] if rng.random() < 0.4 else rng.choice(fitting)
    text = re.sub(r"\$(.)", lambda match: chosen.get(match[1]) or f"({rng.choice(CONSTANTS)})", template)
    return text[1:] if text[0] == "!" else f"y{len(values) - 1} = {text}"


def _values(lines, point):
    """By name. None if the statements fail, or give what is too large, too coarse or no real number."""
    names = {**NAMES, "x": point.copy()}
    if not _runs(lambda: exec("\n".join(lines), names)):
        return None
    values = {name: np.asarray(value) for name, value in names.items() if re.fullmatch(r"x|y\d+", name)}
    are_fit = all(
        value.dtype.kind in "biuf" and 0 < value.size <= 16 and value.ndim < 4 and (abs(1.0 * value) < 1e3).all()
        for value in values.values()
    )
    return values if are_fit and all(value.dtype != np.float16 for value in values.values()) else None


def _runs(call):
    """Whether it runs with no overflow, pole or NaN on the way."""
    with warnings.catch_warnings(action="error"), np.errstate(all="raise", under="ignore"):
        try:
            with scipy.special.errstate(domain="raise", singular="raise"):
                call()
        except Exception:
            return False
    return True


def compare(seed, counts: Counter):
    """Raises AssertionError if the trace differs from NumPy, or if the comparison with floats thinks so."""
    text = draw(seed)
    names = dict(NAMES)
    exec(text, names)
    function = names["function"]
    unknowns = Unknowns([(-2, 2)] * COUNT, is_final=seed % 2)  # it compares nothing until it is asked to
    try:
        traced = og.VectorFunction(unknowns.expressions(function), unknowns.names)
    except Exception as error:
        assert isinstance(error, TypeError | ValueError | AttributeError), f"seed {seed}: {error!r}\n{text}"
        counts["refused: " + str(error).splitlines()[-1][:70]] += 1
        return
    counts["traced"] += 1
    for point in np.random.default_rng(seed).uniform(-2, 2, (4, COUNT)):
        if (expected := _numbers(function, point)) is None or not (abs(expected) < 1e6).all():
            continue
        found = traced.enclose(point, "natural")
        assert found.shape == expected.shape, f"seed {seed}:\n{text}"
        rounding = _rounding(text, point)
        error = max(1e-9, 30 * rounding) * (1 + abs(expected).max())
        is_right = (found.lo - error <= expected) & (expected <= found.hi + error)
        if not is_right.all() and not _is_at_a_jump(function, point, expected, error, max(1e-13, 30 * rounding)):
            wrong = np.flatnonzero(~is_right)
            raise AssertionError(f"seed {seed}, at {point!r}, {wrong}: {expected[wrong]}, {found[wrong]}\n{text}")
        counts["values"] += len(expected)
        counts["values that agree sharply"] += int((is_right & (found.hi - found.lo <= error)).sum())
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            unknowns.compared()
        except ValueError as error:
            point = np.array(re.findall(r"x\[\d\] = ([^ ,]+)", str(error)), float)
            is_true = "undefined" in str(error) and _numbers(function, point) is None
            assert is_true, f"seed {seed}: {error}\n{text}"
            counts["rightly stopped, for dropping a NaN or an infinity"] += 1
    counts["warned of a NaN"] += any("NaN" in str(warning.message) for warning in caught)


def _numbers(function, point):
    """What it returns, flat. None unless all is finite, on the way too."""
    parts = []
    if not _runs(lambda: parts.extend(function(point.copy()))):
        return None
    flat = np.concatenate([np.ravel(part) for part in parts])
    return flat if np.isfinite(flat).all() else None


def _rounding(text, point):
    """NumPy makes floats of 32 bits from masks and narrow integers."""
    names = {**NAMES, "x": point.copy()}
    with np.errstate(all="ignore"):
        exec("\n".join(line.strip() for line in text.splitlines()[1:-1]), names)
    dtypes = [np.asarray(value).dtype for name, value in names.items() if re.fullmatch(r"y\d+", name)]
    return max(float(np.finfo(dtype).eps) for dtype in dtypes if dtype.kind == "f")


def _is_at_a_jump(function, point, expected, error, reach):
    """Whether the floats themselves change that much within a few roundings of the point."""
    nearby = (
        _numbers(function, point + nudge) for nudge in np.random.default_rng(0).uniform(-reach, reach, (32, COUNT))
    )
    return any(found is None or (abs(found - expected) > error).any() for found in nearby)
