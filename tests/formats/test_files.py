"""Files as people save them give what the clean file gives."""

import codecs
import io
import sys

import pytest

import ogcore as og
from ogcore.cli import main
from support.reading import read_text

CLEAN = """// Title: NOTE
Constants
  k = 1e-3; /* NOTE
  more */
Variables
  x in [-2, 2*pi];
  y[2] in [0, 1];
Constraints
  x^2 - k*y(1)^3 <= 1; // NOTE
  y(2)*x - x^(-1) >= -0.5;
end
"""
ACCENTS = CLEAN.replace("NOTE", "café… 2µm")

SAVED = {
    "utf-8": ACCENTS.encode(),
    "utf-8 with a mark": ACCENTS.encode("utf-8-sig"),
    "two marks": codecs.BOM_UTF8 + ACCENTS.encode("utf-8-sig"),
    **{name: ACCENTS.encode(name) for name in ("utf-16-le", "utf-16-be", "cp1252", "mac-roman")},
    **{f"{name} with a mark": ("\ufeff" + ACCENTS).encode(name) for name in ("utf-16-le", "utf-16-be", "utf-32-le")},
    "cp1251": CLEAN.replace("NOTE", "Пример").encode("cp1251"),
    "shift-jis": CLEAN.replace("NOTE", "方程式の表").encode("shift-jis"),
    **{f"line end {end!a}": CLEAN.replace("\n", end).encode() for end in ("\r\n", "\r", "\r\r\n", "\u2028", "\n\n \n")},
    "line end NEL": CLEAN.replace("\n", "\x85").encode() + b"\n",
    "cp1252 recoded as Latin-1": CLEAN.replace("NOTE", "was… x = 1;").encode("cp1252").decode("latin-1").encode(),
    "no last line end": CLEAN.rstrip().encode(),
    "control characters in comments": CLEAN.replace("NOTE", "a\0").replace("Title", "\x1b[1m").encode(),
    "ctrl-z": CLEAN.encode() + b"\x1a",
    **{f"space {space!a}": CLEAN.replace(" ", space).encode() for space in "\t\f\u00a0\u202f\u2009\u3000"},
    **{
        f"pasted {pasted}": CLEAN.replace(plain, pasted).encode()
        for plain, pasted in [
            *(("-", "−"), ("-", "–"), ("k*", "k×"), (")*", ")·"), ("<=", "≤"), (">=", "≥"), ("pi", "π")),
            *(("^2", "²"), ("^3", "³"), ("^(-1)", "⁻¹"), (" in ", " ∈ "), ("k", "κ"), ("k", "ké"), ("k", "ke\u0301")),
        ]
    },
}


@pytest.fixture
def enclose(capsys):
    return lambda path: (main(["enclose", str(path), "--json", "--explain"]), *capsys.readouterr())


@pytest.fixture
def expected(enclose, tmp_path):
    (tmp_path / "clean.bch").write_text(CLEAN)
    status, output, errors = enclose(tmp_path / "clean.bch")
    assert (status, errors) == (0, "") and "y(2)" in output
    return status, output, errors


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms(form, enclose, expected, tmp_path):
    path = tmp_path / "mon système (2).bch"
    path.write_bytes(SAVED[form])
    assert enclose(path) == expected


def test_standard_input(enclose, expected, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(ACCENTS.encode("utf-16"))))
    assert enclose("-") == expected


def test_open_files():
    assert og.read(io.StringIO(CLEAN)).variables == ("x", "y(1)", "y(2)")
    with pytest.raises(TypeError, match="path"):
        og.read(3)


def test_a_code_page_is_never_guessed():
    with pytest.raises(og.ParseError, match=r"line 1, column 24: the byte '\\xb2' is not UTF-8"):
        read_text("variables x; minimize x²".encode("cp1252"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "No such file"),
        ("folder", "directory|Permission"),
        (b"", "is empty"),
        (codecs.BOM_UTF8 + b" \r\n", "is empty"),
        (b"// nothing\n", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "binary"),
        (bytes(range(1, 256)), "binary"),
        (bytes(100), "binary"),
        (CLEAN.encode("utf-16")[:-1], "cut off"),
    ],
)
def test_one_sentence_for_what_is_no_text(content, message, enclose, tmp_path):
    path = tmp_path / "input.bch"
    if content == "folder":
        path.mkdir()
    elif content is not None:
        path.write_bytes(content)
    status, output, errors = enclose(path)
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert "input.bch" in errors and any(words in errors for words in message.split("|"))
