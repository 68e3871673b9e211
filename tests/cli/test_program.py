"""The program as a process: its streams and exit statuses."""

import os
import subprocess
import sys

import pytest

from ogcore.cli import enclose, main

PROGRAM = [sys.executable, "-m", "ogcore"]
CUBIC = ["enclose", "-x^3+2*x^2+14*x", "x=-2:1"]


def test_python_m_ogcore():
    done = subprocess.run([*PROGRAM, *CUBIC], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "[-20, 16.125]\n", "")


@pytest.mark.parametrize(
    ("arguments", "start"),
    [(["--version"], "ogcore "), (["-h"], "usage: ogcore"), (["enclose", "--help"], "usage: ogcore enclose FORMULA")],
)
def test_help_and_version(capsys, arguments, start):
    assert main(arguments) == 0
    assert capsys.readouterr().out.startswith(start)


@pytest.mark.parametrize("arguments", [[], ["enclos"], ["--json"], ["-x"]])
def test_no_command(capsys, arguments):
    assert main(arguments) == 2
    output, errors = capsys.readouterr()
    assert output == "" and errors.count("\n") == 1


def test_ctrl_c(capsys, monkeypatch):
    def interrupted(options):
        raise KeyboardInterrupt

    monkeypatch.setattr(enclose, "run", interrupted)
    assert main(CUBIC) == 130
    assert capsys.readouterr() == ("", "ogcore: interrupted\n")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        done = subprocess.run([*PROGRAM, *CUBIC], stdout=pipe, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_one_message():
    with open("/dev/full", "wb") as full:
        done = subprocess.run([*PROGRAM, *CUBIC], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 2 and done.stderr.count(b"\n") == 1


def test_an_ascii_terminal():
    command = [*PROGRAM, "enclose", "θ^2 - θ", "θ=0:1", "--explain"]
    done = subprocess.run(command, capture_output=True, env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert (done.returncode, done.stderr) == (0, b"")
    assert rb"\u03b8" in done.stdout


def test_a_bad_count_of_lanes_is_one_message():
    done = subprocess.run([*PROGRAM, *CUBIC], capture_output=True, text=True, env={**os.environ, "OGCORE_LANES": "3"})
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1) and "OGCORE_LANES" in done.stderr
