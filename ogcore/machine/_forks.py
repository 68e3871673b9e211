"""Locks across a fork. The child has only the forking thread, so nothing would release a lock that another one held."""

import importlib
import os
import sys
from contextlib import ExitStack
from functools import cached_property
from threading import RLock, local
from types import ModuleType
from typing import Any

_importing = RLock()
# A fork waits for each of these. The list grows only under the first, so it stands still during a fork.
_awaited: list[Any] = [_importing]
_forking = local()


def imported(name: str) -> ModuleType:
    """A module that is loaded at its first use. A child never finds it half imported, with its lock taken."""
    with _importing:
        return importlib.import_module(name)


def await_at_forks(lock: Any) -> None:
    """From now on, forks happen only while no other thread holds this reentrant lock, which is a context manager."""
    with _importing:
        _awaited.append(lock)


def _take() -> None:
    """Ctrl-C may end the wait, and the fork then goes on with only some of the locks."""
    _forking.held = ExitStack()
    for lock in _awaited:
        _forking.held.enter_context(lock)


def _release() -> None:
    _forking.held.close()


def _renew_property_locks() -> None:
    """Before Python 3.12, a cached property is computed under one lock for all the instances of its class."""
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("ogcore.") and module]
    for kind in {item for module in modules for item in vars(module).values() if isinstance(item, type)}:
        for member in vars(kind).values():
            if type(member) is cached_property:
                vars(member)["lock"] = RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_take, after_in_parent=_release, after_in_child=_release)
    if sys.version_info < (3, 12):
        os.register_at_fork(after_in_child=_renew_property_locks)
