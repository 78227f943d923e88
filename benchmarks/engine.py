"""Times `method: auto` and its peers, and prints Markdown tables.

python -m benchmarks.engine               a short run on generated problems
python -m benchmarks.engine DATA          the public instances; see docs/benchmarks.md
"""

import argparse
import math
import os
import platform
import re
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import peers
from benchmarks.instances import HEAVY_BACKUP, PAPER_Q, generated, load, references, towns
from benchmarks.measure import Run, measure
from benchmarks.plot import plot_bounds
from evenreach.problem import Problem
from evenreach_worker.solver.backends.forked import Forked, Send
from evenreach_worker.solver.solve import warm_up

Q1 = PAPER_Q[0]
COLUMNS = (
    "| Case | Outcome | Objective | Lower bound | Gap | Reference "
    "| First plan, s | Best plan, s | Proof, s | Peak MB |\n|---|---|" + "--:|" * 8
)


class Bench:
    def __init__(self, data: Path | None, threads: int, limit: float, match: str) -> None:
        self.data, self.threads, self.limit, self.match = data, threads, limit, match
        self.plotted: dict[str, Run] = {}

    def run(self, suite: str, send: Send) -> None:
        if suite != "peers":
            print(COLUMNS, flush=True)
        getattr(self, suite)()
        sys.stdout.flush()
        send(self.plotted)

    def case(
        self, name: str, problem: Problem, limit: float = 60, known: float | None = None
    ) -> Run:
        run = measure(problem, min(limit, self.limit), self.threads)
        proof = "–" if run.proof_seconds is None else f"{run.proof_seconds:.3f}"
        outcome = run.outcome + (
            f", {run.proven_values} values proven" if run.proven_values else ""
        )
        print(
            f"| {name} | {outcome} | {run.objective:.7g} | {run.lower:.7g} | {run.gap:.1%} "
            f"| {'–' if known is None else f'{known:g}'} | {run.first_seconds:.3f} "
            f"| {run.best_seconds:.3f} | {proof} | {run.peak_mb:.0f} |",
            flush=True,
        )
        return run

    def family(self, chosen: Callable[[str, tuple[float, ...]], bool]) -> None:
        runs, reached = [], 0
        for name, p, q, known in references(self.data):
            label = f"{Path(name).stem}, p={p}, q={','.join(f'{weight:g}' for weight in q)}"
            if chosen(name, q) and re.search(self.match, label):
                runs.append(self.case(label, load(self.data / name, p, q), known=known))
                # Published values have two decimals.
                reached += runs[-1].objective <= known + 0.00501
        print(
            f"\n{sum(run.outcome == 'optimal' for run in runs)} of {len(runs)} proven, {reached} "
            f"at or below the reference; {sum(run.seconds for run in runs):.1f} s in all, "
            f"slowest {max(run.seconds for run in runs):.2f} s."
        )

    def slovakia(self) -> None:
        self.family(lambda name, _: name.startswith("slovakia"))

    def pmed(self) -> None:
        self.family(lambda name, q: name.startswith("orlib") and len(q) == 1)

    def pmed_pairs(self) -> None:
        self.family(lambda name, q: name.startswith("orlib") and len(q) == 2)

    def tsplib(self) -> None:
        self.family(lambda name, _: Path(name).stem in ("u1060", "rl1323"))

    def heavy_backup(self) -> None:
        gaps, proven, reached = [], 0, 0
        for region, p, name, q, known in HEAVY_BACKUP:
            if re.search(self.match, label := f"{region}, p={p}, {name}"):
                run = self.case(label, load(self.data / f"slovakia/{region}.txt", p, q), 10, known)
                gaps.append(run.gap)
                proven, reached = proven + (not run.gap), reached + (run.objective <= known)
        print(
            f"\nMean gap {np.mean(gaps):.1%}, worst {max(gaps):.1%}; {proven} of {len(gaps)} "
            f"proven, {reached} at or below the reference."
        )

    def countries(self) -> None:
        for name, code, p in (
            ("Slovakia", "SK", 70),
            ("Switzerland", "CH", 130),
            ("Czechia", "CZ", 273),
        ):
            problem = towns(code, p, Q1)
            self.case(f"{name}, {len(problem.users):,} towns, p={p}", problem, 30)

    def national(self) -> None:
        problem = load(self.data / "tsplib/pcb3038.txt", 273, Q1, rounded=True)
        self.plotted["pcb3038"] = self.case("pcb3038, p=273", problem, known=164.6)
        problem = load(self.data / "tsplib/usa13509.tsp", 500, Q1)
        self.plotted["usa13509"] = self.case("usa13509, p=500", problem, 120)
        name = "100,000 users × 1,000 sites"
        self.plotted[name] = self.case(f"{name}, p=50", generated(100_000, 1000, 50, Q1), 120)

    def planning(self) -> None:
        zilina = load(self.data / "slovakia/ZA.txt", 36, Q1)
        today = np.loadtxt(self.data / "slovakia/ZA_current.txt", dtype=int)[1:].tolist()
        sites = tuple(
            replace(site, current=count, max_centers=4)
            for site, count in zip(zilina.sites, today, strict=True)
        )
        for moves in (0, 3, 5, 10):
            self.case(
                f"ZA, {moves} relocations", replace(zilina, sites=sites, max_relocations=moves)
            )
        self.case("ZA, lexicographic", replace(zilina, objective="lexicographic"))
        fewest = replace(zilina, objective="fewest_centers", p=None, max_disutility=20.0)
        self.case("ZA, fewest centers for 20", fewest)
        self.case("ZA, minsum", replace(zilina, objective="minsum"))
        medians = ((5, 5819), (10, 4093), (10, 4250), (20, 3034), (33, 1355))
        for number, (p, known) in enumerate(medians, 1):
            problem = load(self.data / f"orlib/pmed{number}.txt", p, (1,))
            self.case(f"pmed{number}, minsum", replace(problem, objective="minsum"), known=known)

    def growth(self) -> None:
        for users, sites, p in (
            (300, 300, 30),
            (3000, 300, 30),
            (3000, 3000, 30),
            (3000, 3000, 300),
        ):
            name = f"{users:,} users × {sites:,} sites, p={p}"
            self.plotted.setdefault(name, self.case(name, generated(users, sites, p, Q1), 20))

    def peers(self) -> None:
        if self.data:
            cases = {
                "pmed1, p=5, q=1": load(self.data / "orlib/pmed1.txt", 5, (1,)),
                "ZA, p=36, q=1,0.2,0.1": load(self.data / "slovakia/ZA.txt", 36, Q1),
                "BA, p=25, q=1,0.2,0.1": load(self.data / "slovakia/BA.txt", 25, Q1),
            }
        else:
            cases = {f"50 users, p=5, r={len(q)}": generated(50, 50, 5, q) for q in ((1,), Q1)}
        cases = {name: problem for name, problem in cases.items() if re.search(self.match, name)}
        limit = min(60 if self.data else 10, self.limit)
        # Our times are short enough for noise to matter, so take the median of five.
        ours = {
            name: np.median([measure(problem, limit, self.threads).seconds for _ in range(5)])
            for name, problem in cases.items()
        }
        print(
            "| Case | Peer | Outcome | Objective | Lower bound | Seconds | Evenreach, s | Ratio |"
        )
        print("|---|---|---|--:|--:|--:|--:|--:|")
        for name, problem in cases.items():
            for peer in peers.solve(problem, limit, self.threads):
                ratio = f"{'' if peer.proven else '> '}{peer.seconds / ours[name]:,.0f} ×"
                outcome = "optimal" if peer.proven else "not proven"
                objective, lower = (
                    "–" if x is None else f"{x:.7g}" for x in (peer.objective, peer.lower)
                )
                print(
                    f"| {name} | {peer.name} | {outcome} | {objective} | {lower} "
                    f"| {peer.seconds:.1f} | {ours[name]:.3f} | {ratio} |",
                    flush=True,
                )


