"""A formula in another form, which can be enclosed where the original gives 0 * inf, 0 / 0 or inf / inf."""

from collections.abc import Mapping
from functools import partial

from ogcore.expression._expr import Expr, postorder
from ogcore.expression.forms.logarithms import BASES, joined_logarithm
from ogcore.expression.forms.pool import Pool
from ogcore.expression.forms.quotients import bridged_quotient
from ogcore.expression.forms.tails import with_tails
from ogcore.machine._rounding import default_mode
from ogcore.values._interval_type import Interval

LARGEST = 20_000  # nodes
MAY_NEED_IT = frozenset(["div", "pow", "integer_power", *BASES])


def sharpened(expr: Expr, sides: Mapping[str, Interval] | None = None, tails: bool = False) -> Expr:
    """An expression whose value encloses that of `expr` at each point of the box where `expr` is defined.

    It is `expr` itself if there is nothing to gain. Otherwise it may be defined in more places, and may hold interval
    constants and branches: it bounds values and refutes boxes, but proves neither that f exists nor that it has a zero.
    A constant that is a remainder stands for another number at each point. Slopes of the form still serve, since what
    follows from them holds for each fixed value of that constant.
    A variable without a side is the whole line. With `tails`, unbounded variables get a form for far out.
    """
    nodes = postorder(expr)
    if len(nodes) > LARGEST or not (tails or any(node.op in MAY_NEED_IT for node in nodes)):
        return expr
    with default_mode():
        pool = Pool(sides or {})
        form = shared = pool.share(expr)
        if any(node.op == "pow" or node.op in BASES for node in nodes):
            form = pool.rewrite(form, partial(joined_logarithm, pool))
        if tails:
            form = with_tails(pool, form)
        form = pool.rewrite(form, partial(bridged_quotient, pool))
        return expr if form is shared else form
