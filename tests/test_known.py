"""The known-solution mode: no step loses a planted point, a wrong one is named, and every step gets its turn."""

import math
import os
import re
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import ogcore as og
from ogcore._known import LostPoint, Planted
from ogcore.branching._search import Searcher
from ogcore.branching._strategies import make_plan
from ogcore.contractors._relaxation import Relaxation
from ogcore.contractors.sparse._monotone import MonotoneIteration
from ogcore.expression import _sharing
from ogcore.model._system import assemble
from ogcore.search.minimum import parts
from support import planting
from support.planting import MINIMA, SYSTEMS, boxes_near, case_of

SCALE = int(os.environ.get("OGCORE_PLANTED", "1"))  # so many times the seeds

STRATEGIES = {
    "auto": lambda system: "auto",
    "paper": lambda system: "paper",
    "paper-no-og": lambda system: "paper-no-og",
    "hc4": lambda system: "hc4",
    "ACID": lambda system: [og.ACID(og.Mohc(system), slices=3), og.Newton(system)],
    "BoxConsistency": lambda system: [og.BoxConsistency(system, epsilon=0.05, ratio=0.5), og.Newton(system)],
    "relaxation": lambda system: [Relaxation(system), og.Newton(system, hansen=False)],
    "callback": lambda system: [og.HC4(system).contract],
}


def planted(case, **options):
    return Planted(case.system.variables, case.points, optima=case.optima, outsiders=case.outsiders, **options)


def solving(kind, seed):
    """`auto`, and one of the other strategies in turn."""
    case, other = case_of(kind, seed), list(STRATEGIES)[1 + seed % (len(STRATEGIES) - 1)]
    with planted(case) as mode:
        for name in ("auto", other):
            og.solve(case.system, STRATEGIES[name](case.system), max_boxes=100, timeout=1 if name == "auto" else 0.1)
        contractor = make_plan(case.system, "auto").contractor
        for box in boxes_near(case, seed):
            contractor.contract(box, timeout=0.1)
    return mode.steps


def sharing(kind, seed):
    """Even the smallest common part gets an auxiliary variable."""
    case = case_of(kind, seed)
    with planted(case) as mode, pytest.MonkeyPatch.context() as patch:
        for name, value in {"FEWEST_COPIES": 0, "LEAST_FACTOR": 0, "LIGHTEST": 2}.items():
            patch.setattr(_sharing, name, value)
        og.solve(case.system, list(STRATEGIES)[seed % 4], max_boxes=100, timeout=0.1, workers=1 + seed % 2)
    return mode.steps if "values of auxiliaries" in mode.steps else set()


def first_node(kind, seed):
    case = case_of(kind, seed)
    strategy = "auto" if seed % 4 == 0 else [MonotoneIteration(case.system), og.Newton(case.system)]
    with planted(case) as mode:
        Searcher(case.system, strategy, None).run(case.system.box[None], [0], 0.0)
        newton = og.Newton(case.system)
        for box in boxes_near(case, seed):
            newton.contract(box)
    return mode.steps


def minimising(kind, seed):
    """Every third problem is turned upside down."""
    case, search = case_of(kind, seed), og.minimize
    system, timeout = case.system, 0.05 if kind is planting.any_formula else 0.2
    if seed % 3 == 2:
        system, search = (
            assemble(system.variables, system._domain, system.constraints, -system.objective.expr),
            og.maximize,
        )
    with planted(case, patience=10) as mode:
        search(system, rtol=1e-4, atol=1e-4, timeout=timeout, workers=1 + seed % 2)
    return mode.steps


def ranging(kind, seed):
    case = case_of(kind, seed)
    with planted(case) as mode:
        case.system.objective.range(case.system.box, tol=1e-4, timeout=0.02)
    return mode.steps


RUNS = {
    **{(solving, kind): 35 for kind in SYSTEMS},
    (sharing, planting.common_parts): 30,
    (first_node, planting.large_sparse): 40,
    **{(minimising, kind): 30 for kind in MINIMA},
    **{(ranging, kind): 60 for kind in (planting.wells, planting.on_a_face, planting.any_formula)},
}


