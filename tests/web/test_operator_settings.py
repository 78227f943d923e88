"""A service with API keys and a base map."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from evenreach_api.web.policy import content_security_policy
from tests.stack import Stack
from tests.web.visit import ROAD, Visit


class Tiles(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "image/svg+xml")
        self.end_headers()
        self.wfile.write(b'<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>')

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def tile_origin():
    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="module")
def guarded(browser, tmp_path_factory, tile_origin):
    tiles = {"tile_url": tile_origin + "{z}/{x}/{y}.svg", "tile_attribution": "© <b>Test</b>"}
    with Stack(
        tmp_path_factory.mktemp("guarded"), api_keys="first-key,other-key", **tiles
    ) as stack:
        yield stack


def give_key(visit, key):
    visit.page.get_by_label("API key", exact=True).fill(key)
    visit.press("Continue")


def test_the_page_asks_for_a_key_and_uses_it_everywhere(browser, guarded):
    with Visit(browser, guarded) as visit:
        page = visit.page
        visit.tolerate("status of 401")
        visit.open_job(ROAD)
        give_key(visit, "kľúč")
        expect(visit.fault("key")).to_contain_text("plain letters")
        give_key(visit, "wrong")
        expect(visit.fault("key")).to_contain_text("does not know that key")
        give_key(visit, "first-key")
        visit.expect_answer("Proven best")
        page.reload()
        assert '"Dale"' in visit.download("CSV")
        assert page.evaluate("localStorage.length") == 0
        assert not any("first-key" in url for url in visit.requests)

        visit.press("Forget key")
        give_key(visit, "other-key")
        page.get_by_role("link", name="Scenarios").click()
        expect(page.get_by_text("No scenarios here yet")).to_be_visible()


def test_the_operators_tiles_are_shown_with_their_credit(browser, guarded, tile_origin):
    with Visit(browser, guarded, other_origins=[tile_origin]) as visit:
        users = [{"id": "a", "lat": 49, "lon": 18}, {"id": "b", "lat": 49.2, "lon": 18.5}]
        visit.open_job({"users": users, "distances": {"metric": "haversine"}, "p": 1})
        give_key(visit, "first-key")
        expect(visit.page.locator(".leaflet-tile-loaded").first).to_be_visible()
        expect(visit.page.locator(".credit")).to_have_text("© <b>Test</b>")


def test_by_default_the_policy_allows_only_the_service_itself(service):
    policy = service.http.get("/").headers["Content-Security-Policy"]
    directives = {name: rest for name, *rest in map(str.split, policy.split(";"))}
    assert directives["default-src"] == ["'none'"]
    assert {source for sources in directives.values() for source in sources} == {"'self'", "'none'"}


@pytest.mark.parametrize(
    ("tile_url", "sources"),
    [
        ("https://{s}.tile.example.org/{z}/{x}/{y}.png", " https://*.tile.example.org"),
        ("https://maps-{s}.example.org/{z}/{x}/{y}", " https://*.example.org"),
        ("http://maps.example.org:8080/{z}/{x}/{y}?key=1", " http://maps.example.org:8080"),
        ("/tiles/{z}/{x}/{y}.png", ""),
    ],
)
def test_the_policy_admits_images_from_the_tile_server_alone(tile_url, sources):
    assert f"img-src 'self' data:{sources};" in content_security_policy(tile_url)
