"""The simulator on public data: `python -m benchmarks.simulation DATA [SUITE ...]`.

DATA holds ems/utrecht and ems/edmonton. Each run goes through a warm solver process, as a job does.
"""

import argparse
import csv
import io
import time
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from evenreach.draft import Draft
from evenreach.formats import ReadOptions, Upload
from evenreach.options import JobKind
from evenreach.results.document import Result
from evenreach.schemas.limits import Limits
from evenreach.schemas.request import load_request
from evenreach_worker.local import LocalRunner

# About the rate of Utrecht's two busiest traces, and the mean times of all four.
LOAD = {
    "calls_per_hour": 11.5,
    "scene_minutes": 29,
    "handover_minutes": 30,
    "transport_share": 0.63,
    "return_speed": 0.95,
}
VEHICLES, TARGET = 20, 12


def table(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig") as lines:
        return list(csv.DictReader(lines))


class Utrecht:
    def __init__(self, data: Path, runner: LocalRunner) -> None:
        self.folder, self.runner = data / "ems" / "utrecht", runner
        rows = table(self.folder / "minutes.csv")
        ids = [row.pop("postal code") for row in rows]
        places = {row["postal code"]: row for row in table(self.folder / "places.csv")}
        bases = {row["Base Locations"] for row in table(self.folder / "bases.csv")}
        self.hospitals = [row["Hospital"] for row in table(self.folder / "hospitals.csv")]
        columns = {"x": "x", "y": "y", "weight": "inhabitants"}
        self.region = {
            "sites": [
                {"id": id_} | ({"max_centers": 24} if id_ in bases else {"status": "forbidden"})
                for id_ in ids
            ],
            "users": [
                {"id": id_} | {name: float(places[id_][each]) for name, each in columns.items()}
                for id_ in ids
            ],
            "distances": {
                "matrix": [[float(row[id_]) for id_ in ids] for row in rows],
                "unit": "minutes",
            },
            "target": TARGET,
        }

    def plan(self, vehicles: int) -> list[str]:
        return [row["Base"] for row in table(self.folder / f"plan_{vehicles}.csv")]

    def run(self, kind: JobKind, **fields: Any) -> Result:
        result = self.runner.run(load_request(self.region | fields, kind=kind)).result
        assert result is not None
        return result

    def simulate(self, centers: list[str], **fields: Any) -> Result:
        return self.run(
            "simulation", centers=centers, simulation={"hospitals": self.hospitals} | fields
        )


def traces(data: Path, runner: LocalRunner) -> None:
    utrecht = Utrecht(data, runner)
    print("| Trace | Calls | Mean response | Largest error |\n|---|---|---|---|")
    for path in sorted((utrecht.folder / "traces").glob("*.csv")):
        rows = table(path)
        calls = [
            {
                "minute": float(row["arrival_time"]),
                "user": float(row["location_ID"]),
                "scene_minutes": float(row["on_site_aid_time"]),
                "handover_minutes": float(each)
                if (each := row["drop_off_time_hospital"])
                else None,
            }
            for row in rows
        ]
        plan = utrecht.plan(int(path.stem.split("_")[1]))
        figures = utrecht.simulate(plan, calls=calls, return_speed=0.95).simulation
        error = np.abs(np.subtract(figures.responses, [float(r["response_time"]) for r in rows]))
        print(f"| {path.stem} | {len(rows):,} | {figures.mean_response:.4f} | {error.max():.0e} |")


def speed(data: Path, runner: LocalRunner) -> None:
    utrecht = Utrecht(data, runner)
    print("| Utrecht | Calls | Seconds |\n|---|---|---|")
    for label, days in (("first use", 365), ("a year", 365), ("ten years", 3650)):
        began = time.perf_counter()
        figures = utrecht.simulate(utrecht.plan(VEHICLES), **LOAD, days=days).simulation
        print(f"| {label} | {figures.calls:,} | {time.perf_counter() - began:.2f} |")


def plans(data: Path, runner: LocalRunner) -> None:
    utrecht = Utrecht(data, runner)
    print("| Plan | Solve | Mean | 90th percentile | Within 12 min | Queued | Worst place's mean |")
    print("|---|---|---|---|---|---|---|")

    def row(label: str, **question: Any) -> list[float]:
        solved = utrecht.run("solve", p=VEHICLES, time_limit=120, **question)
        figures = utrecht.simulate(solved.centers, **LOAD, days=3650).simulation
        low, high = figures.intervals["mean_response"]
        fewest, most = figures.intervals["within_target"]
        worst = max(user.mean_response for user in figures.users if user.calls >= 100)
        print(
            f"| {label} | {solved.outcome} "
            f"| {figures.mean_response:.2f} ± {(high - low) / 2:.2f} "
            f"| {figures.percentiles['90']:.1f} "
            f"| {100 * figures.within_target:.1f} ± {50 * (most - fewest):.1f} % "
            f"| {100 * figures.queued_share:.1f} % | {worst:.1f} |"
        )
        return figures.q

    row("Fairest, q = 1, 0.2, 0.1", q=[1, 0.2, 0.1])
    for label, objective in (("Expected coverage", "max_coverage"), ("Min-sum", "minsum")):
        q = row(f"{label}, busy 0.6", objective=objective, busy_fraction=0.6, r=VEHICLES)
        row(f"{label}, learnt q", objective=objective, q=q)


def edmonton(data: Path, runner: LocalRunner) -> None:
    """From the files' bytes to the result, with 5,000 random junctions as the users."""
    folder = data / "ems" / "edmonton"
    with zipfile.ZipFile(folder / "roads.zip") as roads:
        nodes = list(csv.reader(io.StringIO(roads.read("nodes.csv").decode())))[2:]
    chosen = np.random.default_rng(0).choice(len(nodes), 5000, replace=False)
    users = "id,lon,lat\n" + "".join(f"u{n},{nodes[n][1]},{nodes[n][2]}\n" for n in chosen)
    files = {"distances": "roads.zip", "sites": "stations_1.csv", "hospitals": "hospitals_1.csv"}
    uploads = {part: Upload(name, (folder / name).read_bytes()) for part, name in files.items()}
    uploads["users"] = Upload("users.csv", users.encode())
    fields = {name: str(value) for name, value in LOAD.items()}
    fields |= {"input_unit": "days", "unit": "minutes", "target": "8"}
    fields["centers"] = ",".join(f"{station}=2" for station in range(1, 17))
    began = time.perf_counter()
    draft = Draft("simulation", uploads, ReadOptions(cost_column="mode_1"), fields, Limits())
    figures = runner.run(draft).result.simulation
    print(
        f"Edmonton: {len(figures.users):,} users, {len(figures.centers)} vehicles, "
        f"{figures.calls:,} calls, mean response {figures.mean_response:.2f} min, "
        f"{time.perf_counter() - began:.1f} s in all."
    )


SUITES = {suite.__name__: suite for suite in (speed, traces, plans, edmonton)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("suites", nargs="*", help=f"Of {', '.join(SUITES)}; by default all.")
    arguments = parser.parse_args()
    with LocalRunner() as shared:
        for name in arguments.suites or SUITES:
            SUITES[name](arguments.data, shared)
            print()
