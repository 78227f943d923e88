"""The command as a whole process: signals, pipes and terminals."""

import json
import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from evenreach import example_document
from tests.common.client.cases import SMALL, endless
from tests.stack import START_PATIENCE, environment, running, until

COMMAND = [sys.executable, "-m", "evenreach_cli"]


def finish(command, env=None, **options):
    env = environment() | (env or {})
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run(command, env=env, timeout=START_PATIENCE, **options)


@pytest.mark.parametrize("where", ["local", "service"])
def test_ctrl_c_prints_the_best_plan_so_far_and_leaves_nothing_running(tmp_path, request, where):
    (tmp_path / "hard.json").write_text(json.dumps(endless()))
    service = request.getfixturevalue("service") if where == "service" else None
    with subprocess.Popen(
        [*COMMAND, "solve", tmp_path / "hard.json", "--json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=environment(url=service.url) if service else environment(),
        # A shell's background jobs inherit an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        next(line for line in process.stderr if b"best plan" in line)
        children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate()[0])
    assert process.returncode == 130
    assert (result["outcome"], result["stop_reason"]) == ("feasible", "cancelled")
    assert result["objective"] == max(user["disutility"] for user in result["users"])
    until(lambda: not running(children))
    if service:
        assert service.http.get("/v1/jobs").json()["jobs"][0]["status"] == "cancelled"


def test_a_terminal_gets_a_live_line_and_its_cursor_back():
    ours, theirs = pty.openpty()
    ended = finish(
        [*COMMAND, "solve", "-"], {"TERM": "xterm"}, input=json.dumps(SMALL).encode(), stderr=theirs
    )
    os.close(theirs)
    shown = b""
    with suppress(OSError):
        while chunk := os.read(ours, 65536):
            shown += chunk
    os.close(ours)
    assert b"Proven optimal" in ended.stdout
    assert b"best plan 5.2" in shown
    assert shown.rindex(b"\x1b[?25h") > shown.rindex(b"\x1b[?25l")


def test_an_ascii_terminal_gets_the_answer_and_json_stays_utf8():
    ascii_only = {"PYTHONIOENCODING": "ascii"}
    example = finish([*COMMAND, "example"], ascii_only).stdout
    assert json.loads(example) == example_document()
    ended = finish([*COMMAND, "evaluate", "-", "--centers", "zilina=3"], ascii_only, input=example)
    assert (ended.returncode, b"?ilina (x3)" in ended.stdout) == (0, True)


def test_a_closed_pipe_is_no_traceback_and_the_file_is_still_written(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "evaluate", "-", "--centers", "north,east", "-o", tmp_path / "plan.json"]
    ended = finish(command, input=json.dumps(SMALL).encode(), stdout=writer)
    os.close(writer)
    assert b"Traceback" not in ended.stderr
    assert json.loads((tmp_path / "plan.json").read_bytes())["objective"] == 5.2


def test_the_demo_solves_the_example_over_http_and_cleans_up(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    ignored = {"TMPDIR": str(folder), "EVENREACH_API_KEYS": "ones-own-setting"}
    home = tmp_path_factory.mktemp("home")
    ended = finish([sys.executable, "-m", "evenreach_cli.demo"], ignored, text=True, cwd=home)
    assert ended.returncode == 0, ended.stderr
    assert "/v1/jobs" in ended.stderr
    assert "gap 0 %" in ended.stderr
    assert "Proven optimal. No plan with 12 centers does better." in ended.stdout
    assert "Expected coverage within 15 min" in ended.stdout
    assert "Oravská Lesná" in (home / "demo-report.html").read_text("utf-8")
    assert not list(folder.iterdir())
