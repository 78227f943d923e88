"""Jobs, one or many."""

from collections.abc import Sequence
from datetime import datetime

from evenreach.jobs.document import Job
from evenreach_cli.display.terminal import bounds_in_words, gap_percent, say, show_table


def show_job(job: Job) -> None:
    bounds = job.bounds
    facts = {
        "Job": job.id,
        "Name": job.name,
        "Status": job.status + (f", attempt {job.attempt}" if job.attempt > 1 else ""),
        "Read": job.reading,
        **{name.capitalize(): text for name, text in _bounds(job).items() if text != "-"},
        "Gap": None if bounds.gap is None else gap_percent(bounds.gap),
        "Created": _local_time(job.created_at),
        "Started": _local_time(job.started_at),
        "Finished": _local_time(job.finished_at),
        "Expires": "never: it is kept" if job.keep else _local_time(job.expires_at),
        "Callback": job.callback.status if job.callback else None,
    }
    for label, value in facts.items():
        if value:
            say(value, "bold", f"{label:12}")


def show_jobs(jobs: Sequence[Job]) -> None:
    rows = [
        [
            job.id,
            job.status,
            _local_time(job.created_at),
            _bounds(job)["best plan"],
            gap_percent(job.bounds.gap),
            job.name or "",
        ]
        for job in jobs
    ]
    headers = ["Job", "Status", "Created", "Best plan", "Gap", "Name"]
    show_table(headers, rows, "wllrrl") if rows else say("No jobs.")


def _bounds(job: Job) -> dict[str, str]:
    return bounds_in_words(job.bounds.lower, job.bounds.upper, job.objective, job.unit)


def _local_time(moment: datetime | None) -> str:
    return f"{moment.astimezone():%Y-%m-%d %H:%M:%S}" if moment else ""
