"""Fuzz a parser with atheris. Anything but a well-formed ParseError is a finding.

    python tools/fuzz.py formula|minibex [SECONDS] [libFuzzer options]

It needs `pip install atheris` beside an installed ogcore. The corpus and any findings go to build/fuzz/.
"""

import io
import pickle
import sys
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["ogcore"]):
    from ogcore._errors import ParseError
    from ogcore.formats import limits
    from ogcore.formats.parser import FUNCTIONS
    from ogcore.model._function import Function
    from ogcore.model._pickles import fingerprint
    from ogcore.model._system import System, read

WORDS = """constants variables function return minimize constraints for end in pi oo sum integer diff inf mid sup
where and or not & | ~ != 2j
<= >= == ** // /* */ ' (: :) [0,1] [-oo,+oo] <1,2> (x;y) (1,2) x(1) x[0] 1e308 1e-400 0.1 #3ff0000000000000
− × · ≤ ≥ π ² ⁻¹ ∞ ∈ é"""

SEEDS = {
    "formula": [
        "-x^3 + 2*x**2 + 14*x/(1.5e-3 - y)",
        "chi(x, min(x, y, 1), atan2(y, x)) <= [0.1, 2*pi]*sqrt(2)^-x(1)",
        "(x² − π×y⁻¹ in [-∞, 1/3])",
        "where(not (0 < x[0] <= y or gamma != 1), gamma(x), erf(A[0,1]))",
        "integer(floor(x)^(0.2*10))",
    ],
    "minibex": [
        "Constants n = 3; c[2] in ([0,1];<2,1>); *A[2][2] = ((1,2);(3,4));\n"
        "Variables x[n] in [-oo, 2*pi], y; B[2][2];\nMinimize x'*x + y²;\n"
        "Constraints for i = 1:n; t = x(i)^2; t + sum(j = 1:i, x[j-1]) <= mid(c(1)); end A*B(:,1) = c; end",
        "function f(a, v[2]) t = a*v; return t'*v; end variables x[2] in ([0,1];[2,3]); y in #4000000000000000;\n"
        "function g(a) return (f(a, (a;1)); ln(a)); end\n"
        "constraints /* c */ diff(g(y), y) in [0,1]; (integer(y)); (f(y, x(1:2)) > 0) // d\nend",
    ],
}


def formula(data):
    text = data.decode("utf-8", "surrogateescape")
    try:
        function = Function(text)
    except ParseError as error:
        check_message(error)
        check_system(lambda: System([text], dict.fromkeys(["x", "y", "x(1)"], (-1, 2))))
    else:
        function.enclose([(-1, 2)] * len(function.variables))
        assert str(pickle.loads(pickle.dumps(function.expr))) == str(function.expr)


def minibex(data):
    check_system(lambda: read(io.BytesIO(data)))


def check_system(make):
    try:
        system = make()
    except ParseError as error:
        check_message(error)
    else:
        for function in system.functions[:5]:
            function.enclose(system.box)
        assert fingerprint(pickle.loads(pickle.dumps(system))) == fingerprint(system)


def check_message(error):
    assert error.line >= 1 and error.column >= 1
    assert str(error).replace("\n", "").isprintable() and len(str(error)) < 3000


def main():
    if len(sys.argv) < 2 or sys.argv[1] not in SEEDS:
        sys.exit(__doc__)
    target, options = sys.argv[1], sys.argv[2:]
    seconds = options.pop(0) if options and options[0].isdigit() else "600"
    folder = Path(__file__).resolve().parents[1] / "build" / "fuzz" / target
    corpus, dictionary = folder / "corpus", folder / "words.txt"
    corpus.mkdir(parents=True, exist_ok=True)
    for k, seed in enumerate(SEEDS[target]):
        (corpus / f"seed{k}").write_bytes(seed.encode())
    dictionary.write_text(
        "".join('"{}"\n'.format("".join(f"\\x{b:02x}" for b in word.encode())) for word in [*WORDS.split(), *FUNCTIONS])
    )

    # With the real limits, nearly all the time would go into a few large loops.
    limits.VARIABLES, limits.EXPANSION, limits.FUNCTION_EXPANSION, limits.NESTING = 200, 5000, 2000, 30
    warnings.simplefilter("ignore", UserWarning)
    settings = [f"-max_total_time={seconds}", "-max_len=600", "-timeout=60", f"-dict={dictionary}"]
    atheris.Setup([sys.argv[0], *settings, f"-artifact_prefix={folder}/", *options, str(corpus)], globals()[target])
    atheris.Fuzz()


if __name__ == "__main__":
    main()
