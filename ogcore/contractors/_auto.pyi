from ogcore.contractors._contractor import Contractor

class Repeat(Contractor):
    def __init__(self, inner: Contractor, enough: float) -> None: ...

class WhilePaying(Contractor):
    def __init__(self, inner: Contractor, enough: float, patience: int, longest_pause: int) -> None: ...
