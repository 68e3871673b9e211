"""What `solve` and `range` claim to exist lies within the bounds as they were meant, and nothing there is lost."""

import json
import math
import pickle
import random
import shutil
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import ogcore as og
from ogcore.cli import main
from ogcore.search import borders
from support.modes import HOSTILE_MODES, host_mode

SAMPLES = Path(__file__).parent / "samples"
TINY = Fraction(1, 10**20)
PI = Fraction("3.14159265358979323846264338327950288")
N = 1000000007**2


def holds(boxes, point):
    return any(all(lo <= x <= hi for x, (lo, hi) in zip(point, box, strict=True)) for box in boxes.tolist())


@pytest.mark.parametrize(
    ("equations", "box", "count"),
    [
        ("x = 1", {"x": (0, 1 - TINY)}, 0),
        ("x = 0", {"x": ("1e-400", 1)}, 0),
        ("x = 3.141592653589793115997963468544185161590576171875", {"x": (og.pi, 4)}, 0),
        ("10*x = 1", {"x": ("0.1", 1)}, 1),
        ("10*x = 1", {"x": (0, "0.1")}, 1),
        ("10*x = 1", {"x": (Fraction(1, 10) + TINY, 1)}, 0),
        ("1 = 10*x", {"x": (Fraction(1, 10) - TINY, 1)}, 1),
        (["x = 0.1", "y^2 = x"], {"x": "0.1", "y": (-1, 1)}, 2),
        (["x = 0.1", "y^2 = x"], {"x": Fraction(1, 10) + TINY, "y": (-1, 1)}, 0),
        ("sin(x) = 0", {"x": (-og.pi, og.pi)}, 3),
        ("exp(x)*sin(x) = 0", {"x": (1, og.pi)}, 1),
        ("sin(x) = 0", {"x": (0, 2 * og.pi)}, 3),
        ("cos(x) = 0", {"x": (0, og.pi / 2)}, 1),
        ("x = pi", {"x": (0, og.pi)}, 1),
        ("x^2 = 2", {"x": (0, og.Function("sqrt(2)").expr)}, 1),
        (["integer(x)", "x >= 1"], {"x": (0, 3 - TINY)}, 2),
    ],
)
def test_a_root_at_a_bound(equations, box, count):
    system = og.System(equations, box)
    for result in (og.solve(system), og.solve(pickle.loads(pickle.dumps(system)), "hc4"), og.roots(equations, box)):
        assert result.complete and len(result.solutions) == count and not len(result.undecided)


@pytest.mark.parametrize(
    ("equation", "side"),
    [
        ("x = 6.283185307179586232", (2 * og.pi, 7)),
        ("x = 2*pi - 1e-20", (2 * og.pi, 7)),
        ("x = pi + 1e-20", (3, og.pi)),
        ("sin(x) = 0", (og.pi + 1e-20, 4)),
        ("sin(x) = 0", (4, 2 * og.pi - 1e-16)),
        ("x = pi", (3, og.Function("pi - 1e-20").expr)),
        ("x^2 = 2 + 1e-20", (0, og.Function("sqrt(2)").expr)),
    ],
)
def test_a_root_just_beyond_an_irrational_bound(equation, side):
    assert not len(og.roots(equation, [side]).solutions)


def test_a_bound_may_be_the_outer_double_after_all():
    result = og.roots("x", [(og.Function("abs(sin(pi))").expr, 1)])
    assert holds(result.solutions, [0]) or holds(result.undecided, [0])


def test_an_equation_that_holds_at_the_bound_decides_only_if_it_is_monotonic():
    system = og.System("(x - 0.1)*(x - 0.1 + 1e-20) = 0", {"x": ("0.1", 1)})
    solutions, doubtful = borders.Borders(system, system._domain).sift(np.array([[list(og.Interval("0.1"))]]))
    assert (len(solutions), len(doubtful)) == (0, 1)


def test_open_ends():
    sympy = pytest.importorskip("sympy")
    side = sympy.Interval.Lopen(0, 1)
    assert og.roots("x*(x - 1)", [side]).solutions.tolist() == [[[1, 1]]]
    assert og.roots("10*x - 1", [sympy.Interval.open(sympy.Rational(1, 10), 1)]).hull is None
    assert og.roots("sin(x)", [sympy.Interval.open(0, sympy.pi)]).hull is None
    assert og.solve(og.System("x <= 0", {"x": side})).hull is None
    result = og.solve(og.System("x >= -1", {"x": side}))
    assert result.inner.tolist() == [[[5e-324, 1]]] and result.undecided.tolist() == [[[0, 5e-324]]]
    found = og.Function("ceil(x)").range([side])
    assert found.inner == 1 and found.argmin[0] > 0 and 1 in found.outer


