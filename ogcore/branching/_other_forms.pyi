from ogcore.contractors._problem import Problem

class OtherForms:
    def __init__(self, problem: Problem) -> None: ...
