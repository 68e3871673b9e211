"""What release 17c44aa wrote still opens. That release made the files in data/released, and they never change."""

import importlib
import math
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

import ogcore as og

RELEASED = Path(__file__).parent / "data" / "released"
BOX = [(-2, 1)]


@pytest.fixture(scope="module")
def stored():
    return pickle.loads((RELEASED / "objects.pickle").read_bytes())


def test_classes_and_functions(stored):
    from ogcore.interop.sympy import from_sympy

    names = dict(stored["names"])
    assert names.pop("from_sympy") is from_sympy and names.pop("pi") == og.pi and names.pop("METHODS") == og.METHODS
    assert len(names) > 40 and all(value is getattr(og, name) for name, value in names.items())


def test_methods(stored):
    assert stored["enclose"](BOX) == stored["unbound"](stored["enclose"].__self__, BOX) == og.Interval(-20, 16.125)
    assert stored["enclose_many"]([BOX]).tolist() == [[-20, 16.125]]
    assert stored["contract"]([(0, 2), (0.5, 0.6)]) is None
    assert stored["interval"] == og.Interval("0.1")


def test_a_range(stored):
    found = stored["range"]
    assert type(found) is og.Range and found.converged and found.argmax.tolist() == [1]
    assert (268 - 92 * math.sqrt(46)) / 27 in found.outer and found.inner in found.outer


def test_exceptions(stored):
    assert type(stored["parse_error"]) is og.ParseError and stored["parse_error"].column == 4
    for name, kind in (("interrupted", og.Interrupted), ("executor_error", og.ExecutorError)):
        assert type(stored[name]) is kind and len(stored[name].result.solutions) == 5


def test_a_result(stored):
    for result in (stored["result"], stored["load"](RELEASED / "result.json")):
        assert result.complete and result.precision == 1e-8 and result.variables == ("x", "y")
        assert np.allclose(result.solutions.mean(axis=2), [[-(0.5**0.5)] * 2, [0.5**0.5] * 2])


@pytest.mark.parametrize("options", [{}, {"precision": 1e-8}])
def test_a_checkpoint_resumes(tmp_path, options):
    path = shutil.copy(RELEASED / "checkpoint.json", tmp_path)
    assert not og.Result.load(path).complete
    system = og.System(["sin(x) = 0.5", "y^2 = x + 2"], {"x": (0, 60), "y": (-10, 10)})
    result = og.solve(system, checkpoint=path, **options)
    assert result.complete and len(result.solutions) == 40 and not len(result.undecided)


@pytest.mark.parametrize(
    "path",
    [
        "ogcore.capi:handle",
        "ogcore.cli:main",
        "ogcore.search:solve",
        "ogcore.search:Result",
        "ogcore.search:ExecutorError",
        "ogcore._stored:restore",
        "ogcore._interval_type:_unpickle",
        "ogcore.solver._hc4:HC4",
    ],
)
def test_paths(path):
    module, name = path.split(":")
    assert hasattr(importlib.import_module(module), name)


def test_new_pickles_name_no_module_that_may_move():
    assert {getattr(og, name).__module__ for name in og.__all__ if callable(getattr(og, name))} == {"ogcore"}
