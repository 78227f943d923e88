"""The forms in which a result can be had, for the API, the command line and Python alike."""

from collections.abc import Callable
from dataclasses import dataclass

import msgspec

from evenreach.reports.study import Study
from evenreach.reports.users import csv_report, geojson_report


@dataclass(frozen=True)
class ReportFormat:
    media_type: str
    write: Callable[[Study], bytes]


# Jinja and XlsxWriter take longer to import than a small solve takes to run.
def _html(study: Study) -> bytes:
    from evenreach.reports.page import html_report

    return html_report(study)


def _xlsx(study: Study) -> bytes:
    from evenreach.reports.workbook import xlsx_report

    return xlsx_report(study)


#: By the ending of the file, which is also the API's `format`.
FORMATS = {
    "json": ReportFormat(
        "application/json", lambda study: msgspec.json.encode(study.result) + b"\n"
    ),
    "csv": ReportFormat("text/csv", lambda study: csv_report(study.problem, study.result)),
    "geojson": ReportFormat(
        "application/geo+json", lambda study: geojson_report(study.problem, study.result)
    ),
    "html": ReportFormat("text/html", _html),
    "xlsx": ReportFormat(
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", _xlsx
    ),
}
