"""The near end of codac_worker.py."""

import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import pytest


@contextmanager
def codac_process() -> Iterator[Callable[..., Any]]:
    """A function that sends one request and returns the answer. Make each job long enough to hide that round trip."""
    if find_spec("codac") is None:
        pytest.skip("codac is not installed")
    command = [sys.executable, str(Path(__file__).with_name("codac_worker.py"))]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as worker:

        def request(*message: Any) -> Any:
            print(json.dumps(message), file=worker.stdin, flush=True)
            answer = worker.stdout.readline()
            if not answer:
                raise RuntimeError(f"the codac process ended with status {worker.wait()}")
            return json.loads(answer)

        yield request
