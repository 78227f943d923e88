"""The embedded store's files: what leaves them, and what happens when their disk is full."""

import subprocess
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pytest

from evenreach.jobs.database import Database
from evenreach_cli.service.rewriter import gathering_seconds
from tests.jobs import TINY, get, refused, solves_tiny, submit
from tests.stack import QUICK, Stack, running, until


def small_disk(folder):
    """A command's prefix, which gives it 24 MB at the folder. No other process sees that."""
    mount = 'mount -t tmpfs -o size=24m tmpfs "$0" && exec "$@"'
    wrapper = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, str(folder)]
    with suppress(OSError):
        if subprocess.run([*wrapper, "true"], capture_output=True).returncode == 0:
            return wrapper
    return None


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    folder, disk = tmp_path_factory.mktemp("stack"), tmp_path_factory.mktemp("disk")
    wrapper = small_disk(disk)
    with Stack(folder, wrapper=wrapper or (), data_dir=disk, **QUICK) as stack:
        root = f"/proc/{stack.program.process.pid}/root" if wrapper else ""
        stack.disk, stack.is_small = Path(f"{root}{disk}"), bool(wrapper)
        stack.store_url = stack.redis_url.replace(str(disk), str(stack.disk))
        # So that a text that is on the disk can be found there.
        with closing(Database(stack.store_url)) as database:
            database.redis.config_set("rdbcompression", "no")
        yield stack


@pytest.fixture
def cramped(stack):
    if not stack.is_small:
        pytest.skip("a small disk needs Linux's user namespaces")
    return stack


def on_disk(stack, text):
    for _ in range(10):
        # A rewrite may take a file away.
        with suppress(FileNotFoundError):
            files = [file for file in stack.disk.rglob("*") if file.is_file()]
            return any(text.encode() in file.read_bytes() for file in files)
    raise AssertionError("the files keep changing")


def fill(path):
    with path.open("ab", buffering=0) as file, suppress(OSError):
        for _ in range(25 * 256):
            file.write(bytes(4096))


def rewrites(stack):
    return [line["deletions"] for line in stack.program.logs() if "deletions" in line]


def at_address(address):
    return TINY | {"users": [{"id": address}, {"id": "b"}]}


def test_deleted_jobs_leave_the_disk_together(stack):
    http = stack.http
    stays = solves_tiny(http, submit(http, at_address("1 Staying Street")))
    paths = [solves_tiny(http, submit(http, at_address(f"{n} Leaving Lane"))) for n in range(6)]
    assert on_disk(stack, "Leaving Lane")
    assert rewrites(stack) == []

    for path in paths:
        http.delete(path)

    until(lambda: not on_disk(stack, "Leaving Lane") and sum(rewrites(stack)) == len(paths))
    assert len(rewrites(stack)) <= 2
    assert on_disk(stack, "Staying Street")
    solves_tiny(http, stays)


def test_a_deletion_is_not_forgotten_when_the_store_is_killed(stack):
    stack.http.delete(solves_tiny(stack.http, submit(stack.http, at_address("Forgotten Close"))))

    stack.part("store").kill()

    until(lambda: not on_disk(stack, "Forgotten Close") and stack.http.get("/readyz").is_success)


@pytest.mark.parametrize(("size", "rewrite"), [(1e6, 0.1), (3e7, 0.5), (1e9, 5), (3e9, 15)])
def test_a_store_is_erased_within_a_minute_and_a_large_one_no_sooner_than_it_must(size, rewrite):
    slowest = rewrite + gathering_seconds(size, rewrite) + rewrite
    assert slowest < 55
    assert slowest >= 50 or size < 2e7


def test_jobs_are_refused_while_there_is_room_to_finish_and_delete_the_others(cramped):
    http, rng, paths = cramped.http, np.random.default_rng(0), []
    for _ in range(40):
        bulky = {"distances": {"matrix": rng.random((2, 25_000)).tolist()}, "p": 1}
        response = http.post("/v1/jobs", json=bulky)
        if not response.is_success:
            break
        paths.append(response.headers["Location"])
        assert get(http, paths[-1], wait=60)["status"] == "succeeded"

    assert "its disk has" in refused(response, 503)["detail"]
    for path in paths:
        assert get(http, f"{path}/result")["outcome"] == "optimal"
        assert http.delete(path).status_code == 204
    until(lambda: http.post("/v1/jobs", json=bulky).is_success)


def test_results_are_read_and_deleted_when_something_else_fills_the_disk(cramped):
    http, other = cramped.http, cramped.disk / "other"
    first, second = solves_tiny(http), solves_tiny(http)
    until((cramped.disk / "store" / "ballast").exists)

    fill(other)
    cramped.program.wait_for(r"the disk of \S+ is nearly full")

    until(lambda: http.delete(first).status_code == 204)
    assert "its disk has" in refused(http.post("/v1/jobs", json=TINY), 503)["detail"]
    # Now the room that the ballast left goes as well.
    with closing(Database(cramped.store_url)) as database:
        until(lambda: database.redis.config_get("appendfsync")["appendfsync"] == "everysec")
    store = cramped.part("store")
    fill(other)
    until(lambda: "its disk" in http.patch(second, json={"name": "n" * 500}).text)
    assert "its disk" in refused(http.delete(second), 503)["detail"]
    assert get(http, f"{second}/result")["objective"] == 5.2
    assert running([store])
    # It also starts on that disk, and stays up.
    store.kill()
    until(lambda: not running([store]) and http.get(f"{second}/result").is_success)
    store = cramped.part("store")
    until(lambda: "its disk" in http.patch(second, json={"name": "n" * 500}).text)

    other.unlink()
    until(lambda: http.get("/readyz").is_success)
    solves_tiny(http)
    assert cramped.part("store") == store
