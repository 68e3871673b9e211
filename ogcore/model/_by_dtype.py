"""Routines that look at the dtype of an array, and for objects quietly do something else than for floats.

A trace sees each Python function begin, and so meets these even where neither a protocol nor a stand-in leads to us.
"""

from types import FrameType

from ogcore.expression._dtypes import BOOL
from ogcore.expression._operands import array_dtype, has_expressions
from ogcore.expression._refusals import refusal

_OF_PANDAS = ("get_numeric_data", "get_bool_data", "select_dtypes", "round")
WATCHED = frozenset([*_OF_PANDAS, "nan_to_num", "diff"])


def refuse_by_dtype(frame: FrameType) -> None:
    """For the new frame of a function whose name is watched."""
    library, name = str(frame.f_globals.get("__name__")).partition(".")[0], frame.f_code.co_name
    if library not in ("pandas", "numpy") or not frame.f_code.co_argcount:
        return
    first = frame.f_locals[frame.f_code.co_varnames[0]]
    if library == "pandas" and name in _OF_PANDAS:
        if any(has_expressions(block.values) for block in getattr(getattr(first, "_mgr", first), "blocks", ())):
            raise refusal(
                "to pandas, a column of expressions is not numeric: numeric_only, select_dtypes and round skip it"
            )
    elif library == "numpy" and has_expressions(first) and (name == "nan_to_num" or array_dtype(first) == BOOL):
        raise refusal(f"np.{name} cannot be traced on a list, or on what np.array made here: use np.stack")
