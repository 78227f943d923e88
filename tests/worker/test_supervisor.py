import signal

import psutil
import pytest

from evenreach.events import Start
from evenreach.schemas.request import load_request
from evenreach_worker.supervisor import SolverError, SolverProcess
from tests.jobs import TINY, endless
from tests.stack import running, solvers_among


@pytest.fixture(scope="module")
def solver():
    with SolverProcess() as solver:
        yield solver


def process():
    """The newest: a test of another file may have left `evenreach.solve` a warm one."""
    return max(solvers_among(psutil.Process().children()), key=psutil.Process.create_time)


def test_one_process_serves_job_after_job(solver):
    assert solver.run(load_request(TINY)).upper == 5.2
    first = process()
    assert solver.run(load_request(TINY), start=Start((0, 2), 5.0)).outcome == "optimal"
    assert process() == first


def test_a_solver_that_stops_answering_is_killed_at_the_deadline(solver):
    frozen = []

    def freeze_at_first_plan(progress):
        if progress.plan and not frozen:
            frozen.append(process())
            frozen[0].send_signal(signal.SIGSTOP)

    progress = solver.run(load_request(endless()), freeze_at_first_plan, seconds=2)

    assert (progress.stop_reason, progress.outcome) == ("time_limit", "feasible")
    assert not running(frozen)


def test_a_stop_while_warming_up_is_a_cancel(solver):
    solver.close()
    progress = solver.run(load_request(TINY), should_stop=lambda: True)
    assert (progress.stop_reason, solver.elapsed) == ("cancelled", 0)


def test_a_crash_is_told_with_its_signal(solver):
    solver.wait_until_warm()
    doomed = process()
    with pytest.raises(SolverError, match="signal 15"):
        solver.run(
            load_request(endless(time_limit=30)), lambda _: running([doomed]) and doomed.terminate()
        )
