"""What comes before a solve, in the solver process: reading a draft, and finding paths."""

from dataclasses import replace

from evenreach.draft import Draft
from evenreach.events import OnStage, Stage
from evenreach.model_size import check_model_fits
from evenreach.options import Request, Resources
from evenreach_worker.messages import Prepared
from evenreach_worker.routing.travel import with_travel_times


def prepare(work: Request | Draft, resources: Resources, on_stage: OnStage) -> Prepared:
    reading = None
    if isinstance(work, Draft):
        on_stage(Stage("reading the files"))
        work, reading = work.read(on_stage)
    request = replace(work, problem=with_travel_times(work.problem, resources.threads, on_stage))
    if request.kind == "solve":
        check_model_fits(request.problem, request.options, resources)
    return Prepared(request, reading)
