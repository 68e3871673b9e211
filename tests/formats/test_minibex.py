"""Each construct of Minibex, by the values that it gives."""

import json
import math
import warnings
from fractions import Fraction

import gmpy2
import pytest

import ogcore as og
from ogcore.expression._expr import ONE_ARGUMENT
from support.reading import exact_value, read_text, residuals
from support.shared import shared_path

pytestmark = pytest.mark.filterwarnings("error")

HEAD = "constants n = 3; c[2] = (10; 20); M[2][3] = ((1,2,3);(4,5,6)); variables x, y, v[3], A[2][2];"
POINT = (2, 3, 5, 7, 11, 13, 17, 19, 23)
INF = math.inf


@pytest.mark.parametrize(
    ("items", "expected"),
    [
        ("", []),
        ("x + y*2 - 1 = x/4;", [6.5]),
        ("-x^2 = 0; -x*y + +y = - -1; x - y - 1 = 0; 12/x/y = 0", [-4, -4, -2, 2]),
        ("x*-y*2 = 0; x^-2 + y = 0; 6/-y^2 = 0; x^(-2)*y = 0", [-12, 3.25, Fraction(-2, 3), 0.75]),
        ("(-x)^3 = 0; pow(-x, 2.0) = 0; sqr(y) = 0; (x^2)^3 = 0; (-x)^[2,2] = 0", [-8, 4, 9, 64, 4]),
        ("x = 12; x = 1.5; x = 1.; x = .5; x = 1.e-1; x = 2.5e+03", [-10, 0.5, 1, 1.5, Fraction(19, 10), -2498]),
        ("x = 1/7; x = 10000000000000001; x = #3ff8000000000000", [Fraction(13, 7), -9999999999999999, 0.5]),
        ("v(1) = 0; v[1] = 0; v(n) = 0; v(n-1)^2 = 0; x(1) = 0", [5, 7, 11, 49, 2]),
        ("A(1,2) = 0; A(2)(1) = 0; A[1][1] = 0; M(2,3)*x = 0", [17, 19, 23, 12]),
        ("A(2) = (1,2); A(:,2) = c; v(2:3) = c; v[0:1] = c; v(:) = v", [18, 21, 7, 3, -3, -9, -5, -13, 0, 0, 0]),
        ("M(1:2,2:3) = A; (x,y)(2) = 0; (v+v)(3) = 0", [-11, -14, -14, -17, 3, 22]),
        ("M*v = c; v'*v = 0; v*v = 0; (x,y)*c = 0", [42, 101, 195, 195, 80]),
        ("A' = A; A*A = x*A", [0, 2, -2, 0, 466, 578, 646, 806]),
        ("c*(x,y) = A; -c/x + c*y = c - c", [7, 13, 21, 37, 25, 50]),
        ("(c,(x;y)) = A; (c;x) = v; (A(2);A(1))(1,1) = 0", [-3, -15, 1, -20, 5, 13, -9, 19]),
        ("(x = 1); ((x + 1)*2 = y); ((x <= (y))); (sum(i=1:2, x) = 0); (x) = 0", [1, 3, -1, 4, 2]),
        ("min(x,y,v(1)) = 0; max(x,v(3),y) = 0; abs(-x) = sign(-y); floor(y/x) = ceil(y/x)", [2, 11, 3, -1]),
        ("chi(x-2, 10, 20) = 0; chi(x, 10, 20) = 0", [10, 20]),
        ("x = inf([0.1,3]); x = sup([1,3]); x = mid([1,4]); x = sup(<1,0.5>)", [Fraction(19, 10), -1, -0.5, 0.5]),
        ("sum(i=1:n, i*v(i)) = 0; sum(i=1:2, sum(j=i:2, A(i,j))) = 0; sum(i=1:2, i*c) = c", [52, 53, 20, 40]),
        ("for i=1:n; v(i) = i; end", [4, 5, 8]),
        ("for i=1:2; for j=i:2; A(i,j) = 0 end; x = i; end; for i=-1:0; y = i end y = 0", [13, 17, 1, 23, 0, 4, 3, 3]),
        ("for i=2:1; for j=1:2; v(99) = 0; end end x = 0", [2]),
        ("t = x + y; u = t*t; u - t = 0; w = (x;y); w(2) = 0", [20, 3]),
        ("for i=1:2; t = v(i)^2; t + 1 = 0; end t = 4; x = t", [26, 50, -2]),
        ("t = x; for i=1:0; y = t; end", []),
        ("diff(x^3*y, x) = 0; diff(x/y, x, y) = (0,0); diff(y, x) = 0", [36, Fraction(1, 3), Fraction(-2, 9), 0]),
        ("diff(v'*v, v) = v'; diff((x*y; x-y), x, y) = 0*A", [5, 7, 11, 3, 2, 1, -1]),
        ("diff(diff(x^4, x), x) = 0; diff(x^1 + x^0 - x^-1, x) = 0; diff(-x^2, x) = 0", [48, 1.25, -4]),
        ("diff(min(x^2, y*x) + 10*max(x^2, y*x), x) = 0; diff(chi(-x, x^2, x^3) + abs(-x), x) = 0", [34, 5]),
        ("x /* y = 0; **/ = // 5\n 1 /***/", [1]),
    ],
)
def test_constraints(items, expected):
    assert residuals(read_text(f"{HEAD} constraints {items} end"), *POINT) == expected