def test_planted_roots_within_rounding_of_a_bound():
    certified = dropped = 0
    for seed in range(150):
        rng = random.Random(seed)
        root = Fraction(rng.randint(-40, 40), rng.choice([1, 4, 7, 10]))
        bound = root + rng.choice([-1, 0, 1]) * TINY * rng.choice([1, 10**4])
        side = rng.choice([(bound, bound + 1), (bound - 1, bound)])
        x = og.variables("x")
        equation = rng.choice([x - root, root - x, 3 * x - 3 * root, (x - root) * (x - 99), (x - root) / (x**2 + 1)])
        result, is_inside = og.solve(og.System(equation, {"x": side})), side[0] <= root <= side[1]
        assert len(result.solutions) <= is_inside, seed
        assert not is_inside or holds(result.solutions, [root]) or holds(result.undecided, [root]), seed
        certified, dropped = certified + len(result.solutions), dropped + (result.hull is None)
    assert certified > 50 and dropped > 30


@pytest.mark.parametrize("most_sides", [borders.MOST_SIDES, 0])
def test_inner_boxes_keep_within_the_bounds_and_the_rest_is_covered(monkeypatch, most_sides):
    monkeypatch.setattr(borders, "MOST_SIDES", most_sides)
    sides = (Fraction(1, 10), Fraction(7, 10)), (-PI, 1 - TINY)
    result = og.solve(og.System("x + y <= 1.5", {"x": sides[0], "y": (-og.pi, sides[1][1])}), precision=0.1)
    for box in result.inner.tolist():
        assert all(least <= lo and hi <= most for (lo, hi), (least, most) in zip(box, sides, strict=True))
    for point in [(x, y) for x in (*sides[0], 0.3) for y in (*sides[1], 0) if x + y <= 1.5]:
        assert holds(result.inner, point) or holds(result.undecided, point)
    assert result.volume.lo > 2.3 and Fraction(6, 10) * (1 + PI) - Fraction(2, 100) in result.volume
    assert not len(og.solve(og.System("x >= 1", {"x": (0, 1 - TINY)})).inner)
    assert not len(og.solve(og.System("x <= 3.141592653589793116", {"x": (og.pi, 4)})).inner)


def test_a_variable_that_is_fixed_at_no_double():
    result = og.solve(og.System("y <= x + 1", {"x": "0.1", "y": (0, 1)}))
    assert len(result.inner) == 1 and not len(result.undecided)
    assert 0 in result.volume and 0 in pickle.loads(pickle.dumps(result)).volume
    assert not len(og.solve(og.System("x >= 0.1 + 1e-20", {"x": "0.1"})).inner)
    below = og.variables("x") <= og.sqrt(2).lo
    assert not len(og.solve(og.System(below, {"x": og.Function("sqrt(2)").expr}), "hc4").inner)


def test_an_interval_is_the_set_that_it_is():
    (box,) = og.roots("x^2 - 2", (0, 2)).solutions
    side = og.Interval(*box[0]) + og.Interval(-1e-14, 1e-14)
    assert len(og.roots("x^2 - 2", [side]).solutions) == 1
    assert og.Function("x").range([side]).inner == side
    assert len(og.roots("x - 1", [(og.Interval(0, 2), og.Interval(1, 3))]).solutions) == 1


@pytest.mark.parametrize("search", [lambda box: og.roots("x - 1", box), og.Function("x").range])
def test_ends_that_cannot_be_ordered(search):
    with pytest.raises(ValueError, match="may be above"):
        search([(og.pi, math.pi)])
    with pytest.raises(ValueError, match="may be above"):
        search([(og.Function("exp(1000)").expr, og.Function("exp(900)").expr)])


@pytest.mark.parametrize(
    ("side", "lo", "hi"),
    [
        (("0.1", "0.7"), Fraction(1, 10), Fraction(7, 10)),
        ((4 * og.pi, 5 * og.pi), 4 * PI, 5 * PI),
        ("[1e-400, 0.99999999999999999999]", Fraction(1, 10**400), 1 - TINY),
        (np.array([2**53 + 1, 2**54 - 1]), 2**53 + 1, 2**54 - 1),
    ],
)
def test_a_range_is_reached_within_the_bounds(side, lo, hi):
    found = og.Function("x", "x y").range([side, side])
    assert found.converged and found.outer.lo <= lo <= found.inner.lo <= found.inner.hi <= hi <= found.outer.hi
    assert all(lo <= x <= hi for x in [*found.argmin.tolist(), *found.argmax.tolist()])


