from ogcore.contractors._contractor import Contractor
from ogcore.contractors._network import Network
from ogcore.contractors._problem import Problem

class LiftedHC4(Contractor):
    def __init__(self, system: Problem, network: Network, ratio: float, lasting: bool = True) -> None: ...