def test_relations():
    system = read_text(f"{HEAD} constraints x=1; x<=1; x>=1; x<1; x>1; integer(x/4); (integer(c)); c<=c end")
    assert " ".join(c.relation for c in system.constraints) == "== <= >= < > integer integer integer <= <="
    assert residuals(system, *POINT)[4:7] == [1, 0.5, 10]


@pytest.mark.parametrize(
    ("item", "expected"),
    [
        ("x in [0.1, 1/3]", ["x - 0.1 >= 0", "x - 1/3 <= 0"]),
        ("(x in [-oo, 2*pi])", ["x - 2*pi <= 0"]),
        ("x in <1, 0.1>", ["x - 0.9 >= 0", "x - 1.1 <= 0"]),
        ("(x;y) in [0,+oo]", ["x >= 0", "y >= 0"]),
        ("(x;y) in ([1,oo];[-oo,2])", ["x - 1 >= 0", "y - 2 <= 0"]),
        ("x in 2*[1,2]", ["x - 2 >= 0", "x - 4 <= 0"]),
        ("x in -[0.1,oo] - [0.2,1]", ["x - -0.3 <= 0"]),
        ("x in [0.5,oo]*[1,3]", ["x - 0.5 >= 0"]),
        ("x in 0.1 + sqrt([1,4])", ["x - 1.1 >= 0", "x - 2.1 <= 0"]),
        ("ln(x) in [-oo,oo]", ["abs(log(x)) >= 0"]),
        ("(<1,1>*x) + [1,2] > 0", ["[0, 2]*x + [1, 2] > 0"]),
    ],
)
def test_intervals_in_constraints(item, expected):
    assert list(map(str, read_text(f"{HEAD} constraints {item} end").constraints)) == expected


@pytest.mark.parametrize(
    ("interval", "low", "high"),
    [
        ("1 + [-0.1,0.1]", "0.9", "1.1"),
        ("-[0.1,0.3]", "-0.3", "-0.1"),
        ("[0.1,0.3] - <0.1,0.1>", "-0.1", "0.3"),
        ("[-0.1,0.3]*[-0.7,0.2]", "-0.21", "0.07"),
        ("[-0.1,0.2]/[-7,-3]", "-1/15", "1/30"),
        ("0.1/[3,oo]", "0", "1/30"),
        ("[-2*[0,0.05], [0,0.1]*3]", "-0.1", "0.3"),
    ],
)
def test_arithmetic_on_intervals_keeps_their_ends_exact(interval, low, high):
    system = read_text(f"constants c = {interval}; variables x; constraints x in c; x = inf(c); x = sup(c) end")
    assert residuals(system, 0) == [-Fraction(low), -Fraction(high)] * 2


def test_no_inner_box_passes_a_computed_end():
    system = read_text("variables x in [1,2]; constraints x in 1 + [-0.1,0.1]; x in pi*[0.1,1] end")
    assert Fraction("1.099") < og.solve(system, precision=1e-18).inner.max().item() <= Fraction("1.1")


