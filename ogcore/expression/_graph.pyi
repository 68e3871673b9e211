from ogcore.expression._expr import Expr
from ogcore.values._interval_type import Interval

def constant_value(expr: Expr) -> tuple[Interval, bool]: ...
