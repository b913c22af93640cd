import os

import pytest


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """One cache for the whole test run, and none of the user's."""
    base = tmp_path_factory.getbasetemp()
    os.environ["PADFLEX_CACHE"] = str((base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "cache")


@pytest.fixture(scope="session", autouse=True)
def one_core():
    """A study has one worker unless it asks for more, since other tests have the other cores."""
    os.environ["LOKY_MAX_CPU_COUNT"] = "1"
