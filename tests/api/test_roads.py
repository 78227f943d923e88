"""Map extracts over HTTP."""

import pytest

from tests.extracts import position, slow_to_read, valley
from tests.jobs import TINY, ended, get, refused, solves_tiny, submit
from tests.stack import until

PBF = valley().pbf()


def upload(http, content=PBF, route="/v1/jobs", files=(), **fields):
    files = {"distances": ("valley.osm.pbf", content), **dict(files)}
    return http.post(route, files=files, data=fields)


def finished(http, response):
    assert response.status_code == 202, response.text
    path = response.headers["Location"]
    return path, ended(http, path)


@pytest.fixture(scope="module")
def solved(service):
    response = upload(service.http, p=1, stations="ambulance")
    assert response.json()["reading"] is None, "The API has read the extract."
    path, job = finished(service.http, response)
    assert job["status"] == "succeeded", job
    return path


def test_a_worker_reads_the_extract_and_tells_its_progress(service, solved):
    result = get(service.http, f"{solved}/result")
    assert (result["outcome"], result["objective"], result["unit"]) == ("optimal", 6, "minutes")
    assert ("far_from_road", ["n4"]) in [(each["code"], each["ids"]) for each in result["warnings"]]
    assert "'Red Cross'" in get(service.http, solved)["reading"]
    events = get(service.http, f"{solved}/events")["events"]
    assert "progress" in [event["type"] for event in events]


def test_a_later_job_routes_a_new_site_and_keeps_the_drawing(service, solved):
    lat, lon = position(5, 0)
    question = {
        "based_on": solved.rpartition("/")[2],
        "sites": [{"id": "new", "lat": lat, "lon": lon}],
    }
    path = submit(service.http, question)
    assert ended(service.http, path)["status"] == "succeeded"
    assert get(service.http, f"{path}/result")["objective"] == 5
    assert get(service.http, path)["reading"].endswith("The sites have been replaced since.")
    drawing = get(service.http, f"{path}/roads")
    assert drawing["credit"] == "© OpenStreetMap contributors"
    assert drawing["features"][0]["geometry"]["coordinates"] == [[[30, 0.1], [30.08993, 0.1]]]


def test_a_job_without_roads_has_an_empty_drawing(service):
    assert get(service.http, f"{submit(service.http)}/roads")["features"] == []
    refused(service.http.get(f"/v1/jobs/{'0' * 32}/roads"), 404)


def test_speeds_and_sirens_go_with_the_upload(service):
    speeds = {"road_speeds": ("speeds.csv", b"secondary,50\nshare_of_limit,0\n")}
    path, _ = finished(service.http, upload(service.http, files=speeds, p=1, siren_factor="1.2"))
    assert get(service.http, f"{path}/result")["objective"] == 6


def test_a_cut_extract_fails_its_job_as_bad_input(service):
    _, job = finished(service.http, upload(service.http, PBF[:-20], p=1))
    assert job["status"] == "failed"
    assert "'valley.osm.pbf': The extract is cut short or damaged" in job["error"]["message"]


@pytest.mark.parametrize("fields", [{"p": "many"}, {"p": 1, "siren_factor": "fast"}])
def test_bad_fields_are_refused_before_the_extract_is_stored(service, fields):
    refused(upload(service.http, **fields), 422)


def test_a_maps_seconds_cannot_be_called_minutes(service, solved):
    fields = {"based_on": (None, solved.rpartition("/")[2]), "input_unit": (None, "minutes")}
    assert (
        "map gives seconds" in refused(service.http.post("/v1/jobs", files=fields), 422)["detail"]
    )


def test_nothing_is_said_of_files_that_were_replaced(service, solved):
    path = submit(service.http, TINY | {"based_on": solved.rpartition("/")[2], "unit": None})
    assert ended(service.http, path)["reading"] is None
    assert "warnings" not in get(service.http, f"{path}/request")


def test_expected_coverage_counts_every_center_of_a_plan_on_a_map(service):
    fields = {"objective": "max_coverage", "target": 20, "busy_fraction": 0.5}
    result = upload(service.http, route="/v1/evaluations", centers="Mill,Top", **fields)
    if result.status_code == 202:
        result = service.http.get(f"{finished(service.http, result)[0]}/result")
    assert result.json()["objective"] == 0.75


def test_a_job_is_cancelled_while_its_extract_is_read(service):
    path = upload(service.http, slow_to_read(), p=1).headers["Location"]
    until(lambda: "progress" in [e["type"] for e in get(service.http, f"{path}/events")["events"]])

    service.http.post(f"{path}/cancel")

    job = ended(service.http, path)
    assert (job["status"], job["reading"]) == ("cancelled", None)
    solves_tiny(service.http)