def test_declarations():
    system = read_text("""
        Constants h in 1/4; r = [1,2]; *k = 2; z[2] = 7; PI = 3; e = h*k;
        Variables a in [-h, PI], b; p[k] in r; q[2] in ([0,1];[2,3]); B[1][2] in <0,e>; one[1] in z(2);
          s in [0.1, 0.3]; t in [-oo, 2*pi]; u in [r, 2*r];
        Minimize a*e
        Constraints a*r = 0; End""")
    assert " ".join(system.variables) == "a b p(1) p(2) q(1) q(2) B(1,1) B(1,2) one(1) s t u"
    assert system.box.tolist() == [
        *([-0.25, 3], [-INF, INF], [1, 2], [1, 2], [0, 1], [2, 3], [-0.5, 0.5], [-0.5, 0.5], [7, 7]),
        *([math.nextafter(0.1, 0), math.nextafter(0.3, 1)], [-INF, 2 * og.pi.hi], [1, 4]),
    ]
    assert system.objective.enclose(system.box) == og.Interval(-0.125, 1.5)
    assert system.functions[0].enclose(system.box) == og.Interval(-0.5, 6)


def test_functions():
    system = read_text("""
        constants k = 10;
        function f(x, v[2]) t = x*v; s = t(1) + t(2); return k*s; end
        function g(y) return (f(y, (y;1)); y^2) end
        variables x, y;
        function slope(x) return diff(x^3, x); end
        function outer(a[2], n) return a*a'*(-2)^n; end
        constraints f(y, (x;y)) = 0; g(x + y) = (0;0); slope(2*x) = 0; outer((x;y), 3)(1,2) = 0; x = g(1)(1) end""")
    assert residuals(system, 2, 3) == [150, 300, 25, 48, -48, -18]


def test_a_temporary_is_one_node():
    (function,) = read_text("variables x; constraints t = x + 1; t*t = x end").functions
    assert len(function.occurrence_gradients([1])["x"]) == 2


@pytest.mark.parametrize(
    ("items", "expected"),
    [
        ("tmp = x^2 + y; tmp = 1;", [6]),
        ("t = x; for i=1:2; t = i*y; end", [-1, -4]),
        ("t = (x;y); t = (1;1); s = t(1); s = y", [1, 2, -1]),
        ("(t = x + 1); ((s = t*y)); (s = 1); (x = y)", [8, -1]),
        (";", []),
        ("for i=1:2; ; end x = 1", [1]),
    ],
)
def test_temporaries_and_empty_lists(items, expected):
    with warnings.catch_warnings(action="error"):
        assert residuals(read_text(f"variables x, y; Constraints {items} end"), 2, 3) == expected


def test_where_we_read_otherwise_than_ibex():
    assert residuals(read_text("variables x; constraints n = 2; x^n = 4; sign(x + 2) = 0 end"), -2) == [0, 0]


def test_functions_that_ibex_lacks_give_way_to_declared_names():
    system = read_text("""
        constants gamma = 3; erf[2] = (5;6); function log10(hypot) return 10*hypot end
        variables x, where, radians[2];
        constraints sigmoid = x + where; gamma*x + erf(2) + log10(x) + radians(2) = sigmoid end""")
    assert residuals(system, 1, 2, 3, 4) == [20]
    system = read_text("variables x in 8; constraints log2(x) = 0; gamma(x/2) = 0; where(1 < x < 9, x, 0) = 0 end")
    assert all(value in f.enclose(system.box) for f, value in zip(system.functions, (3, 6, 8), strict=True))


def test_the_branch_not_taken_need_not_be_defined():
    system = read_text("variables x in [-2,-0.5]; constraints t = chi(x, x+1, sqrt(x)+5); t+0=0; diff(t, x)=0 end")
    assert [f.enclose(system.box) for f in system.functions] == [og.Interval(-1, 0.5), og.Interval(1)]


ORACLES = {
    **{
        f"{name}(x)": getattr(gmpy2, name)
        for name in ONE_ARGUMENT
        if name not in ("acosh", "log") and hasattr(gmpy2, name)
    },
    "lgamma(x)": lambda x: gmpy2.lgamma(x)[0],
    "sigmoid(x)": lambda x: 1 / (1 + gmpy2.exp(-x)),
    "hypot(x, 2*x)": lambda x: gmpy2.hypot(x, 2 * x),
    "ln(x)": gmpy2.log,
    "acosh(3*x)": lambda x: gmpy2.acosh(3 * x),
    "atan2(x^2, x-1)": lambda x: gmpy2.atan2(x**2, x - 1),
    "x^1.5": lambda x: x**1.5,
    "x^x": lambda x: x**x,
    "3^x": lambda x: 3**x,
}


