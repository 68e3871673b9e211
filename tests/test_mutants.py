"""The list of tools/mutants.py still fits the source and the tests. The mutants themselves take too long for CI."""

import ast
import runpy
from functools import cache

import pytest

from support.shared import CHECKOUT

TOOL = runpy.run_path(str(CHECKOUT / "tools" / "mutants.py"))
MUTANTS = TOOL["read_mutants"]()


@cache
def functions_in(file):
    tree = ast.parse((CHECKOUT / "tests" / file).read_text(encoding="utf-8"))
    return {node.name for node in tree.body if isinstance(node, ast.FunctionDef)}


@pytest.mark.parametrize("mutant", MUTANTS, ids=lambda mutant: mutant.name)
def test_a_mutant_has_one_place_and_its_tests_exist(mutant):
    source = (CHECKOUT / "ogcore" / mutant.file).read_text(encoding="utf-8")
    assert source.count(mutant.text) == 1, "the rule has changed or moved: bring tools/mutants.toml up to date"
    assert mutant.weakened != mutant.text and mutant.tests
    assert all((CHECKOUT / "ogcore" / module).exists() for module in mutant.modules)
    for test in mutant.tests:
        file, _, name = test.partition("::")
        assert name.partition("[")[0] in {"", *functions_in(file)}
