"""What all tests need set up."""

import inspect
import os
from functools import partialmethod

import pytest
from typer.testing import CliRunner

_CHECKED_FOR_BOUNDS = ("test_properties.py", "test_foresight.py", "test_simplex.py", "test_causes.py")

os.environ["SIMREN_CACHE_MB"] = "0"  # or a test would get the plans of an earlier one

if "mix_stderr" in inspect.signature(CliRunner).parameters:  # before click 8.2, the two streams are captured as one
    CliRunner.__init__ = partialmethod(CliRunner.__init__, mix_stderr=False)


@pytest.fixture(autouse=True)
def _no_terminal_width(monkeypatch):
    """Importing readline sets COLUMNS, which would wrap the messages that tests look for."""
    monkeypatch.delenv("COLUMNS", raising=False)
    os.unsetenv("COLUMNS")


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
        is_of_step = "managers" in item.path.parts and item.path.name in _CHECKED_FOR_BOUNDS
        if is_of_step or item.path.name == "test_committed.py":
            item.add_marker(pytest.mark.bounds)