@pytest.mark.parametrize("text", ORACLES)
def test_elementary_functions_and_their_derivatives(text):
    system = read_text(f"variables x in 0.625; constraints {text} = 0; diff({text}, x) = 0 end")
    value, slope = (f.enclose(system.box) for f in system.functions)
    with gmpy2.context(precision=600):
        oracle, x, h = ORACLES[text], gmpy2.mpfr(0.625), gmpy2.mpfr(2) ** -200
        assert value.lo <= oracle(x) <= value.hi and value.width < 1e-13
        # The quotient is within about h^2 of the derivative.
        assert slope.lo - h <= (oracle(x + h) - oracle(x - h)) / (2 * h) <= slope.hi + h and slope.width < 1e-13


@pytest.mark.parametrize(
    "text",
    [
        "variables x; minimize x^2",
        "VARIABLES x; MINIMIZE x^2; END",
        "constants variables x; minimize x**2 end;",
        "vAriables x IN [0,9]; miniMize SQR(x) conStraints FoR i=1:1; eNd ENd",
        "variables x; minimize x^2; constraints end; end",
    ],
)
def test_an_objective_alone(text):
    system = read_text(text)
    assert exact_value(system.objective.expr, {"x": 3}) == 9 and not system.constraints


def test_harmless_deviations():
    system = read_text("variables x; constraints x**2 == 1E-1; log(x) = ln(x); t = x; t == 1 end")
    assert list(map(str, system.constraints)) == ["x^2 - 0.1 == 0", "log(x) - log(x) == 0", "x - 1 == 0"]


def test_declared_names_keep_their_meaning():
    system = read_text("""
        constants eNd = 2; pi = 3; Sin[2] = (5;6); function log(a) return 100*a end
        variables fOr, IN, E, π; constraints fOr = eNd*pi; log(IN) = Sin(2); sum = E + π; sum*2 = 0 end""")
    assert residuals(system, 1, 2, 3, 4) == [-5, 194, 14]


@pytest.mark.parametrize(
    ("text", "message", "count"),
    [
        ("variables a, b, c in [0,1]; constraints end", "column 11: the domain belongs to 'c' only.*'a', 'b' are", 0),
        ("variables x, y; constraints\nxx = y^2; x = 1; end", "line 2.*'xx'.*temporary.*mistyped equation", 1),
        ("variables x; constraints for i=1:3; t = x; end end", "'t'.*never used", 0),
        ("variables x; constraints t = x; t = t + x; end", "an equation, as in Ibex.*no new value", 1),
        ("variables Gamma[2]; constraints gamma(1) = 1; end", "built-in function, and not as 'Gamma'", 1),
        ("variables x; constraints x = 1;", "lack their 'end'.*cut off", 1),
        ("variables x; constraints for i=1:2; x = i; end", "lack their 'end'", 2),
        ("variables x; constraints x = PI; end", "'PI' is not declared, and is read as 'pi'", 1),
    ],
)
def test_warnings(text, message, count):
    with pytest.warns(UserWarning, match=message) as caught:
        system = read_text(text)
    assert (len(caught), caught[0].filename.endswith("reading.py"), len(system.constraints)) == (1, True, count)
    assert system.box[0].tolist() == [-INF, INF]


def test_every_public_file_is_read():
    paths = [path for path in shared_path("systems").glob("*/*") if path.suffix in (".bch", ".qpr")]
    systems = {path.stem: og.read(path) for path in paths}
    assert len(systems) >= 46
    for name, n, m in [("Prolog", 21, 23), ("henon19", 38, 56), ("BroydenTri-1000", 1000, 1000), ("beale", 2, 0)]:
        assert (len(systems[name].variables), len(systems[name].functions)) == (n, m)


def test_known_solutions_satisfy_what_was_read():
    folder = shared_path("systems/paper")
    for name, solutions in json.loads((folder / "solutions.json").read_text()).items():
        system = og.read(folder / f"{name}.bch")
        for point in solutions["regular"][:5]:
            box = [(math.nextafter(value, -INF), math.nextafter(value, INF)) for value in point]
            assert all(0 in function.enclose(box) for function in system.functions), name
            assert ((system.box[:, 0] <= point) & (point <= system.box[:, 1])).all(), name
