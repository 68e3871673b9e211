"""Errors for what cannot be done to an unknown. A trace keeps a list of them, to see if the traced code hides one."""

from ogcore.expression._notes import NOTES

BRANCHING = (
    "In place of `if`, `and`, `or` and `not`, write np.where(condition, a, b) with &, | and ~; in place of Python's "
    "max and min, np.maximum and np.minimum. Write a <= x <= b as two constraints"
)
NOT_A_NUMBER = (
    "an expression is not a number. Use the functions of ogcore or numpy, not those of math (np.sin for math.sin), and "
    "leave out float(). An array that is to hold unknowns is made by np.zeros_like(x) or np.zeros(n, dtype=object), "
    "not by np.zeros(n) or with dtype=float"
)


def refusal(message: str) -> TypeError:
    error = TypeError(message)
    if (notes := NOTES.get()) is not None:
        notes.refusals.append(error)
    return error
