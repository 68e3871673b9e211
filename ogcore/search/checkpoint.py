"""When a checkpoint is read and written."""

import errno
import os
import warnings
from collections.abc import Callable
from typing import Any

from ogcore.search import files

# The wait between writes is the time searched so far, within these bounds: a run that is killed early has still saved
# half of its work.
SHORTEST_WAIT = 0.5
FIRST_WAIT = 0.15  # by then workers search while the file is written, and a short solve writes only once
LONGEST_WAIT = 20.0
LARGEST_SHARE = 0.02  # of the time, for writing, as far as the longest wait allows


class Checkpoint:
    """`earlier` is what the file held, if there was one. A file that does not fit the problem raises ValueError.

    Any kind of search may keep one. Its records have a `problem` with `difference`, `is_traced` and `is_exact`, and
    `resumed_as` for the formats that are not exact. Its account has `elapsed` and `record`. `read` and `write` default
    to those of `solve`.
    """

    def __init__(
        self,
        path: files.Path,
        problem: Any,
        read: Callable[[str], Any] | None = None,
        write: Callable[[str, Any], None] | None = None,
    ) -> None:
        self._writer = write or files.write
        name = os.fsdecode(path)
        self._path = os.path.join(os.getcwd(), name)  # a callback may change the working directory
        self._failing = False
        self.earlier: Any = None
        try:
            self.earlier = (read or files.read)(name)
        except FileNotFoundError:
            if not os.path.isdir(os.path.dirname(os.path.realpath(name))) or not os.path.basename(name):
                raise FileNotFoundError(errno.ENOENT, "the checkpoint's folder does not exist", name) from None
        except ValueError as error:
            raise ValueError(f"{error}. It is left untouched: give another path, or remove it") from None
        if self.earlier is not None and not self.earlier.problem.is_traced:  # nothing was searched
            self.earlier = None
        if self.earlier is not None and (difference := self.earlier.problem.difference(problem)):
            raise ValueError(f"{name} was made for {difference}. It is left untouched: give another path, or remove it")
        if self.earlier is not None and not self.earlier.problem.is_exact:
            self.earlier = self.earlier.resumed_as(problem)
        self._due = FIRST_WAIT if self.earlier is None else SHORTEST_WAIT

    def hurry(self) -> None:
        """Write before the search starts, for a coordinator that will be busy searching itself."""
        if self.earlier is None:
            self._due = 0.0

    def observe(self, account: Any) -> None:
        if account.elapsed >= self._due:
            began = account.elapsed
            self._write(account.record("running"), "The search goes on, and will try again")
            cost = account.elapsed - began if began >= SHORTEST_WAIT else 0.0
            self._due = account.elapsed + min(max(began, SHORTEST_WAIT, cost / LARGEST_SHARE), LONGEST_WAIT)

    def finish(self, account: Any, answer: Any) -> None:
        """A lower `max_solutions` trims the answer, but takes no certificate out of the file."""
        if self.earlier is not None:
            if self.earlier.reason == "complete":
                return
            if len(self.earlier.solutions) > len(answer.solutions):
                answer = account.record(answer.reason)
        self.write_last(answer)

    def write_last(self, answer: Any) -> None:
        self._failing = False
        self._write(answer, "The result is whole, but it is not saved", stacklevel=6)

    def _write(self, record: Any, outlook: str, stacklevel: int = 4) -> None:
        try:
            self._writer(self._path, record)
        except (OSError, ValueError) as error:
            if not self._failing:
                cause = getattr(error, "strerror", None) or error
                message = f"could not write the checkpoint {self._path}: {cause}. Any earlier one stays. {outlook}"
                warnings.warn(message, stacklevel=stacklevel)
            self._failing = True
        else:
            self._failing = False
