"""What to suggest for the name of a function that does not exist.

A name that is merely close will not do: log3 is close to log, and cot to cos. Such a hint leads to a wrong answer.
"""

import re
from collections.abc import Iterable

from ogcore.formats.source import quoted
from ogcore.operations._table import OPERATIONS

# By another name for the very same function, in lower case.
_SYNONYMS = {
    **{
        name.lower(): row.text[0]
        for row in OPERATIONS.values()
        if row.text
        for name in (row.name, *row.numpy, *row.scipy, *row.sympy)
    },
    **{"sine": "sin", "cosine": "cos", "tangent": "tan", "tg": "tan", "arctg": "atan"},
    **{"sqroot": "sqrt", "squareroot": "sqrt", "square": "sqr", "sgn": "sign", "signum": "sign"},
}
_FORMULAS = {
    **{"cot": "cos(x)/sin(x)", "sec": "1/cos(x)", "csc": "1/sin(x)"},
    **{"coth": "1/tanh(x)", "sech": "1/cosh(x)", "csch": "1/sinh(x)"},
    **{"factorial": "gamma(x + 1)", "mod": "x - y*floor(x/y)"},
}


def function_hint(name: str, functions: Iterable[str]) -> str:
    """A suggestion to append to a message, or nothing."""
    word = name[:40].lower()
    known = set(functions)
    inverse = "arc" + word[2:] if word.startswith("ar") else ""  # as in arsinh
    for meant in (word, _SYNONYMS.get(word), _SYNONYMS.get(inverse), *_slips(word)):
        if meant in known:
            return f". Did you mean {quoted(meant)}?"
    if base := re.fullmatch("log_?([1-9][0-9]*)", word):
        return f". For that base, write log(x)/log({base[1]})"
    return f". Write {_FORMULAS[word]}" if word in _FORMULAS else ""


def _slips(word: str) -> Iterable[str]:
    """The word with two letters exchanged again, or with a doubled letter made single."""
    for k, (first, second) in enumerate(zip(word, word[1:], strict=False)):
        if first.isalpha() and second.isalpha():
            yield word[:k] + (first if first == second else second + first) + word[k + 2 :]
