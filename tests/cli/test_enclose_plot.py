"""ogcore enclose --plot. In an SVG file, matplotlib leaves each piece of text as a comment."""

import pytest

import ogcore as og
from ogcore.cli import main

pytest.importorskip("matplotlib")


@pytest.fixture
def drawn(tmp_path, capsys):
    def call(*arguments):
        assert main(["enclose", *arguments, "--plot", str(tmp_path / "picture.svg")]) == 0
        return (tmp_path / "picture.svg").read_text(), *capsys.readouterr()

    return call


def test_every_method_and_the_curve(drawn):
    picture, out, err = drawn("-x^3+2*x^2+14*x", "x=-2:1")
    assert (out, err) == ("[-20, 16.125]\n", "")
    for text in (*og.METHODS, "[-20, 16.125]", "-13.18 to 15", "x", "-x^3 + 2*x^2 + 14*x"):
        assert f"<!-- {text} -->" in picture


@pytest.mark.parametrize(
    ("operands", "text"),
    [
        (["1/x", "x=-inf:inf"], "[-inf, inf]"),
        (["sqrt(x)", "x=-2:-1"], "[empty]"),
        (["x", "x=-1.7e308:1.7e308"], "[-1.7001e+308, 1.7001e+308]"),
        (["x + y", "x=1", "y=2"], "3 to 3"),
        (["2"], "[2, 2]"),
    ],
)
def test_odd_input_with_one_method(drawn, operands, text):
    picture, _, err = drawn(*operands, "--method", "taylor")
    assert f"<!-- {text} -->" in picture and "hansen" not in picture and err == ""


def test_a_long_file_is_cut_short_with_a_warning(drawn, tmp_path):
    (tmp_path / "long.bch").write_text("Variables x in [0,1]; y in [0,1]; Constraints " + "x = y; " * 9 + "end")
    picture, _, err = drawn(str(tmp_path / "long.bch"), "--method", "og")
    assert "constraint 8" in picture and "constraint 9" not in picture and "first 8 of the 9" in err


@pytest.mark.parametrize(("path", "message"), [("picture", "needs a suffix"), ("absent/a.png", "does not exist")])
def test_a_bad_path(capsys, path, message):
    assert main(["enclose", "x", "x=0:1", "--plot", path]) == 2
    out, err = capsys.readouterr()
    assert out == "" and message in err
