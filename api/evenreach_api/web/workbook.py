"""The template workbook: a few towns of the example, for planners to type their own over."""

import io
from collections.abc import Sequence
from functools import cache

import xlsxwriter

from evenreach.example import example_document

_TOWNS = 14
_STATIONS = 6
_STAFFED = 3
_URBAN_POPULATION = 20_000
_NOTES = (
    "Type your own places and stations over the examples, save, and drop this file on the page.",
    "Places are whom you serve. Only the name and the coordinates are needed.",
    "Population can also be a number of calls. Target is in minutes. Zone is any label.",
    "Stations are where vehicles could stand. Without that sheet, every place could have one.",
    "Vehicles is how many stand there today. Max vehicles is how many there is room for.",
    "Latitude and longitude are in degrees, as a web map shows them.",
    "Delete a column that you do not need.",
    "The towns are from GeoNames (CC BY 4.0). Their targets, zones and vehicles are made up.",
)


@cache
def template_workbook() -> bytes:
    towns = sorted(example_document()["users"], key=lambda town: -town["weight"])[:_TOWNS]
    places: list[Sequence[object]] = [
        ("Name", "Latitude", "Longitude", "Population", "Zone", "Target")
    ]
    for town in towns:
        zone = ("urban", 8) if town["weight"] >= _URBAN_POPULATION else ("rural", 15)
        places.append((town["name"], town["lat"], town["lon"], town["weight"], *zone))
    stations: list[Sequence[object]] = [
        ("Name", "Latitude", "Longitude", "Vehicles", "Max vehicles")
    ]
    for rank, town in enumerate(towns[:_STATIONS]):
        stations.append((town["name"], town["lat"], town["lon"], int(rank < _STAFFED), 2))

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        heading = book.add_format({"bold": True, "bg_color": "#e9f1fa"})
        for name, rows in (("Places", places), ("Stations", stations)):
            sheet = book.add_worksheet(name)
            sheet.set_column(0, 0, 26)
            sheet.set_column(1, len(rows[0]) - 1, 14)
            sheet.freeze_panes(1, 0)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row, None if number else heading)
        notes = book.add_worksheet("Read me")
        notes.set_column(0, 0, 100)
        notes.write_column(0, 0, _NOTES)
    return content.getvalue()
