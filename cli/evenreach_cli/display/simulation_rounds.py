"""The rounds of solving and simulating, and what can be said of them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from evenreach.reports.figures import amount, percent
from evenreach.results.simulation import Performance
from evenreach_cli.display.plan import show_result
from evenreach_cli.display.question import Question
from evenreach_cli.display.simulation import as_time, headline, with_interval, write_q
from evenreach_cli.display.terminal import gap_percent, say, show_table
from evenreach_cli.simulation_rounds import Ending, Round

_ENDINGS: dict[Ending, str] = {
    "settled": "The plan has settled: with the q that its own calls gave, it was found again.",
    "cycle": "The plan does not settle: it has come back to that of an earlier round.",
    "rounds": "The plan had not settled by the last round.",
    "overloaded": "The last plan is overloaded, so no q can be learnt from it.",
    "no_plan": "The last round found no plan.",
    "stopped": "The rounds were stopped.",
}


def show_rounds(rounds: Sequence[Round], ending: Ending, asked: Question) -> None:
    last = rounds[-1]
    asked = replace(asked, unit=last.result.unit)
    show_result(last.result, replace(asked, counts_backup=len(last.q) > 1) if last.q else asked)
    say()
    headers = ["Round", "Solve", "Moved", "Mean response", "90th percentile"]
    headers += [f"Within {asked.target}"] * bool(asked.targets)
    rows = [
        [str(number), *_solve_cells(each, before), *_figure_cells(each.result.simulation, asked)]
        for number, (before, each) in enumerate(zip([None, *rounds], rounds, strict=False), 1)
    ]
    if (first := rounds[0].result.simulation) and first.today:
        rows.insert(0, ["Today", "-", "-", *_figure_cells(first.today, asked)])
    show_table(headers, (row[: len(headers)] for row in rows), "ll" + "r" * (len(headers) - 2))
    say()
    for number, each in enumerate(rounds, 1):
        if each.q:
            say(f"Round {number} was solved with -q {write_q(each.q)}", "dim")
    say(_ENDINGS[ending], "bold")
    if (figures := last.result.simulation) and figures.mean_response is not None:
        say(f"Simulated, on the same calls in each round. {headline(figures, asked)}")
        _name_better_rounds(rounds, asked)


def _solve_cells(round_: Round, before: Round | None) -> list[str]:
    result = round_.result
    outcome = f"gap {gap_percent(result.gap)}" if result.outcome == "feasible" else result.outcome
    if before is None or not round_.plan:
        return [outcome, "-"]
    return [outcome, str((Counter(round_.plan) - Counter(before.plan)).total())]


def _figure_cells(figures: Performance | None, asked: Question) -> list[str]:
    if figures is None or figures.overloaded:
        return ["overloaded" if figures else "-"] * 3
    intervals = figures.intervals
    return [
        with_interval(figures.mean_response, intervals.get("mean_response"), as_time(asked)),
        amount(figures.percentiles["90"], asked.unit),
        with_interval(figures.within_target, intervals.get("within_target"), percent),
    ]


def _name_better_rounds(rounds: Sequence[Round], asked: Question) -> None:
    """A learnt q fits the load better. That does not make its plan better by every measure."""
    measures = {"mean_response": (1, "a lower mean response")}
    measures["within_target"] = (-1, f"more calls within {asked.target}")
    for name, (sign, wording) in measures.items():
        values = [getattr(each.result.simulation, name) for each in rounds]
        if None not in values and (best := min(values, key=lambda v: sign * v)) != values[-1]:
            say(f"Round {values.index(best) + 1} measured {wording} than the last.")
