"""The public mathematical functions: one for each row of the table of operations that has a docstring."""

from ogcore.expression._calls import chi, one_argument, two_arguments, where
from ogcore.expression._render import PI as pi
from ogcore.operations._table import OPERATIONS

_FUNCTIONS = {
    row.name: (one_argument if row.arity == 1 else two_arguments)(row.name, row.doc)
    for row in OPERATIONS.values()
    if row.doc
}
globals().update(_FUNCTIONS)

__all__ = ["chi", "pi", "where"]
__all__ += _FUNCTIONS