@cache
def steps_of(search, kind, seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ogcore.search.minimum.parts.FIRST_TRY", 0.0)  # else parts are for slow machines only
        patch.setattr("ogcore.search.by_blocks.TRIAL", 1 if seed % 2 else 200)
        try:
            return search(kind, seed)
        except LostPoint as error:
            error.add_note(f"in {search.__name__}({kind.__name__}, {seed})")
            raise


@pytest.mark.parametrize(("search", "kind"), RUNS)
def test_no_step_loses_a_planted_point(search, kind):
    at_stake = [bool(steps_of(search, kind, seed)) for seed in range(RUNS[search, kind] * SCALE)]
    assert sum(at_stake) > len(at_stake) / 2


def registered_steps():
    """The literals in the calls of the mode's checks, whose names all start alike."""
    sources = [path for path in (Path(__file__).parents[1] / "ogcore").rglob("*.p*") if path.suffix != ".pyc"]
    calls = [call for path in sources for call in re.findall(r"\bassert_\w+\((.*)", path.read_text(encoding="utf-8"))]
    return {name for call in calls for name in re.findall(r'"([^"]+)"', call)}


def test_the_runs_check_every_step_that_is_registered():
    registered, seen = registered_steps(), set()
    for seed, search, kind in sorted(
        ((seed, *run) for run, count in RUNS.items() for seed in range(count)), key=lambda each: each[0]
    ):
        if seen >= registered:
            break
        seen |= steps_of(search, kind, seed)
    assert (sorted(registered - seen), sorted(seen - registered)) == ([], [])


# Wrong steps. The first that errs is named, whatever follows from it.


def blamed(mode, search):
    with pytest.raises(LostPoint) as caught, mode:
        search()
    assert repr(caught.value.step) in str(caught.value)
    return caught.value.step


def clipping(end):
    return lambda box: None if box[0, 0] > end else np.minimum(box, end)


@pytest.mark.parametrize("threads", ["caller", "workers", "executor"])
def test_a_wrong_contractor_is_named(threads):
    system = og.System("sin(pi*x) = 0", {"x": (0.5, 60.5)})
    steps = [og.HC4(system), lambda box: None if 36.9 < box[0, 0] <= box[0, 1] < 37.1 else box, og.Newton(system)]
    with ThreadPoolExecutor(2) as pool:
        options = {"caller": {}, "workers": {"workers": 3}, "executor": {"executor": pool}}[threads]
        mode = Planted(["x"], [[root] for root in range(1, 61)])
        with pytest.raises(LostPoint, match=r"'callback' is wrong about point 36, \(37,\)"), mode:
            og.solve(system, steps, **options)


def test_a_point_that_is_no_double_is_missed_by_less_than_a_double():
    system, third = og.System("3*x = 1", {"x": (0, 1)}), og.Interval(Fraction(1, 3))
    with Planted(["x"], [[Fraction(1, 3)]]) as mode:
        og.solve(system, [clipping(third.hi)])
    assert "callback" in mode.steps
    assert blamed(mode, lambda: og.solve(system, [clipping(third.lo)])) == "callback"


def test_a_point_in_a_wide_enclosure_is_lost_only_with_all_of_that():
    system, around = og.System("x^2 = 2", {"x": (0, 2)}), og.Interval(1.4, 1.5)
    with Planted(["x"], [[around]]) as mode:
        for strategy in ("auto", "paper", [clipping(1.42), og.Newton(system)]):
            assert len(og.solve(system, strategy).solutions) == 1
    assert {"callback", "existence test"} <= mode.steps
    assert blamed(mode, lambda: og.solve(system, [clipping(1.39)])) == "callback"


@pytest.mark.parametrize(
    ("step", "make"),
    [
        ("HC4", og.HC4),
        ("HC4 in Mohc", og.Mohc),
        ("BoxConsistency", og.BoxConsistency),
        ("Newton", og.Newton),
        ("HC4 on all rows", Relaxation),
        ("lifted rows", lambda system: make_plan(system, "auto").contractor),
    ],
)
def test_a_contractor_of_another_system_is_named(step, make):
    contractor = make(og.System("x^2 = 2.5", {"x": (1, 3)}))
    assert blamed(Planted(["x"], [[2]]), lambda: contractor.contract([(1, 3)])) == step


def test_a_step_that_is_wrong_about_an_auxiliary_variable_is_named(monkeypatch):
    x = og.variables("x", shape=300)
    system = og.System(x - x.mean() / 2 - 0.25, {"x": (0, 1)})
    with Planted(system.variables, [[0.5] * 300]) as mode:
        og.solve(system)
    assert {"values of auxiliaries", "existence test"} <= mode.steps
    monkeypatch.setattr("ogcore.search.auxiliaries._with_room", lambda lows, highs: np.stack([lows, highs / 3], axis=1))
    assert blamed(mode, lambda: og.solve(system)) == "domains of auxiliaries"


def test_a_certificate_that_swallows_another_root_is_named():
    """Both enclosures meet the box that is certified, so only the claim of uniqueness is wrong."""
    system = og.System([og.variables("x") == og.Interval(1, 2)], {"x": (0, 3)})
    assert blamed(Planted(["x"], [[1.25], [1.75]]), lambda: og.solve(system, [og.Newton(system)])) == "uniqueness test"


LINE = (-math.inf, math.inf)


@pytest.mark.parametrize(
    ("step", "target", "wrong"),
    [
        ("consequence by elimination", "Basis.equations", [{((0, 1),): 1, (): -5}]),
        ("growth on a tail", "signs_on_tail", lambda *_: {1}),
        ("charts at infinity", "radii", lambda *_: np.ones(2)),
    ],
)
def test_a_wrong_bound_of_an_unbounded_domain_is_named(step, target, wrong, monkeypatch):
    monkeypatch.setattr(f"ogcore.search.unbounded.bounding.{target}", wrong)
    system = og.System(["x^3 - x*y^2 + y = 26971", "y^3 - x*y + x^2 = 871"], {"x": LINE, "y": LINE})
    if step == "growth on a tail":
        system = og.System("x^3 - 29*x^2 - x = 870", {"x": LINE})
    assert blamed(Planted(["x", "y"], [[30, 1]]), lambda: og.solve(system)) == step


def test_a_wrong_cover_of_a_block_is_named(monkeypatch):
    case = case_of(planting.triangular, 2)
    monkeypatch.setattr("ogcore.search.by_blocks.TRIAL", 1)
    monkeypatch.setattr("ogcore.search.blocks.Cover.merged", lambda cover: cover._replace(leaves=cover.leaves[:1]))
    assert blamed(planted(case), lambda: og.solve(case.system)) == "cover of a block"


def test_wrong_bookkeeping_is_named(monkeypatch):
    system, disc = og.System("x^2 = 4", {"x": (-3, 3)}), og.System("x^2 <= 4", {"x": (-3, 3)})
    assert blamed(Planted(["x"], outsiders=[[1]]), lambda: og.solve(disc)) == "inner box"
    monkeypatch.setattr("ogcore.search.account.distinct", lambda boxes, _: (boxes[:1], boxes[:0]))
    assert blamed(Planted(["x"], [[-2], [2]]), lambda: og.solve(system)) == "roots found twice"


def test_wrong_steps_of_minimize_are_named(monkeypatch):
    def search():
        og.minimize("x^4 - 4*x^3 + 30", {"x": LINE}, constraints="x^2 <= 100")

    with Planted(["x"], [[0]], optima=[[3]], patience=5):
        search()
    assert blamed(Planted(["x"], [[11]]), search) == "atom"
    assert blamed(Planted(["x"], optima=[[0]]), search) == "feasible point"
    monkeypatch.setattr("ogcore.branching.minimum._goal.minorant", lambda *_: {((0, 4),): (1, 1)})
    assert blamed(Planted(["x"], optima=[[3]]), search) == "minorant"


def test_a_wrong_sum_of_independent_parts_is_named(monkeypatch):
    case, terms = case_of(planting.separable, 0), parts._terms
    monkeypatch.setattr(parts, "FIRST_TRY", 0.0)
    monkeypatch.setattr(parts, "_terms", lambda objective: terms(objective + 1))
    assert blamed(planted(case), lambda: og.minimize(case.system)) == "sum of the parts"


def test_a_wrong_form_for_a_range_is_named(monkeypatch):
    monkeypatch.setattr("ogcore.enclosure._range.sharpened", lambda expr, *_, **__: abs(og.variables("x")) / 100)
    step = blamed(Planted(["x"], [[1]]), lambda: og.Function("sin(x)/x").range([(-2, 2)]))
    assert step == "range: natural extension"


# The mode itself.


def test_it_changes_no_result_unless_it_is_patient():
    roots, wells = case_of(planting.square, 1), case_of(planting.constrained, 1)
    solved, least = og.solve(roots.system), og.minimize(wells.system)
    with planted(roots):
        watched = og.solve(roots.system)
    assert (watched.nodes, watched.solutions.tolist()) == (solved.nodes, solved.solutions.tolist())
    with planted(wells):
        watched = og.minimize(wells.system)
    assert (watched.nodes, watched.minimum) == (least.nodes, least.minimum)


def test_it_leaves_other_variables_and_later_searches_alone():
    with Planted(["x"], [[5]]) as mode:
        og.solve(og.System("y = 1", {"y": (0, 9)}))
        with pytest.raises(RuntimeError, match="already"), Planted(["y"], [[1]]):
            pass
    og.solve(og.System("x = 1", {"x": (0, 9)}))
    assert not mode.steps


@pytest.mark.parametrize("points", [[[1, 2]], [[1]] * 65])
def test_points_that_do_not_fit_are_refused(points):
    with pytest.raises(ValueError, match="at most 64 points"):
        Planted(["x"], points)
