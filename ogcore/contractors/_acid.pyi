from ogcore.contractors._contractor import Contractor

class ACID(Contractor):
    def __init__(self, inner: Contractor, *, slices: int = 10, middle_slices: int = 1) -> None: ...
