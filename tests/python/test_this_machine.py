import os
import signal
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import evenreach
from evenreach.local.progress_bar import ProgressBar
from tests.common.client.cases import SMALL, endless


def solver():
    """The solver process that is this process's newest child."""
    children = psutil.Process().children()
    own = [child for child in children if "evenreach_worker.solver_main" in child.cmdline()]
    return max(own, key=psutil.Process.create_time)


def at_the_first_plan(monkeypatch, act):
    acts = [act]

    def bounds(self, elapsed, lower, upper):
        if upper is not None and acts:
            acts.pop()()

    monkeypatch.setattr(ProgressBar, "bounds", bounds)


def test_a_second_call_uses_the_same_solver_process_also_from_other_threads(capsys):
    assert evenreach.solve(SMALL).objective == 5.2
    first = solver()
    with ThreadPoolExecutor(2) as pool:
        results = pool.map(lambda p: evenreach.solve(SMALL, q=None, p=p), (1, 2))
        assert [result.objective for result in results] == [6, 4]
    assert solver() == first
    assert capsys.readouterr() == ("", "")


def test_an_interrupt_returns_the_best_plan_so_far(monkeypatch):
    handler = signal.getsignal(signal.SIGINT)
    at_the_first_plan(monkeypatch, lambda: os.kill(os.getpid(), signal.SIGINT))
    result = evenreach.solve(endless(), threads=1)
    assert (result.outcome, result.stop_reason, len(result.centers)) == (
        "feasible",
        "cancelled",
        20,
    )
    assert signal.getsignal(signal.SIGINT) is handler


def test_a_crash_warns_and_returns_the_best_plan_so_far(monkeypatch):
    at_the_first_plan(monkeypatch, lambda: solver().kill())
    with pytest.warns(UserWarning, match="signal 9"):
        result = evenreach.solve(endless(), threads=1)
    assert (result.outcome, result.final) == ("feasible", False)
    assert evenreach.solve(SMALL).objective == 5.2


def test_the_bar_shows_the_bounds_and_makes_way_for_the_warnings(capsys, monkeypatch):
    monkeypatch.setattr("evenreach.local.progress_bar._REDRAW_SECONDS", 0)
    evenreach.solve(SMALL, input_unit="minutes", progress=True)
    *drawn, wiped, rest = capsys.readouterr().err.split("\r")
    assert "optimum from 5.2 min to 5.2 min, gap 0 %" in drawn[-1]
    assert (wiped.strip(), rest[:17]) == ("", "Warning: User 'a'")


def test_paths_on_a_network_are_found_before_the_solve():
    roads = {"network": {"edges": [["a", "b", 1], ["b", "c", 2]]}}
    result = evenreach.solve(users=["a", "b", "c"], distances=roads, p=1)
    assert (result.objective, result.centers, result.travel) == (2, ["b"], "network")
