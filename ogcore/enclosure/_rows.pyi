from ogcore._boxes import Bounds
from ogcore._tape import Tape

def enclose_rows(tape: Tape, method: int, boxes: Bounds, results: Bounds) -> bool: ...
