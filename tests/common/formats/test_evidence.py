"""No table is solved as a matrix without evidence, and no matrix is taken for anything else."""

import random

import pytest

from evenreach.errors import InputError
from tests.common.formats import invented
from tests.common.formats.files import answered, ids, read, reading, refusal, survey, travel

LIST = "Stanica,Lozka,Rozpocet\nAlton,12,250000\nBury,30,910000\nEly,8,120000\nRye,21,470000\n"


@pytest.mark.parametrize(
    "kind", [invented.pairs, invented.edges, invented.attributes, invented.calls]
)
def test_no_other_table_is_solved_as_a_matrix(kind):
    rng = random.Random(3)
    for _ in range(60):
        text = invented.no_matrix(rng, kind)
        found = survey(text)
        # Nor does following the advice lead there.
        assert not (found.files[0].kind == "matrix" and found.site_count), text
        if found.ready:
            assert found.files[0].kind in {invented.pairs: "long", invented.edges: "edges"}[kind], (
                text
            )


def test_no_matrix_is_misread_or_doubted():
    rng = random.Random(3)
    asked = 0
    for _ in range(250):
        text, values = invented.matrix(rng)
        try:
            problem = read(text)
        except InputError as error:
            assert "could be ids or distances" in str(error), text  # noqa: PT017
            asked += 1
            problem = read(text, labels="both")
        assert travel(problem) == values.tolist(), text
    assert asked < 35


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (LIST, "unrelated scales"),
        ("name,beds\nAlton,12\nBury,30\nEly,8\n", "only one column"),
        ("town,2019,2020,2021\nAlton,2010,2033,2051\nBury,1900,1950,1990\n", "like years"),
        ("NAME,CITY,ZIP\nE1,Alton,60610\nE2,Alton,60617\nE3,Bury,60624\n", "attribute"),
        ("id,age0,age5\na,40,45\nb,50,52\n", "counts of people"),
        ("station,incident,time\n" + "".join(f"s{n % 2},F{n},{n + 3}\n" for n in range(6)), "log"),
        (
            "origin,destination,trips\na,x,5\na,y,7\nb,x,2\nb,y,9\n",
            "No column seems to be the cost",
        ),
    ],
)
def test_the_refusal_says_what_the_file_looks_like(text, reason):
    options = {"labels": "both"} if "2019" in text else {}
    assert reason in refusal(text, **options)


def test_the_user_has_the_last_word():
    assert travel(read(LIST, input_format="matrix"))[0] == [12, 250000]


def test_a_places_file_that_lists_the_columns_is_evidence():
    assert ids(read(LIST, users="id\nLozka\nRozpocet\n").users) == ["Lozka", "Rozpocet"]
    assert "not like a matrix" in refusal(LIST, sites="id\nAlton\nBury\nEly\nRye\n")


def test_coordinates_under_unknown_names_are_offered():
    text = "obec,sirka,dlzka,ludia\nA,49.21,18.71,900\nB,49.35,18.82,40\nC,49.05,18.63,7000\n"
    assert answered(text) == {"columns": "lat=sirka,lon=dlzka"}
    assert read(text, **answered(text)).users[1].lon == 18.82


def test_a_remote_user_and_a_code_for_no_route_raise_no_doubt():
    text = "site,Alton,Bury,Isle\nNorth,4,9,310\nMill,7,9999,305\nQuay,12,3,318\nPark,9999,8,322\n"
    assert len(read(text).users) == 3


@pytest.mark.parametrize("label", ["{}", "time_to_{}", "{}_hospital", "{} (min)"])
def test_the_ways_in_which_people_name_the_columns_of_a_matrix(label):
    header = ",".join(label.format(town) for town in ("Alton", "Bury", "Ely"))
    rows = "North,1 High St,4,30,12\nMill,2 Low Rd,7,35,3\nQuay,3 Dock Rd,9,41,8\n"
    assert len(read(f"name,address,{header}\n{rows}").users) == 3


def test_rows_in_the_order_of_the_map_raise_no_doubt():
    rows = (f"u{n},{30 + n / 50:.2f},{70 - n / 50:.2f}\n" for n in range(3000))
    assert len(read("cell,Alton,Bury\n" + "".join(rows), rows="users").users) == 3000


def test_columns_called_sites_can_still_be_the_users():
    text = "area,Station 1,Station 2\nAlton,4,9\nBury,7,2\nEly,3,3\n"
    assert "its columns are called sites" in reading(text).description
    assert ids(read(text, rows="sites").users) == ["Station 1", "Station 2"]
    assert ids(read(text, sites="id\nAlton\nBury\nEly\n").users) == ["Station 1", "Station 2"]
