"""A program that was written against a release goes on working: tests/data/public_api.txt lists what it may use."""

import pytest

from support.public import broken, current, recorded

for extra in ("sympy", "pyomo"):
    pytest.importorskip(extra)


def test_nothing_is_lost():
    assert broken(recorded(), current()) == []


def test_every_addition_is_recorded():
    old = recorded()
    added = [name + signature for name, signature in current().items() if old.get(name) != signature]
    assert not added, "if these are meant to be public, run: python tools/public_api.py"


@pytest.mark.parametrize(
    ("new", "is_kept"),
    [
        ("(x, /, y, z=1, *, k=2, check=True)", True),
        ("(a, y, z=1, k=2, **options)", True),
        ("(x, /, y=0, z=1, *, k=2)", True),
        ("(x, /, y, z=1)", False),
        ("(x, /, y, z=1, *, k=2, check)", False),
        ("(x, /, y, check=True, z=1, *, k=2)", False),
        ("(x, /, w, z=1, *, k=2)", False),
        ("(x, y, /, z=1, *, k=2)", False),
        ("(x, /, y, *, z=1, k=2)", False),
        ("(x, /, y, z, *, k=2)", False),
        ("(x, /, y, z=3, *, k=2)", False),
        ("", False),
    ],
)
def test_which_changes_keep_a_signature(new, is_kept):
    assert (not broken({"f": "(x, /, y, z=1, *, k=2)"}, {"f": new})) == is_kept


def test_a_removal_is_noticed():
    now = {name: signature for name, signature in current().items() if name != "ogcore.Expr.abs"}
    assert broken(recorded(), now) == ["ogcore.Expr.abs is gone"]
