from ogcore.tape._tape import Tape
from ogcore.values._boxes import Bounds

def enclose_rows(tape: Tape, method: int, boxes: Bounds, results: Bounds) -> bool: ...
