"""The sentences that say what a result means, and claim no more than it proves."""

from evenreach.formats.source import counted
from evenreach.reports.figures import percent
from evenreach.results.document import Result, Summary
from evenreach_cli.display.question import Question
from evenreach_cli.display.terminal import figure, gap_percent, number, say

_STOPS = {
    "time_limit": "time ran out",
    "step_time_limit": "steps ran out of time",
    "gap": "the gap is within the one asked for",
    "cancelled": "it was stopped",
}
_MOST_NAMES = 3


def show_verdict(result: Result, asked: Question) -> None:
    why = _STOPS.get(result.stop_reason or "") if result.final else "the solve has not ended"
    because = f": {why}." if why else "."
    if result.outcome == "infeasible":
        say(result.reason or "", "bold red", "Infeasible.")
    elif result.summary is None:
        say(_bound(result, asked), "bold yellow", f"No plan was found{because}")
    elif result.method == "evaluation":
        say(_achievement(result, result.summary, asked), "bold")
    elif result.outcome == "optimal":
        say(_achievement(result, result.summary, asked), "bold")
        say(_proof(result, asked), "bold green", "Proven optimal.")
    else:
        say(_achievement(result, result.summary, asked), "bold")
        say(_bound(result, asked), "bold yellow", f"Not proven{because}")
    if result.method != "evaluation":
        say(_effort(result), "dim")


def _achievement(result: Result, summary: Summary, asked: Question) -> str:
    names = [asked.user_names[id_] for id_ in summary.worst_users[:_MOST_NAMES]]
    names = [f"user {name}" if name.isdigit() else name for name in names]
    others = len(summary.worst_users) - len(names)
    who = ", ".join(names) + (f" and {others:,} more" if others else "")
    worst = f"Worst served: {who}, at {figure(summary.worst_disutility, asked.unit)}."
    if summary.worst_disutility is None:
        worst = f"Reached by too few centers to have a disutility: {who}."
    if asked.targets:
        covered = f"{asked.coverage}: {percent(summary.coverage)}."
        coverage_first = asked.objective == "max_coverage" or asked.min_coverage is not None
        worst = f"{covered} {worst}" if coverage_first else f"{worst} {covered}"
    if asked.objective == "minsum":
        return f"Weighted sum of disutilities: {figure(result.objective, asked.unit)}. {worst}"
    if asked.objective == "fewest_centers":
        return f"{counted(len(result.centers), 'center')}. {worst}"
    return worst


def _proof(result: Result, asked: Question) -> str:
    if asked.objective == "fewest_centers":
        return f"With {_joined(asked.limits)}, no plan has fewer centers."
    if asked.objective == "lexicographic":
        return f"{_no_plan(asked)} does better for the worst user, the second worst, and so on."
    better = "covers more" if asked.objective == "max_coverage" else "does better"
    return f"{_no_plan(asked)} {better}."


def _bound(result: Result, asked: Question) -> str:
    if asked.objective == "max_coverage":
        if result.upper_bound is None:
            return "There is no upper bound yet."
        return f"{_no_plan(asked)} covers more than {percent(result.upper_bound, 'up')}."
    if not result.lower_bound and not result.proven_values:
        return "There is no lower bound yet."
    if asked.objective == "fewest_centers":
        return f"At least {counted(int(result.lower_bound or 0), 'center')} would be needed."
    if result.proven_values:
        return (
            f"Of the {len(result.users):,} users' values, the worst {result.proven_values:,} are "
            "proven; the others may still improve."
        )
    floor = f"{_no_plan(asked)} gets below {figure(result.lower_bound, asked.unit, down=True)}"
    if result.gap is None:
        return f"{floor}."
    return f"{floor}, so the best is at most {gap_percent(result.gap)} lower."


def _no_plan(asked: Question) -> str:
    return f"No plan with {_joined([counted(asked.p or 0, 'center'), *asked.limits])}"


def _joined(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _effort(result: Result) -> str:
    text = f"Method {result.method}, {result.seconds:.2f} s."
    if result.completed_steps is not None:
        text += (
            f" {result.completed_steps} of {counted(len(result.steps), 'step')} completed, in "
            f"{number(result.step_seconds, 3)} s."
        )
    if result.radius is not None:
        radius, guarantee = (figure(x, result.unit) for x in (result.radius, result.guarantee))
        text += f" Radius {radius}, which guarantees {guarantee}."
    if result.resolution is not None:
        text += f" Proofs hold to within {result.resolution:.2g}."
    return text
