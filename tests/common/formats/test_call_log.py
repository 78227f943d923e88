"""Call logs and lists of hospitals, as people have them."""

import gzip
import io
import json
from datetime import datetime, timedelta

import openpyxl
import pytest

from evenreach.errors import InputError
from evenreach.formats import ReadOptions, Upload
from evenreach.formats.call_log_reading import add_simulation_files
from evenreach.formats.readers.call_log import rows
from evenreach.schemas.limits import Limits

USERS = [
    {"id": "0101", "name": "Mill", "lat": 52.0, "lon": 5.0},
    {"id": "0102", "name": "Žilina", "lat": 52.1, "lon": 5.1},
    {"id": "2", "lat": 52.2, "lon": 5.0},
]
MOMENTS = [datetime(2024, 1, 12, 0, 5), datetime(2024, 1, 13, 12, 30), datetime(2024, 2, 1, 23, 59)]
MINUTES = [5, 1440 + 750, 20 * 1440 + 1439]


def read(content, part="calls", users=USERS, **options):
    upload = Upload("log.csv", content.encode() if isinstance(content, str) else content)
    return add_simulation_files({"users": users}, {part: upload}, ReadOptions(**options), Limits())


def calls(content, **options):
    return read(content, **options).document["simulation"]["calls"]


def minutes(*times, header="time", **options):
    content = f"{header};place\n" + "".join(f"{time};Mill\n" for time in times)
    return [call["minute"] for call in calls(content, **options)]


def refusal(action, *arguments, **options):
    with pytest.raises(InputError) as caught:
        action(*arguments, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d %H:%M",
        "%Y-%m-%dT%H:%M:%S.000Z",
        "%Y/%m/%d %H:%M:%S+00",
        "%d/%m/%Y %H:%M",
        "%m/%d/%Y %I:%M:%S %p",
        "%-m/%-d/%y %-I:%M%p",
        "%d-%m-%y %H:%M",
        "%d.%m.%Y %H.%M",
        "%-d. %-m. %Y %-H:%M:%S",
        "%d-%b-%y %H:%M",
        "%d%b%Y:%H:%M:%S",
        "%A, %B %-d, %Y at %-I:%M %p",
        "%a, %d %b %Y %H:%M:%S GMT",
        "%Y %b %d %I:%M:%S %p",
        "%Y%m%d%H%M%S",
        "%Y%m%dT%H%M",
        "%d/%m/%Y %Hh%M",
    ],
)
def test_the_usual_spellings(spelling):
    assert minutes(*(each.strftime(spelling) for each in MOMENTS)) == MINUTES


def test_offsets_count_and_a_bare_date_is_midnight():
    times = ["2024-03-31T01:50:00+01:00", "2024-03-31T03:10:00+02:00", "2024-04-01"]
    assert minutes(*times) == [50, 70, 1440]


@pytest.mark.parametrize(
    ("header", "start", "minute"),
    [
        ("minute", 0, 1),
        ("arrival_time", 0, 1),
        ("time (s)", 0, 60),
        ("timestamp", 1_705_017_600, 60),
        ("timestamp", 1_705_017_600_000, 60_000),
        ("Date", 45_303, 1 / 1440),
    ],
)
def test_plain_numbers(header, start, minute):
    found = minutes(*(start + each * minute for each in MINUTES), header=header)
    assert found == pytest.approx(MINUTES, abs=1e-4)


def test_it_asks_when_day_and_month_could_change_places():
    times = ["01/02/2024 10:00", "02/02/2024 10:00"]
    message = refusal(minutes, *times)
    assert "'01/02/2024' could be 1 February 2024 or 2 January 2024" in message
    assert "--date-order dmy" in message
    assert minutes(*times, date_order="dmy") == [600, 600 + 1440]
    assert minutes(*times, date_order="mdy") == [600, 600 + 31 * 1440]


def test_the_last_row_of_a_long_log_can_settle_the_order():
    start = datetime(2024, 3, 1)
    times = [f"{start + timedelta(hours=hour):%d/%m/%Y %H:%M}" for hour in range(12 * 24 + 1)]
    assert minutes(*times)[-1] == 12 * 1440
    assert "--date-order" in refusal(minutes, *times[:-1])


def test_a_short_year_in_front_is_asked_about():
    times = ["24-01-15 10:00", "24-01-16 10:00"]
    assert "--date-order ymd" in refusal(minutes, *times)
    assert minutes(*times, date_order="ymd") == [600, 2040]


@pytest.mark.parametrize(
    ("times", "options", "words"),
    [
        (
            ["13/01/2024 1:00", "01/14/2024 1:00"],
            {},
            "line 3, column 'time': '01/14/2024 1:00' has",
        ),
        (["13/01/2024 1:00"], {"date_order": "mdy"}, "no date in the order mdy"),
        (["2024-01-01 1:00", "2024-01-02 1:00", "2024-02-30 1:00"], {}, "line 4"),
        (["2024-01-01 1:00", "2024-01-02 1:00", "2024-01-02 25:00"], {}, "line 4"),
        (["2024-01-01 1:00", ""], {}, "line 3"),
        (["2024-01-01", "2024-01-02"], {}, "only dates"),
        (["45303", "45304"], {}, "only dates"),
        (["2024-01-01;1405"], {"header": "date;time"}, "'1405' is not a time of day"),
        (["23:00", "01:00"], {}, "Add the calls' dates"),
        (["3", "4"], {"header": "hour"}, "--time-column"),
    ],
)
def test_times_that_cannot_be_read(times, options, words):
    assert words in refusal(minutes, *times, **options)


