import pytest

from evenreach.local.machine import turn_at_runner


@pytest.fixture(scope="module", autouse=True)
def _no_solver_left_behind():
    """Other tests count the solver processes among this process's children."""
    yield
    with turn_at_runner(None) as runner:
        runner.close()
