"""Generated Minibex files, and what it costs to read one."""

import random
import time
from pathlib import Path

import ogcore as og
from harness.memory import peak_bytes


def dense_system(size: int) -> str:
    """About `size` bytes of equations, each with 100 terms in 1,000 variables."""
    rng, lines, length = random.Random(0), ["Variables x[1000] in [-10, 10];", "Constraints"], 0
    while length < size:
        terms = (f"{rng.uniform(0, 10):.3f}*x({rng.randint(1, 1000)})^{rng.randint(2, 4)}" for _ in range(100))
        lines.append(f"{' + '.join(terms)} = {rng.randint(1, 99)};")
        length += len(lines[-1]) + 1
    return "\n".join([*lines, "end"])


def chain(terms: int) -> str:
    """One equation without parentheses, whose tree is as deep as it is long."""
    total = " + ".join(f"{k % 97 + 2}*x({k % 1000 + 1})" for k in range(terms))
    return f"Variables x[1000] in [-10, 10];\nConstraints\n{total} = 0;\nend"


def reading_cost(path: Path) -> tuple[float, float, int]:
    """Processor seconds to read, then to compile every constraint; and the rise in peak memory over both."""
    before, start = peak_bytes(), time.process_time()
    system = og.read(path)
    read = time.process_time()
    assert system.functions
    return read - start, time.process_time() - read, peak_bytes() - before
