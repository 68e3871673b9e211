import signal

import pytest


@pytest.fixture(autouse=True, scope="session")
def outside_the_checkout(tmp_path_factory):
    """A subprocess started in the checkout would import its uncompiled ogcore/, not the installed package."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("cwd"))
        yield


def pytest_configure():
    """A background job starts with SIGINT ignored, and would pass that on. The tests of Ctrl-C would then never end."""
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
