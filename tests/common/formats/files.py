"""Reads files given as text or bytes, as the command line and the API do."""

import io
import json
import zipfile
from math import inf

import numpy as np
import openpyxl
import pytest

from evenreach.errors import InputError
from evenreach.formats import ReadOptions, Upload, read_files, survey_files
from evenreach.schemas.limits import Limits
from evenreach.schemas.request import load_request

PARTS = ("distances", "sites", "users", "nodes")
MATRIX = ",a,b\nnorth,4,9.5\nsouth,7,\neast,6,2\n"
VALUES = [[4, 9.5], [7, inf], [6, 2]]


def reading(distances=None, *, limits=None, **given):
    given["distances"] = distances
    uploads = [upload(part, given.pop(part, None)) for part in PARTS]
    return read_files(*uploads, ReadOptions(**given), limits or Limits())


def upload(part, content):
    if isinstance(content, dict | list):
        content = json.dumps(content)
    if isinstance(content, str):
        content = content.encode()
    return None if content is None else Upload(f"{part}.file", content)


def read(distances=None, **given):
    return load_request({"p": 1000} | reading(distances, **given).document).problem


def refusal(distances=None, **given):
    with pytest.raises(InputError) as caught:
        reading(distances, **given)
    return str(caught.value)


def travel(problem):
    """A row for each site."""
    return problem.travel(np.arange(len(problem.sites))).tolist()


def ids(places):
    return [place.id for place in places]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        if isinstance(rows, dict):
            for cell, value in rows.items():
                sheet[cell] = value
        else:
            for row in rows:
                sheet.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def zipped(members):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return saved.getvalue()


def survey(distances=None, *, limits=None, **given):
    given["distances"] = distances
    uploads = {part: upload(part, given.pop(part)) for part in PARTS if given.get(part) is not None}
    given.pop("distances", None)
    return survey_files(uploads, ReadOptions(**given), limits or Limits())


def answered(distances=None, **given):
    """The options that take the first answer to every question."""
    options = ReadOptions()
    for question in survey(distances, **given).questions:
        options = options.with_fields(question.answers[0].fields)
    return {name: value for name, value in vars(options).items() if value is not None}


def warned(distances=None, **given):
    return {each.code: each for each in read(distances, **given).warnings}
