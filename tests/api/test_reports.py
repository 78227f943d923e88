import io

import openpyxl

from tests.common.reports.studies import VALLEY, text_of


def test_a_job_gives_its_report_and_its_workbook_as_downloads(service):
    path = service.http.post("/v1/jobs", json=VALLEY).headers["Location"]
    assert service.http.get(path, params={"wait": 60}).json()["status"] == "succeeded"
    service.http.patch(path, json={"name": "For the council"})
    page, book = (service.http.get(f"{path}/result?format={each}") for each in ("html", "xlsx"))

    assert page.headers["Content-Type"] == "text/html; charset=utf-8"
    assert page.headers["Content-Disposition"] == 'attachment; filename="evenreach-plan.html"'
    assert "Proven optimal." in text_of(page.text)
    summary = openpyxl.load_workbook(io.BytesIO(book.content))["Summary"]
    assert summary["B1"].value == "For the council"


def test_the_report_of_an_upload_says_what_was_read(service):
    files = {"distances": ("times.csv", ",a,b\nnorth,4,9\neast,6,2\n")}
    page = service.http.post("/v1/evaluations?format=html", files=files, data={"centers": "east"})
    assert "'times.csv'" in text_of(page.text)


def test_the_report_of_a_simulation_has_its_figures_and_assumptions(service):
    def report(calls_per_hour):
        load = {"calls_per_hour": calls_per_hour, "days": 30}
        body = VALLEY | {"centers": ["q", "t"], "simulation": load}
        path = service.http.post("/v1/simulations", json=body).headers["Location"]
        service.http.get(path, params={"wait": 60})
        assert service.http.get(f"{path}/result?format=xlsx").is_success
        run = service.http.get(f"{path}/result").json()["simulation"]
        return run, text_of(service.http.get(f"{path}/result?format=html").text)

    run, text = report(0.5)
    assert f"the mean response time is {run['mean_response']:.1f} min" in text
    assert "Time on scene|20 min on average (assumed)" in text
    _, text = report(30)
    assert "2 vehicles cannot carry this load" in text
    assert "Mean response time" not in text
