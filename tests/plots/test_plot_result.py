"""Pictures are checked by the colour of their pixels."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

import ogcore as og
from ogcore.plots._result import KINDS, plot_result

Figure = pytest.importorskip("matplotlib.figure").Figure
FigureCanvasAgg = pytest.importorskip("matplotlib.backends.backend_agg").FigureCanvasAgg
INF = math.inf

pytestmark = pytest.mark.filterwarnings("error")


def result(variables, **kinds):
    boxes = {kind: np.array(kinds.get(kind, []), float).reshape(-1, len(variables), 2) for kind in KINDS}
    return SimpleNamespace(variables=variables, box=np.array([(-INF, INF)] * len(variables)), precision=1e-8, **boxes)


def draw(found, **choice):
    """The axes, and a function that names the kind of box painted at a point."""
    figure = Figure()
    ax = plot_result(found, ax=figure.add_subplot(), **choice)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1, :, :3]

    def kind_at(x, y):
        column, row = ax.transData.transform((x, y)).astype(int)
        ink = 255.0 - pixels[row, column]
        inks = {kind: 255.0 - np.array(list(bytes.fromhex(colour[1:]))) for kind, (colour, _) in KINDS.items()}
        return max(inks, key=lambda kind: ink @ inks[kind] / np.linalg.norm(inks[kind])) if ink.sum() > 30 else None

    return ax, kind_at


def test_the_four_kinds_with_tiny_and_unbounded_boxes():
    found = result(
        ("$x_{", "y"),
        solutions=[(1, 1 + 1e-15), (2, 2)],
        undecided=[(0, 1e-9), (-1, -1)],
        inner=[(2, 3), (0, 1)],
        pending=[(-INF, -2), (-INF, INF)],
    )
    ax, kind_at = draw(found)
    spots = [(1, 2), (0, -1), (2.5, 0.5), (-2.5, 0), (0, 1)]
    assert [kind_at(*spot) for spot in spots] == ["solutions", "undecided", "inner", "pending", None]
    assert ax.get_xlabel() == "$x_{"


def test_one_variable_gives_each_kind_a_row():
    _, kind_at = draw(result(("x",), solutions=[(1, 1)], inner=[(0, 2)]))
    assert [kind_at(1, row) for row in range(4)] == [None, "inner", None, "solutions"]


def test_very_many_boxes_become_one_image():
    corners = np.random.default_rng(0).uniform(0, 1, (200_000, 2))
    corners = corners[corners[:, 0] > 2 * corners[:, 1]]
    ax, kind_at = draw(result(("x", "y"), inner=np.stack([corners, corners + 0.02], -1)))
    assert len(ax.images) == 1 and not ax.collections
    assert (kind_at(0.8, 0.1), kind_at(0.1, 0.4)) == ("inner", None)


def test_choosing_the_variables():
    found = result(("x", "y", "z"), solutions=[(1, 1), (2, 2), (3, 3)])
    for choice, labels, spot in [
        ({"x": "z", "y": og.variables("x")}, ("z", "x"), (3, 1)),
        ({"y": 0}, ("y", "x"), (2, 1)),
        ({"x": -1}, ("z", "x"), (3, 1)),
    ]:
        ax, kind_at = draw(found, **choice)
        assert (ax.get_xlabel(), ax.get_ylabel()) == labels and kind_at(*spot) == "solutions"
    with pytest.raises(ValueError, match="unknown variable 'w': choose from x, y, z"):
        draw(found, x="w")
    with pytest.raises(ValueError, match="no variable number 3"):
        draw(found, y=3)


def test_no_box_at_all():
    ax, _ = draw(result(("x", "y")))
    assert [text.get_text() for text in ax.texts] == ["no solution"]


@pytest.mark.parametrize(
    ("equation", "side", "size"),
    [
        ("x^2 = 1e-18", (-3e-9, 3e-9), 1e-9),
        ("(x - 1e-9)*(x - 3e-9) = 0", (0, 1), 3e-9),
        ("x = 3.8e-10", (0, 1), 3.8e-10),
        ("x^2 = 0", (-1e-20, 1e-20), 1e-20),
        ("x = 1e25", (0, 1e30), 1e25),
    ],
)
def test_the_axes_fit_boxes_of_any_size(equation, side, size):
    result = og.solve(og.System(equation, {"x": side}))
    left, right = result.plot(ax=Figure().add_subplot()).get_xlim()
    assert left < result.hull[0, 0] and result.hull[0, 1] < right and size / 2 < right - left < 3 * size
