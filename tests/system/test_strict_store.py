"""An API and a worker on a Redis server with TLS and an ACL, which now and then refuses writes."""

import socket
from contextlib import ExitStack, closing, contextmanager
from types import SimpleNamespace

import pytest

from evenreach.jobs.database import Database
from tests.jobs import TINY, ended, endless, get, has_plan, metrics, refused, solves_tiny, submit
from tests.stack import (
    QUICK,
    RedisServer,
    connect,
    evenreach,
    free_port,
    make_certificate,
    needs_program,
    until,
)

pytestmark = [needs_program("redis-server"), needs_program("openssl")]

RIGHTS = ("~evenreach:*", "+@all", "-@dangerous", "+info")


def tls_options(folder, port):
    """The certificate names another host, so that only `ssl_check_hostname=false` gets through."""
    certificate, key = make_certificate(folder, "DNS:elsewhere.invalid")
    files = ["--tls-key-file", key, "--tls-cert-file", certificate]
    return ["--tls-port", port, "--tls-auth-clients", "no", *files], certificate


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("strict"), free_port()
    options, certificate = tls_options(folder, port)
    url = f"rediss://planner:p%40ss@127.0.0.1:{port}/2"
    url += f"?ssl_ca_certs={certificate}&ssl_check_hostname=false"
    with ExitStack() as held:
        server = held.enter_context(RedisServer(folder, options=options))
        admin = held.enter_context(closing(Database(server.url))).redis
        admin.execute_command("ACL", "SETUSER", "planner", "on", ">p@ss", *RIGHTS)
        settings = QUICK | {"redis_url": url, "port": 0, "health_file": folder / "alive"}
        api, worker = (
            held.enter_context(evenreach(role, output=folder / role, workers=1, **settings))
            for role in ("api", "worker")
        )
        http = held.enter_context(connect(api.wait_for(r"listening on (\S+)\n")[1]))
        worker.wait_for("Worker ready")
        yield SimpleNamespace(admin=admin, http=http, worker=worker, url=url, folder=folder)


@contextmanager
def during(admin, fault, repair):
    admin.execute_command(*fault)
    try:
        yield
    finally:
        admin.execute_command(*repair)


def memory_limit(admin, limit):
    return during(admin, ("CONFIG SET", "maxmemory", limit), ("CONFIG SET", "maxmemory", 0))


def without_brpop(admin):
    return during(admin, *(("ACL SETUSER", "planner", f"{sign}brpop") for sign in "-+"))


def test_a_job_is_solved_with_no_key_outside_the_prefix(cluster):
    solves_tiny(cluster.http)

    assert cluster.admin.acl_log() == []
    assert all(name.startswith(b"evenreach:") for name in cluster.admin.scan_iter())


def test_a_full_store_takes_no_job_and_all_else_goes_on(cluster):
    http, again = cluster.http, {"Idempotency-Key": "answer lost"}
    done, running = solves_tiny(http), submit(http, endless())
    has_plan(http, running)
    queued, unwanted = submit(http, headers=again), submit(http)
    http.patch(done, json={"keep": True})

    with memory_limit(cluster.admin, 1):
        for response in (http.post("/v1/jobs", json=TINY), http.get("/readyz")):
            detail = refused(response, 503)["detail"]
            assert "store is full" in detail
            assert "Kept jobs, of which there are 1, never expire" in detail
        assert submit(http, headers=again) == queued
        assert get(http, f"{done}/result")["objective"] == 5.2
        assert http.patch(done, json={"keep": False}).status_code == 200
        assert http.delete(done).status_code == 204
        assert http.post(f"{unwanted}/cancel").json()["status"] == "cancelled"
        http.post(f"{running}/cancel")
        assert ended(http, running)["status"] == "cancelled"
        assert get(http, f"{running}/result")["centers"]
        cluster.worker.wait_for("The queue is held up")
        assert get(http, queued)["status"] == "queued"
        until(lambda: metrics(http)["workers"] == 1)

    solves_tiny(http, queued)
    assert cluster.worker.popen.poll() is None


def test_new_jobs_are_refused_while_the_queued_still_have_room(cluster):
    http = cluster.http
    running, queued = submit(http, endless()), submit(http)
    # Ballast, beside which the connections' buffers are nothing.
    cluster.admin.setrange("evenreach:ballast", 50_000_000, "x")

    with memory_limit(cluster.admin, int(cluster.admin.info()["used_memory"] * 1.06)):
        assert "store is full" in refused(http.post("/v1/jobs", json=TINY), 503)["detail"]
        http.delete(running)
        solves_tiny(http, queued)
    cluster.admin.delete("evenreach:ballast")


def test_a_worker_outlasts_the_store_being_a_replica(cluster):
    http = cluster.http
    solves_tiny(http)
    # Its primary is a port that is taken here, and refuses every connection.
    with socket.socket() as nobody:
        nobody.bind(("127.0.0.1", 0))
        follow = ("REPLICAOF", *nobody.getsockname())
        with during(cluster.admin, follow, ("REPLICAOF", "NO", "ONE")):
            for response in (http.post("/v1/jobs", json=TINY), http.get("/readyz")):
                assert "read-only" in refused(response, 503)["detail"]
            cluster.worker.wait_for(r"Connection to broker lost.*ReadOnlyError")

    solves_tiny(http)
    assert cluster.worker.popen.poll() is None


def test_a_worker_is_not_healthy_while_celery_gets_no_messages(cluster):
    http, alive = cluster.http, cluster.folder / "alive"
    until(lambda: http.get("/readyz").is_success)

    with without_brpop(cluster.admin):
        until(lambda: http.get("/readyz").status_code == 503)
        alive.unlink()
        path = submit(http)
        assert get(http, path, wait=1)["status"] == "queued"
        assert not alive.exists()

    solves_tiny(http, path)
    until(alive.exists)


def test_a_missing_right_stops_the_start(cluster, tmp_path):
    rights = ("~other:*", "+@all")
    cluster.admin.execute_command("ACL", "SETUSER", "stranger", "on", ">p@ss", *rights)
    url = cluster.url.replace("planner", "stranger")
    with evenreach("worker", output=tmp_path / "log", redis_url=url) as worker:
        assert worker.popen.wait(60) == 1
        assert " ".join(RIGHTS) in worker.text()
