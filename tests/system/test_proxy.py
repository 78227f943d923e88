"""The service behind a real nginx with deploy/nginx.conf. Only addresses and paths are changed."""

import re
import ssl
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import pytest

from evenreach_api.waiting import LONGEST_WAIT_SECONDS
from tests.jobs import TINY, endless, frames, get, solves_tiny, submit
from tests.stack import Program, free_port, make_certificate, needs_program, until

pytestmark = [needs_program("nginx"), needs_program("openssl")]

EXAMPLE = (Path(__file__).parents[2] / "deploy" / "nginx.conf").read_text()
TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


@pytest.fixture(scope="module")
def http(service, tmp_path_factory):
    """A client for the proxy's root."""
    folder, address = tmp_path_factory.mktemp("nginx"), f"127.0.0.1:{free_port()}"
    certificate, _ = make_certificate(folder, "IP:127.0.0.1")
    local = EXAMPLE.replace("127.0.0.1:8000", urlsplit(service.url).netloc)
    local = local.replace("listen 443", f"listen {address}").replace(
        "/etc/ssl/evenreach", str(folder)
    )
    paths = "".join(f"{name}_temp_path {folder / name};" for name in TEMPORARY)
    main = f"daemon off; master_process off; pid {folder}/pid; error_log stderr; events {{}}"
    (folder / "nginx.conf").write_text(f"{main} http {{ access_log off; {paths}\n{local} }}")
    command = ["nginx", "-e", "stderr", "-c", folder / "nginx.conf"]
    trust = ssl.create_default_context(cafile=certificate)
    with (
        Program(command, folder / "log") as nginx,
        httpx.Client(
            base_url=f"https://{address}", verify=trust, trust_env=False, timeout=90
        ) as http,
    ):

        def answers():
            assert nginx.popen.poll() is None, nginx.text()
            with suppress(httpx.TransportError):
                return http.get("/evenreach/healthz").is_success

        until(answers)
        yield http


def post(http, **arguments):
    origin = {"Origin": str(http.base_url).rstrip("/")}
    response = http.post("/evenreach/v1/jobs", headers=origin, **arguments)
    assert response.status_code == 202, response.text
    return response.headers["Location"]


def test_a_large_body_gets_through_and_location_leads_to_its_job(http):
    padded = httpx.Request("POST", "/", json=TINY).content + b" " * 3_000_000
    solves_tiny(http, post(http, content=padded))


@pytest.mark.parametrize("page", ["/evenreach", "/evenreach/docs"])
def test_every_link_of_a_page_works(http, page):
    response = http.get(page, follow_redirects=True)

    links = re.findall(r'(?:src=|href=|url: )"([^"#:]+)"', response.text)

    assert len(links) > 3
    assert [link for link in links if not http.get(response.url.join(link)).is_success] == []


def test_the_reference_sends_its_trials_under_the_prefix(http):
    assert get(http, "/evenreach/openapi.json")["servers"] == [{"url": "/evenreach"}]


def test_events_arrive_while_the_job_runs(http, service):
    path = submit(service.http, endless())
    try:
        accept = {"Accept": "text/event-stream"}
        with http.stream("GET", f"/evenreach{path}/events", headers=accept) as stream:
            assert next(frames(stream.iter_lines()))["status"] == "queued"
        assert get(http, f"/evenreach{path}", wait=0.1)["finished_at"] is None
    finally:
        service.http.delete(path)


def test_the_example_allows_what_the_service_does(http):
    limit = get(http, "/evenreach/v1/config")["limits"]["max_body_bytes"]
    assert f"client_max_body_size {limit >> 20}m;" in EXAMPLE
    assert int(re.search(r"proxy_read_timeout (\d+)s", EXAMPLE)[1]) > 2 * LONGEST_WAIT_SECONDS
    assert http.get("/evenreach/metrics").status_code == 404
