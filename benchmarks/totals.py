"""Times min-sum and coverage against the best known values and the peers, as a Markdown table.

python -m benchmarks.totals DATA utrecht sjc --peers highs spopt
python -m benchmarks.totals DATA cities --only Kings --limit 20
"""

import argparse
import re
from pathlib import Path

import numpy as np

from benchmarks import coverage_peers
from benchmarks.measure import evaluate, measure
from benchmarks.total_instances import Case, cases
from evenreach.problem import Problem
from evenreach.progress import relative_gap, stated_bounds

SUITES = ("utrecht", "sjc", "cities", "capped", "pmed", "rl1304")
MORE_SUITES = ("fl1400", "u1432", "pcb3038", "fl3795")
COLUMNS = (
    *("Case", "Outcome", "Value", "Best known", "Worse by", "Gap"),
    *("Best plan, s", "Total, s", "Peak MB"),
)


def covered(problem: Problem, centers: list[int]) -> float:
    """The weight that a plan covers, by the definition."""
    assert len(centers) <= problem.p
    within = (problem.travel(np.array(centers, dtype=int)) <= problem.target).sum(axis=0)
    return problem.weights @ np.append(0, np.cumsum(problem.q))[np.minimum(within, problem.r)]


def check(problem: Problem, centers: list[int]) -> float:
    if problem.seeks_coverage:
        return round(1 - covered(problem, centers) / problem.weights.sum(), 12)
    return evaluate(problem, centers)


def row(case: Case, limit: float, threads: int, peers: list[str]) -> list[str]:
    problem = case.build()
    run = measure(problem, limit, threads, check)
    value = covered(problem, run.centers) if problem.seeks_coverage else run.objective
    gap = relative_gap(*stated_bounds(problem.objective, run.lower, run.objective))
    worse = (value / case.known - 1) * (-1 if problem.seeks_coverage else 1)
    cells = [case.name, run.outcome, f"{value:.7g}", f"{case.known:.7g}", f"{worse:z.3%}"]
    cells += [f"{gap:.2%}", f"{run.best_seconds:.2f}", f"{run.seconds:.2f}", f"{run.peak_mb:.0f}"]
    return cells + [peer_cell(peer, case, problem, limit, threads) for peer in peers]


def peer_cell(peer: str, case: Case, problem: Problem, limit: float, threads: int) -> str:
    if not problem.seeks_coverage or (peer == "spopt" and problem.r > 1):
        return "–"
    centers, proven, seconds = coverage_peers.solve(peer, problem, limit, threads)
    if not centers:
        return f"no plan in {seconds:.0f} s"
    worse = 1 - covered(problem, centers) / case.known
    return f"{'proven' if proven else f'{worse:z.2%} worse'} in {seconds:.2f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("suites", nargs="*", help=f"of {', '.join(SUITES + MORE_SUITES)}")
    parser.add_argument("--only", default="", help="a pattern for the cases' names")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each solve")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--peers", nargs="*", default=[], choices=("highs", "spopt"))
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - {*SUITES, *MORE_SUITES}:
        parser.error(f"There is no suite {', '.join(unknown)}.")
    columns = [*COLUMNS, *arguments.peers]
    print("|", " | ".join(columns), "|\n|---|---|" + "--:|" * (len(columns) - 2))
    for case in cases(arguments.data):
        if case.suite in (arguments.suites or SUITES) and re.search(arguments.only, case.name):
            cells = row(case, arguments.limit, arguments.threads, arguments.peers)
            print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
