from ogcore.contractors._lifted import Lifted

class Network:
    def __init__(self, lifted: Lifted) -> None: ...
