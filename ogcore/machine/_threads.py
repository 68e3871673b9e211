"""How many threads a `workers` argument asks for."""

import operator
import os


def worker_count(workers: int) -> int:
    """-1 stands for every CPU that the process may use."""
    if isinstance(workers, bool) or not hasattr(workers, "__index__"):
        raise TypeError(f"workers must be an integer, not {type(workers).__name__}")
    count = operator.index(workers)
    if count == -1:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if count < 1:
        raise ValueError(f"workers must be at least 1, or -1 for every CPU, not {count}")
    return count
