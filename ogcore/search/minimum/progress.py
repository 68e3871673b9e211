"""The present enclosure and its gap, on standard error."""

import math
import sys

from tqdm import tqdm

from ogcore.search.minimum.account import Account
from ogcore.values._printing import bound_text

REFRESH = 0.25  # seconds
DIGITS = 8


class Progress:
    def __init__(self, account: Account, maximizing: bool) -> None:
        self._account, self._maximizing = account, maximizing
        self._due = REFRESH
        self._bar = tqdm(desc=self._figures(), bar_format="{elapsed} {desc}", file=sys.stderr, dynamic_ncols=True)

    def observe(self) -> None:
        if self._account.elapsed >= self._due:
            self._due = self._account.elapsed + REFRESH
            self._bar.set_description_str(self._figures())

    def close(self) -> None:
        self._bar.set_description_str(self._figures(), refresh=False)
        self._bar.close()

    def _figures(self) -> str:
        account = self._account
        lo, hi = account.lower, account.value
        effort = f"{account.nodes:,} nodes, {account.waiting:,} waiting"
        if lo == math.inf:
            return f"nothing is feasible, {effort}"
        name, (lo, hi) = ("maximum", (-hi, -lo)) if self._maximizing else ("minimum", (lo, hi))
        enclosure = f"[{bound_text(lo + 0.0, False, DIGITS)}, {bound_text(hi + 0.0, True, DIGITS)}]"
        return f"gap {hi - lo:.2g}, {name} in {enclosure}, {effort}"
