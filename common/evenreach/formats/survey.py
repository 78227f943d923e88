"""Reads files without solving, and reports what was made of them and what is still open."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from evenreach.distances import Matrix
from evenreach.errors import InputError
from evenreach.formats.findings import FileReading, OpenQuestion, QuestionError, Survey
from evenreach.formats.options import ReadOptions
from evenreach.formats.readers.roads.maps import is_extract
from evenreach.formats.reading import Inquiry, Reading, inquire
from evenreach.formats.recognise import read_places_file
from evenreach.formats.source import SHOWN_COLUMNS, Source, Upload, quote
from evenreach.formats.unpacking import unpack_all
from evenreach.places import Place
from evenreach.problem import Problem
from evenreach.results.inspection import inspect
from evenreach.schemas.limits import MAX_CENTERS, Limits
from evenreach.schemas.places import PlaceSchema, SiteSchema, UserSchema, dump_place
from evenreach.schemas.request import load_request

_IF_SO = "With the first answer to each question above, this comes next."
# A call log and a list of hospitals are read against the places, once those are settled.
_PARTS = ("distances", "sites", "users", "nodes", "road_speeds")
_MOST_POINTS = 5000


def survey_files(
    uploads: Mapping[str, Upload],
    options: ReadOptions,
    limits: Limits,
    *,
    open_extract: bool = True,
) -> Survey:
    """A map extract takes long to read. Without `open_extract`, it is only named."""
    uploads = {part: upload for part, upload in uploads.items() if part in _PARTS}
    main = uploads.get("distances")
    if main and not open_extract and is_extract(main.content):
        return _around_extract(uploads, options, limits)
    inquiry = inquire(uploads, Source("", "", options, limits), at_any_size=True)
    obstacles = list(inquiry.obstacles)
    survey = Survey(False, [], [], [])
    if inquiry.reading:
        try:
            _add_problem(survey, inquiry.reading, limits)
        except InputError as error:
            obstacles.append(error)
    else:
        obstacles += _look_at_the_rest(uploads, inquiry)
    findings = inquiry.source.findings
    survey.ready = not obstacles
    survey.questions = [question for error in obstacles for question in _as_questions(error)]
    if len(inquiry.obstacles) > 1 and not isinstance(inquiry.obstacles[-1], QuestionError):
        last = len(inquiry.obstacles) - 1
        fault = survey.questions[last]
        survey.questions[last] = OpenQuestion(fault.part, f"{_IF_SO} {fault.message}")
    survey.warnings = list(dict.fromkeys([*findings.warnings, *survey.warnings]))
    survey.files = [_shortened(found) for found in findings.files.values()]
    return survey


def _around_extract(uploads: Mapping[str, Upload], options: ReadOptions, limits: Limits) -> Survey:
    places = {part: uploads[part] for part in ("sites", "users") if part in uploads}
    survey = survey_files(places, options, limits) if places else Survey(True, [], [], [])
    if not any(found.part == "users" for found in survey.files):
        survey.users, survey.user_count = [], None
    name = uploads["distances"].name
    survey.files.insert(0, FileReading("distances", name, "extract"))
    survey.unit = "seconds"
    survey.description = f"{quote(name, 120)} is a map extract, which is read when the job runs."
    return survey


def _add_problem(survey: Survey, reading: Reading, limits: Limits) -> None:
    survey.description = reading.description
    problem = _problem_of(reading.document, limits)
    survey.site_count, survey.user_count = len(problem.sites), len(problem.users)
    survey.unit = problem.distance_unit
    survey.sites = _points(problem.sites, SiteSchema())
    survey.users = _points(problem.users, UserSchema())
    if isinstance(problem.distances, Matrix):
        survey.warnings = list(inspect(problem).warnings)


def _problem_of(document: dict[str, Any], limits: Limits) -> Problem:
    """The places and distances alone, under a question that any of them can be asked."""
    kept = {name: document[name] for name in ("sites", "users", "distances") if name in document}
    return load_request(
        kept | {"objective": "max_coverage", "target": 1, "p": MAX_CENTERS}, limits
    ).problem


def _points(places: tuple[Place, ...], schema: PlaceSchema) -> list[dict[str, Any]]:
    chosen = np.linspace(0, len(places) - 1, min(len(places), _MOST_POINTS)).round().astype(int)
    return [dump_place(places[position], schema) for position in chosen]


def _look_at_the_rest(uploads: Mapping[str, Upload], inquiry: Inquiry) -> Iterator[InputError]:
    """The places files that the reading did not come to."""
    with suppress(InputError):
        for part, (source, content) in unpack_all(uploads, inquiry.source).items():
            at_fault = any(
                fault.field == part for each in inquiry.obstacles for fault in each.faults
            )
            if (
                source.found.kind == "unknown"
                and part in ("sites", "users", "nodes")
                and not at_fault
            ):
                try:
                    read_places_file(source, content, (part,))
                except InputError as error:
                    yield error


def _as_questions(error: InputError) -> list[OpenQuestion]:
    if isinstance(error, QuestionError):
        return [error.question]
    return [OpenQuestion(fault.field, fault.message) for fault in error.faults]


def _shortened(found: FileReading) -> FileReading:
    unused = [column.name for column in found.columns if column.role is None and column.name]
    found.columns, found.unused = found.columns[:SHOWN_COLUMNS], unused[:SHOWN_COLUMNS]
    return found