GENERATED = ("growth", "peers")
SUITES = (
    "slovakia",
    "heavy_backup",
    "pmed",
    "pmed_pairs",
    "tsplib",
    "countries",
    "national",
    "planning",
    *GENERATED,
)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", nargs="?", type=Path, help="the folder of public instances")
    parser.add_argument("--only", nargs="+", choices=SUITES, help="run these suites alone")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--limit", type=float, default=math.inf, help="the most seconds for a case")
    parser.add_argument(
        "--match", default="", help="a pattern for the cases of a family or of peers"
    )
    parser.add_argument("--plot", type=Path, help="draw the bounds over time into this image")
    arguments = parser.parse_args()
    suites = arguments.only or (SUITES if arguments.data else GENERATED)
    if not arguments.data and set(suites) - {*GENERATED, "countries"}:
        parser.error("these suites need the data folder")

    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    warm_up()
    bench = Bench(arguments.data, arguments.threads, arguments.limit, arguments.match)
    for suite in suites:
        print(f"\n### {suite}\n", flush=True)
        # In a process of its own, so that one suite's data does not weigh on the next.
        with Forked(partial(bench.run, suite)) as child:
            bench.plotted = child.connection.recv()
    if arguments.plot:
        plot_bounds(dict(list(bench.plotted.items())[:3]), arguments.plot)


if __name__ == "__main__":
    main()
