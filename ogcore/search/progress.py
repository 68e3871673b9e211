"""A progress bar on standard error."""

import sys

from tqdm import tqdm

from ogcore.search.account import Account

REFRESH = 0.25  # seconds
ALWAYS_EXACT = 2000  # so few solutions are compared with each other at every refresh


class Progress:
    def __init__(self, account: Account) -> None:
        self._account = account
        self._first_node = account.nodes
        self._due = REFRESH
        self._exact_at = 0
        layout = "{percentage:5.1f}%|{bar}| {elapsed}{postfix}"
        self._bar = tqdm(
            total=1.0,
            initial=account.share_done(),
            postfix=self._figures(account.solution_count(0)),
            bar_format=layout,
            file=sys.stderr,
            dynamic_ncols=True,
        )

    def observe(self) -> None:
        account = self._account
        if account.elapsed >= self._due:
            self._due = account.elapsed + REFRESH
            count = account.solution_count(self._exact_at)
            if count >= max(self._exact_at, ALWAYS_EXACT):
                self._exact_at = count + count // 8
            self._show(count)
            self._bar.refresh()

    def close(self, solutions: int) -> None:
        self._show(solutions)
        self._bar.close()

    def _show(self, solutions: int) -> None:
        account = self._account
        self._bar.n = min(account.share_done(), 0.999) if account.unfinished else 1.0
        self._bar.set_postfix_str(self._figures(solutions), refresh=False)

    def _figures(self, solutions: int) -> str:
        rate = (self._account.nodes - self._first_node) / max(self._account.elapsed, 1e-9)
        return f"{rate:,.0f} nodes/s, {solutions:,} solution{'s' * (solutions != 1)}"
