ADDRESS: int
CALLEES: tuple[int, int]
