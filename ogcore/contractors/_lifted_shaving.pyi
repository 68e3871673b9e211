from ogcore.contractors._contractor import Contractor
from ogcore.contractors._network import Network
from ogcore.contractors._problem import Problem
from ogcore.contractors._relaxation import Relaxation

class LiftedShaving(Contractor):
    def __init__(self, system: Problem, network: Network, relaxation: Relaxation) -> None: ...
