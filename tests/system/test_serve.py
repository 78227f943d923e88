import signal
import stat
import subprocess
import sys
from urllib.parse import urlsplit

import pytest

from tests.jobs import TINY, endless, get, has_plan, solves_tiny, submit
from tests.stack import Stack, environment, running, until


def complaint(*arguments, **settings):
    command = [sys.executable, "-m", "evenreach_cli", *map(str, arguments)]
    ran = subprocess.run(
        command, env=environment(**settings), capture_output=True, text=True, timeout=60
    )
    assert ran.returncode == 1
    assert "Traceback" not in ran.stderr
    return ran.stderr


def test_a_port_in_use_is_named(service, tmp_path):
    port = urlsplit(service.url).port
    assert f"Port {port} on 127.0.0.1 is in use" in complaint(
        "serve", "--port", port, "--data-dir", tmp_path
    )


def test_a_data_folder_in_use_is_named_and_unharmed(service):
    folder = service.settings["data_dir"]
    assert f"{folder} is in use" in complaint("serve", "--port", 0, "--data-dir", folder)
    solves_tiny(service.http)


@pytest.mark.parametrize(
    ("arguments", "settings", "advice"),
    [
        (["serve", "--host", "0.0.0.0"], {}, "EVENREACH_API_KEYS"),
        (["serve"], {"workers": "many"}, "EVENREACH_WORKERS"),
        (["worker"], {}, "--redis-url"),
    ],
)
def test_a_mistake_stops_the_start_with_advice(tmp_path, arguments, settings, advice):
    assert advice in complaint(*arguments, port=0, data_dir=tmp_path, **settings)


def test_a_damaged_store_is_reported(tmp_path):
    (tmp_path / "store" / "appendonlydir").mkdir(parents=True)
    (tmp_path / "store" / "appendonlydir" / "appendonly.aof.manifest").write_text("nonsense\n")
    assert "The embedded store failed" in complaint("serve", port=0, data_dir=tmp_path)


def test_the_embedded_store_is_out_of_others_reach(service):
    store = service.part("store")
    assert store.net_connections("inet") == []
    assert stat.S_IMODE((service.settings["data_dir"] / "store").stat().st_mode) == 0o700


def test_an_idle_solver_that_dies_is_replaced(service):
    (solver,) = until(service.program.solvers)
    solver.kill()
    until(lambda: not running([solver]) and service.program.solvers())
    assert get(service.http, solves_tiny(service.http))["attempt"] == 1


def test_ctrl_c_ends_everything_and_the_next_start_resumes(tmp_path):
    # Too long and too odd for a socket's path.
    with Stack(tmp_path, data_dir=tmp_path / ("Žilina 100% " * 10 + "data")) as stack:
        path = submit(stack.http, endless())
        before = has_plan(stack.http, path)
        stack.http.delete(submit(stack.http, TINY | {"name": "Deleted at the last moment"}))

        assert stack.stop(signal.SIGINT) == 0

        files = [file for file in stack.settings["data_dir"].rglob("*") if file.is_file()]
        assert not any(b"the last moment" in file.read_bytes() for file in files)
        logs = stack.program.logs()
        assert {line["level"] for line in logs} == {"info"}
        assert [line for line in logs if line.get("job_id") == before["id"]][-1][
            "status"
        ] == "queued"
        stack.start(ready=False)
        resumed = has_plan(stack.http, path, attempt=2)
        assert resumed["bounds"]["upper"] <= before["bounds"]["upper"]
