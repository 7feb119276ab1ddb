"""What the tests share with the examples in docstrings."""

import pytest

from tests.guards import no_survived_faults


@pytest.fixture(autouse=True)
def survived_faults():
    """The warnings of built-in reducers that failed. A test that expects some clears them."""
    with no_survived_faults() as warnings:
        yield warnings


@pytest.fixture(autouse=True)
def _doctest_folder(request):
    """An example may write files, so each runs in a folder of its own."""
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))


def pytest_ignore_collect(collection_path, config):
    """Keep the search for examples out of the tests' helpers: some are wrong on purpose."""
    among_tests = config.rootpath / "tests" in collection_path.parents
    is_helper = collection_path.suffix == ".py" and not collection_path.name.startswith("test_")
    return (among_tests and is_helper) or None
