"""Many clients, slow clients and large uploads cost the others nothing."""

import gzip
import io
import socket
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from urllib.parse import urlsplit

import numpy as np
import psutil
import pytest

from evenreach import Client
from evenreach_api.connections import ClientSocket
from evenreach_api.unpacked import unpacked_size
from tests.jobs import TINY, ended, endless, get, has_plan, refused, submit
from tests.stack import QUICK, Stack, connect, running, until

# With so few files, the API takes 200 connections.
FEW_FILES = ("sh", "-c", 'ulimit -n 600 && exec "$@"', "sh")
HOST = b" HTTP/1.1\r\nHost: localhost\r\n"
SLOW_CLIENTS = {
    "silent": b"",
    "half a header": b"GET /healthz" + HOST + b"Acc",
    "never hangs up": b"GET /healthz" + HOST + b"Connection: close\r\n\r\n",
    "half a body": b"POST /v1/jobs" + HOST + b"Content-Length: 999\r\n\r\n{",
    "never reads": (b"GET /docs/assets/swagger-ui-bundle.js" + HOST + b"\r\n") * 8,
}


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    folder = tmp_path_factory.mktemp("crowds")
    with Stack(folder, wrapper=FEW_FILES, **QUICK) as stack:
        yield stack


def api_process(stack):
    return stack.part("api").children()[0]


def readers(stack):
    return running(api_process(stack).children())


def zipped(content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("times.csv", content)
    return buffer.getvalue()


def test_seventy_clients_wait_for_their_jobs(stack):
    busy = submit(stack.http, endless())
    has_plan(stack.http, busy)
    with Client(stack.url) as client, ThreadPoolExecutor(70) as pool:
        job = client.submit(TINY)
        waits = [pool.submit(client.wait, job, timeout=120) for _ in range(70)]
        until(lambda: stack.http.get(busy, params={"wait": 0.01}).status_code == 429)

        stack.http.delete(busy)

        assert {wait.result().status for wait in waits} == {"succeeded"}


@pytest.mark.parametrize("kind", SLOW_CLIENTS)
def test_slow_clients_past_the_number_of_connections_stall_nobody(stack, kind):
    with ExitStack() as held:
        for _ in range(20 if kind == "never reads" else 230):
            slow = held.enter_context(socket.socket())
            slow.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
            slow.connect(("127.0.0.1", urlsplit(stack.url).port))
            slow.sendall(SLOW_CLIENTS[kind])

        # Less than the half minute after which they would be dropped anyway.
        with connect(stack.url) as http:
            assert http.get("/healthz", timeout=25).status_code == 200

    assert [line for line in stack.program.logs() if line["level"] == "error"] == []


def test_a_client_that_trickles_runs_out_of_patience():
    ours, theirs = socket.socketpair()
    with ClientSocket(fileno=ours.detach()) as client, theirs:
        client.patience = 0.05
        theirs.sendall(b"G")
        assert client.recv(10) == b"G"
        with pytest.raises(ConnectionResetError):
            client.recv(10)


def test_files_count_at_the_size_that_they_unpack_to():
    table = b"1,2,3\n" * 100_000
    packed = gzip.compress(table)
    for content in (table, packed, zipped(table), zipped(packed), gzip.compress(zipped(table))):
        assert unpacked_size(content, 10**6) == len(table)
    # A gzip file's last four bytes give only the size of its last part.
    assert unpacked_size(packed * 3 + gzip.compress(b""), 10**7) == 3 * len(table)
    assert unpacked_size(packed[:-8] + bytes(8), 10**6) == len(table)
    assert 10**6 < unpacked_size(packed * 1000, 10**6) < 3 * 10**6


def test_packed_uploads_are_read_two_at_a_time_outside_the_api(stack):
    row = ",".join(f"{value:.15f}" for value in np.random.default_rng(0).random(1000))
    # The fault in the last row keeps the 18 MB of each upload out of the store.
    packed = gzip.compress((f"{row}\n" * 999 + f"-{row}\n").encode(), 1)
    before, most = api_process(stack).memory_info().rss, 0

    with ThreadPoolExecutor(3) as pool:
        form = {"files": {"distances": ("times.csv.gz", packed)}, "data": {"p": 2}}
        uploads = [pool.submit(stack.http.post, "/v1/jobs", **form) for _ in range(3)]

        def all_answered():
            nonlocal most
            most = max(most, len(readers(stack)))
            return all(upload.done() for upload in uploads)

        until(all_answered, 300)

    statuses = sorted(upload.result().status_code for upload in uploads)
    assert statuses in ([422] * 3, [422, 422, 429])
    assert "negative" in min((u.result() for u in uploads), key=lambda r: r.status_code).text
    assert most == 2
    assert api_process(stack).memory_info().rss < before + 4 * len(packed) * 3 + 30e6


def test_a_large_job_is_stored_reported_and_built_on_like_any_other(stack):
    http, matrix = stack.http, np.random.default_rng(0).random((40, 2000))
    path = submit(http, {"distances": {"matrix": matrix.tolist()}, "p": 1})
    assert readers(stack)
    ended(http, path)

    assert get(http, f"{path}/request")["distances"]["matrix"] == matrix.tolist()
    assert len(http.get(f"{path}/result?format=csv").text.splitlines()) == 2001
    for reader in readers(stack):
        with suppress(psutil.NoSuchProcess):
            reader.kill()
    until(lambda: not readers(stack))
    again = submit(http, {"based_on": path.rpartition("/")[2], "seed": 1})
    assert ended(http, again)["bounds"]["upper"] == pytest.approx(matrix.max(axis=1).min())


def test_a_request_whose_result_would_be_too_large_is_refused(stack):
    sites = [{"id": f"{index:0200}", "x": index, "y": 0} for index in range(20)]
    users = [{"id": index, "x": 0, "y": 0} for index in range(135_000)]
    document = {"sites": sites, "users": users, "distances": {"metric": "euclidean"}}

    response = stack.http.post("/v1/jobs", json=document | {"p": 20, "q": [1] * 20})

    assert "EVENREACH_MAX_RESULT_BYTES" in refused(response, 422)["detail"]
