"""The named strategies, and a user's own list of contractors."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from ogcore._system import System
from ogcore.solver._acid import ACID
from ogcore.solver._composition import Sequence
from ogcore.solver._contractor import Contractor
from ogcore.solver._hc4 import HC4
from ogcore.solver._mohc import Mohc
from ogcore.solver._newton import Newton
from ogcore.solver._problem import Problem
from ogcore.solver._three_bcid import ThreeBCID


class Plan(NamedTuple):
    contractor: Contractor
    by_smear: bool = True  # split the variable of largest smear, not each in turn
    many_scales: float = 1e17  # cut on a logarithmic scale where the ends of a side differ by more
    refutes: bool = True  # the contractor surely drops a box on which an enclosure misses its target


def _as_in_the_report(problem: Problem, propagator: Contractor) -> Plan:
    return Plan(Sequence(problem, [ThreeBCID(propagator), Newton(problem)]), by_smear=False)


STRATEGIES: dict[str, Callable[[Problem], Plan]] = {
    "auto": lambda problem: Plan(Sequence(problem, [ACID(Mohc(problem)), Newton(problem)])),
    "paper": lambda problem: _as_in_the_report(problem, Mohc(problem, ratio=0.1)),
    "paper-no-og": lambda problem: _as_in_the_report(problem, Mohc(problem, grouping=False, ratio=0.1)),
    "hc4": lambda problem: _as_in_the_report(problem, HC4(problem, ratio=0.1)),
}


def make_plan(system: System, strategy: str | Iterable[Any]) -> Plan:
    problem = Problem(system)
    if isinstance(strategy, str):
        if strategy not in STRATEGIES:
            raise ValueError(f"unknown strategy {strategy!r}: choose one of {', '.join(STRATEGIES)}")
        return STRATEGIES[strategy](problem)
    steps = strategy if isinstance(strategy, Iterable) else [strategy]
    return Plan(Sequence(problem, steps), refutes=False)
