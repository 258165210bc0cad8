import os

import pytest

# No test needs a screen. Subprocesses inherit this too.
os.environ["MPLBACKEND"] = "Agg"

CORE_FOLDERS = {"numerics", "statistics", "simulation"}


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name in CORE_FOLDERS:
            item.add_marker(pytest.mark.core)
