"""The named strategies, and a user's own list of contractors."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ogcore.contractors._auto import Deferred, WhilePaying, WhileUnbounded
from ogcore.contractors._composition import Sequence
from ogcore.contractors._contractor import Contractor
from ogcore.contractors._hc4 import HC4
from ogcore.contractors._lifted import Lifted
from ogcore.contractors._lifted_hc4 import LiftedHC4
from ogcore.contractors._lifted_strategy import LiftedStrategy
from ogcore.contractors._lifting import lift_and_share
from ogcore.contractors._linear_part import add_consequences
from ogcore.contractors._mohc import Mohc
from ogcore.contractors._network import Network
from ogcore.contractors._newton import Newton
from ogcore.contractors._problem import Problem
from ogcore.contractors._three_bcid import ThreeBCID
from ogcore.contractors.sparse._staged import Staged
from ogcore.model._system import System


class Plan(NamedTuple):
    contractor: Contractor
    by_smear: bool = True  # split the variable of largest smear, not each in turn
    many_scales: float = 1e17  # cut on a logarithmic scale where the ends of a side differ by more
    refutes: bool = True  # the contractor surely drops a box on which an enclosure misses its target
    auxiliaries: int = 0  # how many variables are; see _auxiliaries.pyx


def _as_in_the_report(problem: Problem, propagator: Contractor) -> Plan:
    return Plan(Sequence(problem, [ThreeBCID(propagator), Newton(problem)]), by_smear=False)


def _lifted_steps(problem: Problem, tick: Callable[[], None]) -> Contractor:
    strategy = LiftedStrategy(problem, tick)
    return strategy if strategy.faithful else Sequence(problem, [HC4(problem, ratio=0.1), strategy])


def _by_elimination(problem: Problem, tick: Callable[[], None]) -> Contractor:
    algebra = lift_and_share(problem.system, tick)
    add_consequences(algebra, problem.system.box)
    return LiftedHC4(problem, Network(Lifted(algebra)), ratio=0.1)


def _general(problem: Problem) -> Contractor:
    """Shaving cuts wide boxes down, the linear relaxation narrow ones, and elimination unbounded ones. Mohc sees what
    none of them can, such as a multiple root or a half-line, and Newton tells when to try a certificate.
    """
    steps: list[Contractor] = []
    if np.isinf(problem.system.box).any():
        steps.append(WhileUnbounded(HC4(problem, ratio=0.1)))
        steps.append(WhileUnbounded(Deferred(problem, partial(_by_elimination, problem))))
    steps.append(Deferred(problem, partial(_lifted_steps, problem)))
    steps.append(WhilePaying(Mohc(problem, ratio=0.1), enough=0.3, longest_pause=32))
    steps.append(WhilePaying(Newton(problem, hansen=False), enough=0.3, longest_pause=32))
    return Sequence(problem, steps)


def _auto(problem: Problem) -> Plan:
    return Plan(Staged(problem, _general(problem)) if problem.sparse else _general(problem))


STRATEGIES: dict[str, Callable[[Problem], Plan]] = {
    "auto": _auto,
    "paper": lambda problem: _as_in_the_report(problem, Mohc(problem, ratio=0.1)),
    "paper-no-og": lambda problem: _as_in_the_report(problem, Mohc(problem, grouping=False, ratio=0.1)),
    "hc4": lambda problem: _as_in_the_report(problem, HC4(problem, ratio=0.1)),
}


def make_plan(system: System, strategy: str | Iterable[Any]) -> Plan:
    if isinstance(strategy, str):
        if strategy not in STRATEGIES:
            raise ValueError(f"unknown strategy {strategy!r}: choose one of {', '.join(STRATEGIES)}")
        return STRATEGIES[strategy](Problem(system))
    steps = strategy if isinstance(strategy, Iterable) else [strategy]
    return Plan(Sequence(Problem(system), steps), refutes=False)
