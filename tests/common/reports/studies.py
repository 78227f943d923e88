"""Studies to report on, made without a solver."""

import html
import io
import re

import openpyxl

from evenreach.evaluation import score_plan
from evenreach.progress import Progress
from evenreach.reports.formats import FORMATS
from evenreach.reports.study import Study
from evenreach.results.build import build_result, evaluate
from evenreach.results.inspection import inspect
from evenreach.schemas.request import load_request

# Moving the vehicle from Mill to Quay brings Cove within its target, and Alton out of it.
VALLEY = {
    "name": "The valley",
    "sites": [
        {"id": "m", "name": "Mill", "lat": 47.0, "lon": 9.0, "current": 1},
        {"id": "q", "name": "Quay", "lat": 47.1, "lon": 9.2},
        {"id": "t", "name": "Tower", "lat": 47.2, "lon": 9.0, "current": 1},
    ],
    "users": [
        {"id": "a", "name": "Alton", "lat": 47.0, "lon": 9.1, "weight": 100, "zone": "town"},
        {"id": "b", "name": "Brook", "lat": 47.2, "lon": 9.1, "weight": 300, "zone": "town"},
        {"id": "c", "name": "Cove", "lat": 47.1, "lon": 9.3, "weight": 600, "target": 15},
    ],
    "distances": {
        "matrix": [[240, 720, 1200], [566, 600, 900], [660, 180, 1500]],
        "unit": "seconds",
    },
    "unit": "minutes",
    "target": 8,
    "p": 2,
}


def _given(document):
    return {name: value for name, value in document.items() if value is not None}


def scored(document=VALLEY, centers=("q", "t"), **fields):
    request = load_request(
        _given(document | {"centers": list(centers)} | fields), kind="evaluation"
    )
    return Study(request, evaluate(request.problem, request.centers))


def solved(progress, centers=(1, 2), **fields):
    """As if a solver had got this far. `progress` has fields of Progress."""
    request = load_request(_given(VALLEY | fields))
    problem = request.problem
    plan = score_plan(problem, centers) if centers else None
    known = Progress(plan=plan, inspected=inspect(problem), **progress)
    result = build_result(problem, request.options, known, 1, final=bool(known.stop_reason))
    return Study(request, result)


def page(study):
    return FORMATS["html"].write(study).decode()


def text_of(markup):
    """What a reader sees, with a bar between the cells of a row."""
    markup = re.sub(r"<style>.*?</style>", "", markup, flags=re.DOTALL)
    return html.unescape(re.sub(r"<[^>]*>", "", re.sub(r"</t[dh]><t[dh][^>]*>", "|", markup)))


def workbook(study):
    return openpyxl.load_workbook(io.BytesIO(FORMATS["xlsx"].write(study)))
