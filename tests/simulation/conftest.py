import pytest

import doublehoyt as dh


@pytest.fixture
def threads():
    """Sets the number of threads for one test."""
    before = dh.info()["threads"]
    yield dh.set_num_threads
    dh.set_num_threads(before)