def test_a_workbook_with_the_date_and_the_time_apart():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Calls of 2024"])
    book.active.append(["No", "Date", "Time", "Postcode"])
    for number, moment in enumerate(MOMENTS, 1):
        book.active.append([number, moment.date(), moment.time(), 101])
    book.save(content)
    assert calls(content.getvalue()) == [{"user": "0101", "minute": each} for each in MINUTES]


def test_of_several_times_it_takes_the_call_or_asks():
    row = "2024-01-01 0:20,2024-01-01 0:10,mill\n"
    assert calls(f"On Scene DtTm,Received DtTm,Town\n{row}") == [{"user": "0101", "minute": 10}]
    assert "--time-column 'T2'" in refusal(calls, f"T1,T2,Town\n{row}")
    assert calls(f"T1,T2,Town\n{row}", time_column="t1")[0]["minute"] == 20


def test_a_call_number_is_not_taken_for_a_place():
    content = "id,minute,where\n2,1,zilina\n"
    assert "--place-column" in refusal(calls, content)
    assert calls(content, place_column="where") == [{"user": "0102", "minute": 1}]


def test_durations_and_transport():
    content = (
        "minute,user,scene_seconds,transported,Handover (min)\n"
        "1,2.0,600,yes,25\n2,2,,no,0\n3,2,90,no,\n"
    )
    assert calls(gzip.compress(content.encode())) == [
        {"user": "2", "minute": 1, "scene_minutes": 10, "handover_minutes": 25},
        {"user": "2", "minute": 2},
        {"user": "2", "minute": 3, "scene_minutes": 1.5},
    ]
    assert "more than a day" in refusal(calls, "minute,user,on scene\n1,2,45303.5\n")


def test_coordinates_go_to_the_nearest_user_and_win_over_a_town():
    reading = read("minute,city,lat,lon\n1,Mill,52.11,5.09\n2,Mill,52.19,5.0\n")
    assert [call["user"] for call in reading.document["simulation"]["calls"]] == ["0102", "2"]
    assert "at most 1.3 km away" in reading.description
    point = {"type": "Point", "coordinates": [5.1, 52.1]}
    features = [{"type": "Feature", "geometry": point, "properties": {"time": "2024-01-01 1:00"}}]
    content = json.dumps({"type": "FeatureCollection", "features": features})
    assert calls(content) == [{"user": "0102", "minute": 60}]
    assert "swapped" in refusal(calls, "minute,lat,lon\n1,5.0,52.0\n")


@pytest.mark.parametrize(
    ("content", "option"),
    [
        ("minute,lat,lon\n1,52,5\n2,0,0\n3,,\n4,48.8,2.3\n", "drop_unlocated"),
        ("minute,place\n1,Mill\n2,Quay\n3,\n4,Quay\n", "drop_unmatched"),
    ],
)
def test_calls_without_a_place_are_counted_and_left_out_only_on_request(content, option):
    message = refusal(calls, content)
    assert "line 3: In 3 of 4 rows" in message
    assert option in message
    document = read(content, **{option: True}).document
    assert document["simulation"]["calls"] == [{"user": "0101", "minute": 1}]
    assert [warning["code"] for warning in document["warnings"]] == ["calls_left_out"]


def test_a_log_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(rows, "MAX_LISTED_CALLS", 2)
    assert "more than 2 rows" in refusal(minutes, 1, 2, 3)


@pytest.mark.parametrize(
    "content",
    [
        "\ufeffHospital\n102\n2\n",
        "Zilina\n2\n",
        "name,postcode\nGeneral,0102\nRoyal,2\n",
        "hospitals,,\nindex,x,y\n2,5.1001,52.1002\n1,5.0001,52.2002\n",
    ],
)
def test_hospitals(content):
    assert read(content, "hospitals").document["simulation"] == {"hospitals": ["0102", "2"]}


def test_a_hospital_is_never_left_out():
    message = refusal(read, "Hospital\n102\n999\n", "hospitals", drop_unmatched=True)
    assert "line 3" in message
    assert "'999'" in message


@pytest.mark.parametrize(
    ("columns", "cells", "doubt"),
    [
        ("transported", "yes", "'transported' but no handover"),
        ("transported,handover", "yes,", "but no handover"),
        ("handover", "0", "a handover of 0"),
        ("transported,handover", "no,0", None),
        ("transported,handover", "yes,0", None),
    ],
)
def test_transports_that_may_be_misread_are_warned_of(columns, cells, doubt):
    warnings = read(f"minute,user,{columns}\n1,2,{cells}\n").warnings
    assert [doubt in warning.message for warning in warnings] == [True] * bool(doubt)