def test_a_range_where_no_double_is_within_the_bounds():
    found = og.Function("x + y").range({"x": "0.1", "y": (0, 1)})
    assert found.converged and Fraction(1, 10) <= found.inner.lo < found.inner.hi <= Fraction(11, 10)
    assert og.Function("x").range(["0.1"]).inner.is_empty and og.Function("x").range([og.pi]).inner.is_empty


def test_the_commands(capsys, tmp_path):
    (tmp_path / "f.bch").write_text("variables x in [0, 0.99999999999999999999]; y; constraints floor(x) + y = 1; end")
    for operands in (["floor(x)", "x=0:0.99999999999999999999"], [str(tmp_path / "f.bch"), "y=1"]):
        main(["range", *operands, "--json"])
        (found,) = json.loads(capsys.readouterr().out)["functions"]
        assert found["inner"] == [0, 0] and found["argmax"][0] < 1
    main(["solve", "x = 1", "x=0:1-1e-20", "--json"])
    assert json.loads(capsys.readouterr().out)["hull"] is None


@pytest.mark.parametrize("mode", HOSTILE_MODES)
def test_the_callers_mode_does_not_matter(mode):
    def answers():
        box = {"x": ("1e-400", "0.7"), "y": (og.pi, 4)}
        system = pickle.loads(pickle.dumps(og.System("x <= y", box, objective="x + y")))
        found = og.Function("x + y").range(box)
        return pickle.dumps(system), og.minimize(system).box.tobytes(), found.argmin.tobytes(), found.argmax.tobytes()

    with host_mode(mode):
        found = answers()
    assert found == answers()


def square(n):
    return og.System([f"x^2 = {n}", "integer(x)"], {"x": (0, 2e9)})


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (square(N), square(N + 1), "another system"),
        (og.System("10*x = 1", {"x": ("0.1", 1)}), og.System("10*x = 1", {"x": (Fraction(1, 10) + TINY, 1)}), "box"),
    ],
)
def test_a_checkpoint_knows_exact_constants_and_bounds(tmp_path, first, second, message):
    for system in (first, pickle.loads(pickle.dumps(first))):
        assert len(og.solve(system, checkpoint=tmp_path / "state.json").solutions) == 1
    with pytest.raises(ValueError, match=message):
        og.solve(second, checkpoint=tmp_path / "state.json")


@pytest.mark.parametrize(
    ("sample", "system", "count"),
    [
        ("version-2-square", square(N), 1),
        ("version-2-square", square(N + 1), 0),
        ("version-2-no-square", square(N), 1),
        ("version-2-no-square", square(N + 1), 0),
        ("version-2-at-a-bound", og.System("(x - 1)*(x - 0.3)", {"x": (0, 1)}), 2),
        ("version-2-at-a-bound", og.System("(x - 1)*(x - 0.3)", {"x": (0, 1 - TINY)}), 1),
    ],
)
def test_a_checkpoint_that_knew_only_enclosures_passes_on_no_false_answer(tmp_path, sample, system, count):
    path = shutil.copy(SAMPLES / f"{sample}.json", tmp_path)
    og.Result.load(path).save(path)
    result = og.solve(system, checkpoint=path)
    assert result.complete and len(result.solutions) == count and not len(result.undecided)


def test_a_root_at_a_bound_is_decided_without_a_walk_of_each_equation(monkeypatch):
    walks, names = [], borders.variable_names
    monkeypatch.setattr(borders, "variable_names", lambda roots: walks.append(roots) or names(roots))
    tenth = Fraction(1, 10)
    result = og.roots(lambda x: [*(x - x.mean() / 2 - 0.5)[1:], x[0] - tenth], [(tenth, 2)] + [(0, 2)] * 299)
    assert result.complete and (len(result.solutions), len(result.undecided)) == (1, 0) and 0 < len(walks) < 5


def test_a_root_at_a_bound_stays_pending_if_time_ends_its_verdict(monkeypatch, tmp_path):
    tenth, sift, path = Fraction(1, 10), borders.Borders.sift, tmp_path / "search"
    system = og.System(og.variables("x", shape=40) - tenth, {"x": (tenth, 1)})

    def late(self, boxes):
        if len(boxes):
            monkeypatch.setattr("ogcore.search.account.Account.elapsed", 1e9)
            monkeypatch.setattr("ogcore.machine._deadline.perf_counter", lambda: math.inf)
        return sift(self, boxes)

    monkeypatch.setattr(borders.Borders, "sift", late)
    result = og.solve(system, timeout=1000, checkpoint=path)
    assert (result.reason, len(result.solutions), len(result.pending)) == ("timeout", 0, 1)
    monkeypatch.undo()
    result = og.solve(system, checkpoint=path)
    assert result.complete and (len(result.solutions), len(result.undecided)) == (1, 0)
