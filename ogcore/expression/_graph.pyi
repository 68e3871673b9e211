from ogcore.expression._walk import Node
from ogcore.values._interval_type import Interval

def constant_value(expr: Node) -> tuple[Interval, bool]: ...
