from ogcore._expr import Expr
from ogcore._interval_type import Interval

def constant_value(expr: Expr) -> tuple[Interval, bool]: ...
