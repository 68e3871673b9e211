"""The named strategies, and a user's own list of contractors."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from ogcore.contractors._acid import ACID
from ogcore.contractors._affine import TooLarge
from ogcore.contractors._auto import Repeat, WhilePaying
from ogcore.contractors._composition import Sequence
from ogcore.contractors._contractor import Contractor
from ogcore.contractors._hc4 import HC4
from ogcore.contractors._mohc import Mohc
from ogcore.contractors._newton import Newton
from ogcore.contractors._problem import Problem
from ogcore.contractors._relaxation import Relaxation
from ogcore.contractors._three_bcid import ThreeBCID
from ogcore.model._system import System


class Plan(NamedTuple):
    contractor: Contractor
    by_smear: bool = True  # split the variable of largest smear, not each in turn
    many_scales: float = 1e17  # cut on a logarithmic scale where the ends of a side differ by more
    refutes: bool = True  # the contractor surely drops a box on which an enclosure misses its target


def _as_in_the_report(problem: Problem, propagator: Contractor) -> Plan:
    return Plan(Sequence(problem, [ThreeBCID(propagator), Newton(problem)]), by_smear=False)


def _auto(problem: Problem) -> Plan:
    """Shaving cuts wide boxes down, and the linear relaxation narrow ones. Mohc sees what neither can, such as a
    multiple root or a half-line, and Newton tells when to try a certificate. Each is rested while it gains nothing.
    """
    hc4 = HC4(problem, ratio=0.1)
    steps: list[Contractor] = [ACID(hc4, slices=6)]
    with suppress(TooLarge):
        linear = Repeat(Sequence(problem, [Relaxation(problem), hc4]), enough=0.3)
        steps.append(WhilePaying(linear, enough=0.1, patience=4, longest_pause=16))
    steps.append(WhilePaying(Mohc(problem, ratio=0.1), enough=0.3, patience=0, longest_pause=32))
    steps.append(WhilePaying(Newton(problem, hansen=False), enough=0.3, patience=0, longest_pause=32))
    return Plan(Sequence(problem, steps))


STRATEGIES: dict[str, Callable[[Problem], Plan]] = {
    "auto": _auto,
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
