"""Regenerates Tables 2, 3 and 4 of Janáček and Kvet (2016) on the Žilina region.

python -m benchmarks.paper_tables DATA [--write docs/benchmarks.md]
"""

import argparse
import multiprocessing
import os
import re
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.instances import PAPER_Q, load
from evenreach.options import Options
from evenreach.progress import Progress
from evenreach_worker.solver.solve import solve, warm_up

PAPER_BEST = (20.8, 17.25, 30.6, 43.5)
PAPER_EXACT = {"la_ex": (100.4, 96.3, 77.2, 87.5), "ra_ex": (25.2, 18.95, 32.2, 43.5)}
# CS, CT and G* for each q.
PAPER_BISECTION = {
    "la_bg": ((7, 1535, 20.8), (7, 1030, 17.3), (7, 1883, 30.6), (6, 1237, 46.0)),
    "la_bgh": ((5, 2548, 53.3), (3, 2922, 40.3), (5, 2704, 48.8), (4, 2587, 59.8)),
    "ra_bg": ((7, 2186, 20.8), (6, 1709, 23.0), (6, 2211, 34.0), (6, 1999, 46.0)),
    "ra_bgh": ((5, 2640, 24.7), (6, 1687, 23.0), (5, 1779, 35.7), (4, 1933, 52.9)),
}
PAPER_INITIAL = ((0.39, 32.5), (0.38, 28.8), (0.39, 42.5), (0.36, 57.5))

Run = tuple[Progress, float]
Runs = dict[str, list[Run]]


def run(data: Path, q: tuple[float, ...], options: Options) -> Run:
    problem, progress = load(data / "slovakia" / "ZA.txt", 36, q), Progress()
    began = time.monotonic()
    solve(problem, options, began + options.time_limit, progress.apply)
    return progress, time.monotonic() - began


def value(progress: Progress) -> str:
    if progress.plan is None:
        return "no plan"
    if progress.optimal:
        return f"**{progress.upper:g}**"
    return f"{progress.upper:g} (≥ {progress.lower:g})"


def table(title: str, rows: list[list[str]]) -> str:
    lines = [["", "q¹", "q²", "q³", "q⁴"], ["---"] * 5, *rows]
    return f"### {title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def exact_table(runs: Runs) -> str:
    rows = []
    for method, published in PAPER_EXACT.items():
        rows.append([f"{method.upper()}, paper", *map(str, published)])
        rows.append([f"`{method}`", *(value(progress) for progress, _ in runs[method])])
    rows.append(["Best found, paper", *map(str, PAPER_BEST)])
    rows.append(["`auto`", *(f"{value(found)} in {took:.1f} s" for found, took in runs["auto"])])
    return table("Table 2: the exact models", rows)


def bisection_table(runs: Runs) -> str:
    rows = []
    for method, published in PAPER_BISECTION.items():
        rows.append([f"{method.upper()}, paper", *(f"{a} / {b} s / {c}" for a, b, c in published)])
        rows.append([f"`{method}`"])
        for progress, _ in runs[method]:
            steps = [step for step in progress.steps if step.model == method]
            completed = sum(step.verdict != "timeout" for step in steps)
            seconds = sum(step.seconds for step in steps)
            rows[-1].append(f"{completed} / {seconds:.0f} s / {value(progress)}")
    return table("Table 3: the bisections, as CS / CT / G*", rows)


def initial_table(runs: Runs) -> str:
    rows = [["Paper", *(f"{seconds} s / {guarantee}" for seconds, guarantee in PAPER_INITIAL)]]
    for name, label in (("printed", "As printed"), ("initial_phase", "Accelerated")):
        rows.append([label])
        for progress, seconds in runs[name]:
            guarantee = f"{progress.radius.guarantee:g}" if progress.radius else "no plan"
            rows[-1].append(f"{seconds:.2f} s / {guarantee}")
    real = (f"{progress.upper}" for progress, _ in runs["initial_phase"])
    rows.append(["The accelerated plan's real objective", *real])
    return table("Table 4: the initial phase, as CT / G*", rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder that holds slovakia/ZA.txt")
    parser.add_argument("--seconds", type=float, default=120, help="for la_bg, ra_bg and auto")
    parser.add_argument("--short-seconds", type=float, default=40, help="for the other methods")
    parser.add_argument("--jobs", type=int, default=2, help="solves at a time")
    parser.add_argument("--write", type=Path, help="replace the tables in this page")
    arguments = parser.parse_args()

    long, short = arguments.seconds, arguments.short_seconds
    settings = {
        "initial_phase": Options("initial_phase", time_limit=short),
        "printed": Options("initial_phase", accelerate=False, time_limit=short),
        **{name: Options(name, time_limit=long) for name in ("auto", "la_bg", "ra_bg")},
        **{
            name: Options(name, time_limit=short) for name in ("la_ex", "ra_ex", "la_bgh", "ra_bgh")
        },
    }
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(arguments.jobs, context, initializer=warm_up) as pool:
        started = {
            name: [pool.submit(run, arguments.data, q, options) for q in PAPER_Q]
            for name, options in settings.items()
        }
        runs = {name: [job.result() for job in jobs] for name, jobs in started.items()}

    conditions = (
        f"The time limit was {long:g} s for `la_bg`, `ra_bg` and `auto`, and {short:g} s for the "
        f"others.\nEach solve had one thread, and {arguments.jobs} ran at a time on "
        f"{os.cpu_count()} cores ({os.uname().machine}).\n"
    )
    text = "\n".join([conditions, exact_table(runs), bisection_table(runs), initial_table(runs)])
    print(text)
    if page := arguments.write:
        between_markers = re.compile(r"(?<=<!-- tables -->\n).*(?=<!-- end of tables -->)", re.S)
        old = page.read_text(encoding="utf-8")
        page.write_text(between_markers.sub(lambda _: text, old), encoding="utf-8")


if __name__ == "__main__":
    main()
