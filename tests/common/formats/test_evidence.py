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


def table(header, row, count=20):
    rng = random.Random(5)
    rows = (",".join(map(str, [town, *row(rng)])) for town in invented.words(rng, count))
    return "\n".join([header, *rows]).strip()


def census(rng):
    size = rng.lognormvariate(7, 1)
    return [round(size * rng.uniform(0.9, 1.1)) for _ in range(3)]


@pytest.mark.parametrize(
    ("header", "row", "reason"),
    [
        ("Commune,Hommes,Femmes,Enfants", census, "grow together"),
        ("GEO_ID,B01001_002E,B01001_003E,B01001_026E", census, "grow together"),
        ("Ward,0-14,15-64,65+", lambda rng: rng.sample(range(20, 60), 3), "counts of people"),
        ("site,u1,u2,u3,u4", lambda rng: rng.choices([0, 1], k=4), "yes and no"),
        ("link,x1,y1,x2,y2", lambda rng: rng.sample(range(999), 4), "like coordinates"),
        ("site,08:00,09:00,10:00", lambda rng: rng.sample(range(20, 60), 3), "years or dates"),
        (
            "tract," + ",".join(f"DP05_{n:04}E" for n in range(24)),
            lambda rng: [rng.randint(1000, 9000) / (100 if n % 2 else 1) for n in range(24)],
            "unrelated scales",
        ),
        (",x", lambda rng: [rng.randint(1, 99)], "only one column"),
        (",Einsaetze", lambda rng: [rng.randint(1000, 9000)], "only one column"),
        ("", lambda rng: [rng.randint(1000, 9000)], "only one column"),
    ],
)
def test_counts_and_coordinates_are_no_distances(header, row, reason):
    assert reason in refusal(table(header, row))


@pytest.mark.parametrize(
    ("first", "second", "roles"),
    [
        ((36, 42), (26, 44), "lat=Enlem,lon=Boylam"),
        ((187e3, 213e3), (540e3, 563e3), "x=Enlem,y=Boylam"),
    ],
)
def test_coordinates_that_span_a_country_are_offered(first, second, roles):
    text = table(
        "il,Enlem,Boylam", lambda rng: [round(rng.uniform(*ends), 4) for ends in (first, second)]
    )
    assert answered(text) == {"columns": roles}


def test_a_json_list_of_coordinates_is_no_matrix():
    points = [[18.74, 49.22], [18.92, 49.07], [18.79, 49.44]]
    assert "look like coordinates" in refusal(points)
    assert travel(read(points, input_format="matrix")) == points


def test_flows_of_people_are_no_distances():
    towns, flows = ("Alton", "Bury", "Ely"), [[900, 40, 7], [55, 610, 12], [9, 30, 240]]
    rows = list(zip(towns, flows, strict=True))
    wide = ",Alton,Bury,Ely\n" + "".join(f"{a},{x},{y},{z}\n" for a, (x, y, z) in rows)
    pairs = (f"{a},{b},{n}\n" for a, row in rows for b, n in zip(towns, row, strict=True))
    long = "origin,destination,Pendler\n" + "".join(pairs)
    for text, kind in ((wide, "matrix"), (long, "long")):
        assert "to themselves" in refusal(text)
        assert travel(read(text, input_format=kind)) == flows


def test_a_census_with_a_row_for_each_group_is_no_long_table():
    rng = random.Random(5)
    rows = (
        f"{town},{group},{count}\n"
        for town in invented.words(rng, 12)
        for group, count in zip(("Man", "Vrouw", "Kind"), census(rng), strict=True)
    )
    assert "look like counts" in refusal("Gemeente,Groep,Inwoners\n" + "".join(rows))


def test_a_weight_is_not_the_cost_beside_lengths_with_their_unit():
    text = "Source,Target,Weight,Distancia\na,x,1,37 km\na,y,2,4 km\nb,x,1,5 km\nb,y,3,9 km\n"
    assert "'Distancia', 'Weight' could each be the cost" in refusal(text)


@pytest.mark.parametrize(
    "text",
    [
        "site,Alton\nNorth,4\nMill,7\nQuay,9\n",
        ",Alton\nNorth,4\nMill,7\nQuay,9\n",
        "site,alton,bury,ely\nNorth,4,30,12\nMill,27,3,3\nQuay,1,2,44\n",
        "site,North Ward,South Ward,Del Mar\nNorth,4,9,5\nMill,7,2,6\nQuay,3,8,1\n",
        "site,Area A,Area B,Airport\nNorth,4,9,5\nMill,7,2,6\nQuay,3,8,1\n",
        ",A,B,C\nA,9999,4,5\nB,4,9999,3\nC,5,3,9999\n",
    ],
)
def test_small_matrices_as_people_type_them(text):
    assert len(read(text).sites) == 3
