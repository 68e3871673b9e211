from ogcore.contractors._algebra import Algebra
from ogcore.values._boxes import Bounds

def add_consequences(algebra: Algebra, domain: Bounds) -> None: ...
