"""A browser tab on a service, and the problems that the page's tests ask it to solve."""

import random
import re
from pathlib import Path

from playwright.sync_api import expect

from tests.stack import PATIENCE

# Towns along a road, small enough to solve by hand. One center is best at Cole (worst case 8),
# two at Bray and Dale (2), and Alton has most of the people.
ROAD = {
    "users": [
        {"id": name.lower(), "name": name, "x": x, "y": 0, "weight": weight}
        for name, x, weight in [("Alton", 0, 7), ("Bray", 2, 1), ("Cole", 3, 1), ("Dale", 11, 1)]
    ],
    "distances": {"metric": "euclidean"},
    "p": 1,
}

# 10,000 people along a valley, at a kilometre a minute. Within 9 minutes, two vehicles reach 90%
# from Alton or Bray and Cole, and leave Eden at 40 minutes. From Alton and Dale that is 76% and 26
# minutes, and from Cole and Eden 24% and 20.
TOWNS = [
    ("Alton", 0, 6000, "urban"),
    ("Bray", 8, 1000, "rural"),
    ("Cole", 20, 2000, "urban"),
    ("Dale", 34, 600, "rural"),
    ("Eden", 60, 400, "rural"),
]
VALLEY = {
    "name": "Valley",
    "users": [
        {"id": name, "x": x, "y": 0, "weight": people, "zone": zone}
        for name, x, people, zone in TOWNS
    ],
    "distances": {"metric": "euclidean", "unit": "km"},
    "speed": 60,
    "target": 9,
    "objective": "max_coverage",
    "p": 2,
}


def valley_sites(**today):
    return [
        {"id": name, "x": x, "y": 0, "max_centers": 2, "current": today.get(name, 0)}
        for name, x, *_ in TOWNS
    ]


def scattered(users, p):
    """Random points with backup: far too hard to prove while a test waits."""
    points = random.Random(1)
    return {
        "users": [
            {"id": f"u{n}", "x": points.randrange(10_000), "y": points.randrange(10_000)}
            for n in range(users)
        ],
        "distances": {"metric": "euclidean"},
        "p": p,
        "q": [1, 0.5, 0.2],
        "time_limit": 600,
    }


class Visit:
    """On leaving, checks for console errors and requests to other hosts, and ends its jobs."""

    def __init__(self, browser, stack, *, other_origins=()):
        self.http, self.origins = stack.http, (f"{stack.url}/", *other_origins)
        self.context = browser.new_context(base_url=stack.url)
        self.context.set_default_timeout(PATIENCE * 1000)
        self.page = self.context.new_page()
        self.requests, self.errors, self._tolerated, self._jobs = [], [], [], []
        self.context.on("request", lambda request: self.requests.append(request.url))
        self.page.on("pageerror", lambda error: self.errors.append(error.stack))
        self.page.on("console", self._note)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.context.close()
        for id_ in self._jobs:
            self.http.delete(f"/v1/jobs/{id_}")
        assert [e for e in self.errors if not any(text in e for text in self._tolerated)] == []
        own = (*self.origins, "blob:", "data:")
        assert [url for url in self.requests if not url.startswith(own)] == []

    def _note(self, message):
        if message.type in ("error", "warning"):
            self.errors.append(message.text)

    def tolerate(self, text):
        """Chromium itself logs every refused request, also one that a test brings about."""
        self._tolerated.append(text)

    def submit(self, request):
        answer = self.http.post("/v1/jobs", json=request)
        assert answer.status_code == 202, answer.text
        self._jobs.append(answer.json()["id"])
        return self._jobs[-1]

    def open_job(self, request):
        self.page.goto(f"/#/jobs/{self.submit(request)}")

    @property
    def job_id(self):
        return re.search(r"#/jobs/(\w+)", self.page.url)[1]

    def result(self):
        return self.http.get(f"/v1/jobs/{self.job_id}/result").json()

    def request(self):
        return self.http.get(f"/v1/jobs/{self.job_id}/request").json()

    def choose_file(self, part, name, content):
        content = content.encode() if isinstance(content, str) else content
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        self.page.locator(f"input[name={part}]").set_input_files(file)

    def start_with(self, question, name, content):
        self.page.goto("/")
        self.page.get_by_role("radio", name=question).check()
        self.choose_file("distances", name, content)

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def unfold(self, summary):
        self.page.locator("summary", has_text=summary).click()

    def select(self, station, tab="Stations"):
        self.page.locator("#tabs").get_by_role("button", name=tab).click()
        self.page.locator("#places-table").get_by_role("button", name=station, exact=True).click()

    def click_along_the_map(self, share):
        """For places on one line, which fills the map's width but for its margins."""
        box = self.page.locator("#map").bounding_box()
        position = {"x": 28 + (box["width"] - 56) * share, "y": box["height"] / 2}
        self.page.locator("#map").click(position=position)

    def download(self, label):
        with self.page.expect_download() as started:
            self.press(f"Download {label}")
        return Path(started.value.path()).read_text(encoding="utf-8-sig")

    def expect_answer(self, badge, sentence=None):
        if sentence is not None:
            expect(self.page.locator("#sentence")).to_have_text(sentence)
        expect(self.page.locator("#badge")).to_have_text(badge)
        # A proof can come before the job's end, while the plan is still being polished.
        running = badge in ("Queued", "Solving", "Working")
        expect(self.page.locator("#stop")).to_be_visible(visible=running)

    def fault(self, field):
        return self.page.locator(f"[data-field={field}] .fault")

    def row(self, section, label):
        return self.page.locator(f"{section} tr", has_text=label).locator("td")

    def first_column(self):
        return self.page.locator("#places-table td:first-child")


def begins(text):
    """Matches a text that begins so. The page keeps a number and its unit on one line."""
    return re.compile("^" + r"\s".join(map(re.escape, text.split(" "))))
