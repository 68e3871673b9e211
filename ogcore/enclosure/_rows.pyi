from ogcore.enclosure._plan import Plan
from ogcore.values._boxes import Bounds

CALLEES: tuple[int, int]

def enclose_rows(plan: Plan, boxes: Bounds, results: Bounds) -> int: ...
