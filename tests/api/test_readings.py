TOWNS = b"name,lat,lon\nA,49.22,18.74\nB,49.07,18.92\nC,49.44,18.79\nlost,0,0\n"
PAIRS = b"clinic,village,time\n11,Alton,4\n11,Bury,9\n12,Alton,7\n12,Bury,2\n"


def post(service, content, path="/v1/readings", **fields):
    return service.http.post(path, files={"distances": ("a.csv", content)}, data=fields)


def test_a_question_is_settled_by_sending_an_answer_s_fields(service):
    asked = post(service, PAIRS, p="1")
    assert (asked.status_code, asked.json()["ready"]) == (200, False)

    answer = asked.json()["questions"][0]["answers"][0]
    found = post(service, PAIRS, **answer["fields"]).json()

    assert (found["ready"], found["site_count"], found["questions"]) == (True, 2, [])
    assert [each["role"] for each in found["files"][0]["columns"]] == [
        "origin",
        "destination",
        "cost",
    ]


def test_a_warning_of_the_reading_is_in_the_result_too(service):
    (warning,) = post(service, TOWNS).json()["warnings"]
    assert (warning["code"], warning["ids"]) == ("unlocated", ["lost"])
    assert warning in post(service, TOWNS, "/v1/evaluations", centers="A").json()["warnings"]


def test_an_extract_is_named_and_not_opened(service):
    found = post(service, b'<osm version="0.6"><node id="1" cut short').json()
    assert (found["ready"], found["files"][0]["kind"], found["user_count"]) == (
        True,
        "extract",
        None,
    )


def test_a_malformed_form_is_refused(service):
    assert post(service, TOWNS, wieght_column="a").status_code == 422
    assert post(service, TOWNS, crs="Mercator").status_code == 422
    assert service.http.post("/v1/readings", json={}).status_code == 415
