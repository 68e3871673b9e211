from ogcore.contractors._contractor import Contractor

class ThreeBCID(Contractor):
    def __init__(self, inner: Contractor, *, slices: int = 10, middle_slices: int = 1) -> None: ...
