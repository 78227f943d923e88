import pytest

from tests.common.formats.files import ids, read, reading, refusal, travel, warned

TOWNS = "id,lat,lon\na,49.22,18.74\nb,49.07,18.92\nc,49.44,18.79\nd,49.12,18.32\ne,49.21,19.30\n"


def test_ordinary_places_raise_no_doubt():
    assert not warned(TOWNS, sites="id,lat,lon\nhq,48.15,17.11\nn,49.2,18.7\n")
    assert not warned("id,x,y\na,0,0\nb,3,4\nc,5,1\nd,2,2\n")
    assert not warned("id,lat,lon\na,0,0\nb,0,1\nc,1,1\n")
    assert not warned("id,x,y\na,412345,5432100\nb,415000,5440000\n")


def test_a_place_far_from_the_others_is_named():
    warning = warned(TOWNS + "f,-49.2,18.8\n")["far_place"]
    assert warning.ids == ("f",)
    assert "swapped" not in warning.message
    assert "look swapped" in warned(TOWNS + "f,18.8,49.2\n")["far_place"].message


def test_one_far_site_among_few():
    sites = "id,lat,lon\nn,49.2,18.7\nm,49.1,18.9\nlost,9.2,18.7\n"
    assert warned(TOWNS, sites=sites)["far_place"].ids == ("lost",)


def test_two_files_of_different_regions():
    assert "far_apart" in warned(TOWNS, sites="id,lat,lon\nn,49.2,-18.7\nm,49.1,-18.9\n")


def test_rows_without_a_position_are_counted_and_can_be_left_out():
    text = TOWNS + "f,,\ng,0,0\nh,49.1,\n"
    assert "2 places of 8" in refusal(text)
    assert "left out 3 places" in reading(text, drop_unlocated=True).description
    assert ids(read(text, drop_unlocated=True).users) == list("abcde")


def test_zeros_do_not_hide_that_x_and_y_are_degrees():
    text = "id,x,y\na,18.741,49.223\nb,18.924,49.066\nc,18.791,49.441\nd,0,0\n"
    assert warned(text)["unlocated"].ids == ("d",)


def test_users_at_zero_from_every_site_can_be_left_out():
    text = ",a,b,c\nn,4,0,0\ns,7,0,2\n"
    assert "1 user at distance 0 from every site" in reading(text).description
    assert travel(read(text, drop_unlocated=True)) == [[4, 0], [7, 2]]


@pytest.mark.parametrize(
    "cell",
    [
        "(41.875, -87.625)",
        "10 Elm St\nChicago, IL 60610\n(41.875, -87.625)",
        "41.875,-87.625",
        "41.875 -87.625",
        "[-87.625, 41.875]",
        "POINT (-87.625 41.875)",
        "SRID=4326;POINT(-87.625 41.875)",
        "POLYGON ((-87.75 41.75, -87.5 41.75, -87.5 42, -87.75 42, -87.75 41.75))",
        "Latitude: 41.875 | Longitude: -87.625",
        "{'type': 'Point', 'coordinates': [-87.625, 41.875]}",
        "41°52′30″N 87°37′30″W",
    ],
)
def test_both_coordinates_in_one_cell(cell):
    user = read(f'name,where\nA,"{cell}"\nB,"{cell}"\n').users[0]
    assert (user.lat, user.lon) == pytest.approx((41.875, -87.625))


def test_the_order_in_one_cell():
    text = 'name,where\nA,"18.74, 49.22"\nB,"18.92, 49.07"\n'
    assert "--axis-order lonlat" in reading(text).description
    assert read(text, axis_order="lonlat").users[0].lat == 49.22
    assert read(text.replace("where", "lon/lat")).users[0].lat == 49.22
    assert read(text.replace("18.", "118.")).users[0].lat == 49.22


def test_degrees_with_minutes_or_letters():
    user = read("name,lat,lon\nA,33°52′12″S,151.2° E\nB,33.5 S,151°E\n").users[0]
    assert (user.lat, user.lon) == pytest.approx((-33.87, 151.2))


def test_a_matrix_with_a_remark_of_coordinates_is_not_silently_a_list_of_places():
    text = 'site,where,Alton,Bury\nn,"49.2, 18.7",4,9\ns,"49.3, 18.8",7,2\n'
    assert "--input-format matrix" in refusal(text)
    assert travel(read(text, input_format="matrix")) == [[4, 9], [7, 2]]


# On its central meridian, 15° E, UTM zone 33 has x = 500 km and a scale of 0.9996.
GRID = "id,x,y\na,500000,5538630.7\nb,500000,5548626.7\n"


@pytest.mark.parametrize("text", [GRID, GRID.replace("x,y", "lon,lat")])
def test_a_named_system_is_turned_into_degrees(text):
    problem = read(text, crs="32633")
    assert (problem.users[0].lat, problem.users[0].lon) == pytest.approx((50, 15), abs=1e-5)
    assert travel(problem)[0][1] == pytest.approx(10, rel=1e-3)


def test_a_named_system_beside_a_file_in_degrees():
    problem = read(GRID, sites="id,x,y\ns,15.0,50.0\n", crs="EPSG:32633")
    assert travel(problem)[0][0] < 0.001


def test_a_flat_grid_takes_its_unit_from_the_system():
    problem = read(GRID, crs="EPSG:32633", coordinates="plane")
    assert (problem.unit, travel(problem)[0][1]) == ("m", pytest.approx(9996))


@pytest.mark.parametrize(
    ("crs", "message"),
    [
        ("EPSG:99999", "not a known system"),
        ("4326", "is no point in"),
        ("+init=x", "system's code"),
    ],
)
def test_a_wrong_system(crs, message):
    assert message in refusal(GRID, crs=crs)
