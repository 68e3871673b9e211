"""The examples in the manual and in the docstrings run, and the manual's links lead somewhere."""

import doctest
import importlib
import pkgutil
import re
import shlex
import subprocess
import sys
from importlib.util import find_spec

import pytest

import ogcore
from support.shared import CHECKOUT

PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").glob("*.md"))]
MODULES = [
    module.name
    for module in pkgutil.walk_packages(ogcore.__path__, "ogcore.")
    if not re.search(
        r"interop\.|plots\.|sympy|native\.|_avx|__main__", module.name
    )  # importing these needs an extra, or a processor
]


def pages_with(marker):
    return pytest.mark.parametrize("page", [page for page in PAGES if marker in text_of(page)], ids=lambda p: p.name)


def text_of(page):
    return page.read_text(encoding="utf-8")


@pages_with(">>> ")
def test_python_examples(page):
    """In another process, since one page imports codac."""
    for package in re.findall(r">>> import (\w+)", text_of(page)):
        if find_spec(package) is None:
            pytest.skip(f"{package} is not installed")
    ran = subprocess.run([sys.executable, "-P", "-m", "doctest", page], cwd=CHECKOUT, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout + ran.stderr


@pages_with("$ ogcore ")
def test_command_examples(page):
    """Those that show their output. Only times may differ."""
    examples = re.findall(r"^\$ ogcore (.*)\n((?:(?!\$ |```).*\n)+)", text_of(page), re.MULTILINE)
    for command, expected in examples:
        arguments = [sys.executable, "-P", "-m", "ogcore", *shlex.split(command)]
        ran = subprocess.run(arguments, cwd=CHECKOUT, capture_output=True, encoding="utf-8")
        printed, expected = (re.sub(r"[\d.]+ s\b", "", text).split() for text in (ran.stdout + ran.stderr, expected))
        assert printed == expected, command


@pages_with("](")
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text_of(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page():
    assert set(re.findall(r"\(docs/([\w-]+\.md)\)", text_of(PAGES[0]))) == {page.name for page in PAGES[1:]}


def test_docstrings():
    """Public classes and functions name the package as their module, so they are found there."""
    modules = [ogcore, *map(importlib.import_module, MODULES)]
    outcomes = [doctest.testmod(module, extraglobs=vars(ogcore)) for module in modules]
    assert sum(outcome.attempted for outcome in outcomes) > 15 and not any(outcome.failed for outcome in outcomes)
