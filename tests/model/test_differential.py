"""A short run of tools/differential.py."""

from collections import Counter

import pytest

pytest.importorskip("scipy")

from support.numpy_programs import compare


@pytest.mark.parametrize("first", range(0, 600, 150))
def test_random_functions_are_traced_as_numpy_computes_them(first):
    counts = Counter()
    for seed in range(first, first + 150):
        compare(seed, counts)
    assert counts["traced"] > 110 and counts["values that agree sharply"] > 0.99 * counts["values"] > 10_000
