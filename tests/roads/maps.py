"""Reads a map and routes it, as the worker does."""

from evenreach.formats import ReadOptions, read_files
from evenreach.schemas.limits import Limits
from evenreach.schemas.request import load_request
from evenreach_worker.routing.travel import with_travel_times
from tests.common.formats.files import travel, upload
from tests.extracts import Extract, places_csv

ANY_QUESTION = {"objective": "max_coverage", "target": 0, "p": 1000}


def reading(roads, *, sites=None, users=None, road_speeds=None, limits=None, **options):
    content = roads.xml() if isinstance(roads, Extract) else roads
    files = [upload("distances", content), upload("sites", sites), upload("users", users), None]
    speeds = upload("road_speeds", road_speeds)
    return read_files(*files, ReadOptions(**options), limits or Limits(), road_speeds=speeds)


def routed(roads, fields=(), **given):
    problem = load_request(reading(roads, **given).document | ANY_QUESTION | dict(fields)).problem
    return with_travel_times(problem, 1, lambda _: None)


def trips(roads, *points, unit="seconds", **options):
    """Between all the points, a row for each start."""
    users = places_csv(**{f"p{number}": point for number, point in enumerate(points)})
    return travel(routed(roads, {"unit": unit}, users=users, **options))


def there_and_back(roads, start, end, **options):
    (_, there), (back, _) = trips(roads, start, end, **options)
    return there, back
