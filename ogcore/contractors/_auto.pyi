from ogcore.contractors._contractor import Contractor

class WhileUnbounded(Contractor):
    def __init__(self, inner: Contractor) -> None: ...

class WhilePaying(Contractor):
    def __init__(self, inner: Contractor, enough: float, longest_pause: int) -> None: ...
