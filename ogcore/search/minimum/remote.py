"""What an executor's worker needs to make its minimizer."""

import pickle
from typing import Any

from ogcore.model._system import System
from ogcore.search.minimum.parts import Partwise
from ogcore.search.minimum.task import Task
from ogcore.search.remote import Job


class MinimumJob(Job):
    def __init__(self, system: System, task: Task) -> None:
        super().__init__(system, None, 1.0)
        self._settings = task.settings

    def make(self) -> Any:
        return Partwise(pickle.loads(self._system), self._settings)
