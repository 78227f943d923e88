import pytest

from tests.jobs import TINY, ended, get, refused, submit

TIMED = TINY | {"distances": TINY["distances"] | {"unit": "minutes"}}
LOAD = {"calls_per_hour": 1, "scene_minutes": 20, "days": 50}


def started(http, **body):
    response = http.post("/v1/simulations", **body)
    assert response.status_code == 202, response.text
    assert response.json()["kind"] == "simulation"
    return response.headers["Location"]


def simulated(http, **body):
    path = started(http, **body)
    assert ended(http, path)["status"] == "succeeded"
    return path, get(http, f"{path}/result")


@pytest.fixture(scope="module")
def solved(service):
    path = submit(service.http, TIMED | {"time_limit": 30})
    ended(service.http, path)
    return path.rpartition("/")[2], get(service.http, f"{path}/result")["centers"]


def test_a_solved_plan_is_simulated_and_solved_again_with_its_q(service, solved):
    body = {"based_on": solved[0], "centers": solved[1], "simulation": LOAD, "target": 5}
    path, result = simulated(service.http, json=body)
    figures = result["simulation"]
    assert result["summary"]["coverage"] is not None
    assert [center["id"] for center in figures["centers"]] == solved[1]
    assert figures["intervals"]["mean_response"][0] < figures["mean_response"]
    assert simulated(service.http, json=body)[1]["simulation"] == figures
    request = get(service.http, f"{path}/request")
    assert (request["simulation"], request["time_limit"]) == (LOAD, 600)

    again = submit(service.http, {"based_on": path.rpartition("/")[2], "q": figures["q"]})
    assert ended(service.http, again)["status"] == "succeeded"
    assert get(service.http, f"{again}/result")["simulation"] is None


def test_a_call_log_goes_as_a_file_beside_an_earlier_job(service, solved):
    fields = {"based_on": solved[0], "centers": "east,north", "scene_minutes": "5"}
    files = {"calls": ("log.csv", "time,place\n01/02/2024 10:00,a\n02/02/2024 10:00,b\n")}
    problem = refused(service.http.post("/v1/simulations", data=fields, files=files), 422)
    assert problem["errors"][0]["field"] == "calls"
    assert "date_order" in problem["detail"]

    path, result = simulated(service.http, data=fields | {"date_order": "dmy"}, files=files)
    assert result["simulation"]["responses"] == [4, 2]
    assert "Read 2 calls from 'log.csv'" in get(service.http, path)["reading"]


def test_hospitals_without_times_between_users_are_refused(service):
    simulation = LOAD | {"hospitals": ["a"], "transport_share": 0.5}
    body = TIMED | {"centers": ["north"], "simulation": simulation}
    problem = refused(service.http.post("/v1/simulations", json=body), 422)
    assert problem["errors"][0]["field"] == "simulation.hospitals"


def test_a_long_simulation_shows_progress_and_can_be_cancelled(service):
    simulation = {"calls_per_hour": 1000, "scene_minutes": 200, "days": 100}
    body = TIMED | {"centers": ["north", "east"] * 2500, "simulation": simulation}
    path = started(service.http, json=body)
    with service.http.stream(
        "GET", f"{path}/events", headers={"Accept": "text/event-stream"}
    ) as sent:
        assert any("simulating the calls" in line for line in sent.iter_lines())
    service.http.post(f"{path}/cancel")
    assert ended(service.http, path)["status"] == "cancelled"
