"""One server for all the tests of the workbench."""

import pytest
from serving import running


@pytest.fixture(scope="session")
def server():
    with running() as client:
        yield client
