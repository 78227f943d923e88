import pytest

from evenreach.distances import Metric
from tests.common.formats.files import ids, read, reading, refusal, travel

TOWNS = "id,name,lat,lon,population\nza,Žilina,49.223,18.739,81000\nmt,Martin,49.066,18.924,53000\n"


def collection(*geometries, **members):
    features = [
        {"type": "Feature", "id": n, "properties": {"Name": f"p{n}"}, "geometry": geometry}
        for n, geometry in enumerate(geometries, 7)
    ]
    return {"type": "FeatureCollection", "features": features, **members}


def point(*coordinates):
    return {"type": "Point", "coordinates": coordinates}


@pytest.mark.parametrize("part", ["distances", "users", "sites"])
def test_one_places_file_is_a_whole_problem(part):
    problem = read(**{part: TOWNS})
    assert ids(problem.sites) == ids(problem.users) == ["za", "mt"]
    assert problem.weights.tolist() == [81000, 53000]
    assert travel(problem)[0][1] == pytest.approx(22.04, abs=0.01)


def test_the_description_names_the_columns():
    described = reading(TOWNS).description
    assert "2 sites and 2 users" in described
    assert "lat from 'lat', lon from 'lon', weight from 'population'" in described


def test_sites_and_users_in_two_files():
    stations = "Station,Latitude,Longitude\nOne,49.1,18.8\n"
    for problem in (read(TOWNS, sites=stations), read(stations, users=TOWNS)):
        assert (ids(problem.sites), ids(problem.users)) == (["One"], ["za", "mt"])


@pytest.mark.parametrize(
    "text",
    [
        "NAME,POINT_X,POINT_Y\nA,18.739,49.223\nB,18.924,49.066\n",
        "name,site_lon,site_lat\nA,18.739,49.223\nB,18.924,49.066\n",
        "name;Lng (deg);Lat (deg)\nA;18.739;49.223\nB;18.924;49.066\nTotal;;\n",
        "# name lon lat\nA 18.739 49.223\nB 18.924 49.066\n",
        "name,lon,lat,from,to\nA,18.739,49.223,2001,2020\nB,18.924,49.066,2002,2021\n",
        "user,name,lon,lat,response_time\nA,a,18.739,49.223,5\nB,b,18.924,49.066,6\n",
        "WKT,name\nPOINT (18.739 49.223),A\nPOINT (18.924 49.066),B\n",
    ],
)
def test_usual_names_of_coordinates(text):
    assert [(u.id, u.lat, u.lon) for u in read(text).users] == [
        ("A", 49.223, 18.739),
        ("B", 49.066, 18.924),
    ]


def test_x_and_y_that_are_not_degrees():
    assert travel(read("id,x,y\na,0,0\nb,3,4\n"))[0] == [0, 5]
    assert read("id,x,y\na,-443210.5,-1172300\nb,-443000,-1172000\n").distances == Metric(
        "euclidean"
    )


@pytest.mark.parametrize(
    "rows", ["a,0.125,0.733\nb,0.911,0.052\n", "a,53.561,-113.493\nb,53.459,-113.591\n"]
)
def test_x_and_y_that_could_be_either(rows):
    assert "--coordinates" in refusal("id,x,y\n" + rows)
    assert read("id,x,y\n" + rows, coordinates="plane").distances == Metric("euclidean")


def test_site_columns():
    text = "id,x,y,Status,capacity,current\na,0,0,Required,3,2\nb,1,1,,0,\nc,2,2,candidate,,2\n"
    sites = [(site.status, site.max_centers, site.current) for site in read(text).sites]
    assert sites == [("required", 3, 2), ("forbidden", 1, 0), ("candidate", 2, 2)]


def test_columns_that_mean_something_else_are_passed_over_aloud():
    text = "id,x,y,status,capacity\na,0,0,OK,500\nb,1,1,OK,200\n"
    assert [site.max_centers for site in read(text).sites] == [1, 1]
    assert "status column was not used" in reading(text).description
    assert "too large to count vehicles" in reading(text).description


def test_two_weight_columns_need_a_choice():
    text = "id,x,y,population,calls\na,0,0,10,1\nb,1,1,20,2\n"
    assert "--weight-column" in refusal(text)
    assert read(text, weight_column="calls").weights.tolist() == [1, 2]
    assert read(text, weight_column="none").weights.tolist() == [1, 1]
    assert "no column 'cals'" in refusal(text, weight_column="cals")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("za,Zvolen,48.5,19.1,40000", "line 4, column 'id': 'za' is used twice"),
        ("zv,Zvolen,,19.1,40000", "line 4: 'zv' has no coordinates"),
        ("zv,Zvolen,148.5,19.1,40000", "line 4, column 'lat'"),
        ("zv,Zvolen,48.5,19.1,", "line 4, column 'population'"),
        ("zv,Zvolen, centrum,48.5,19.1,40000", "line 4: It has 6 cells"),
    ],
)
def test_faults_name_their_line(row, message):
    assert message in refusal(TOWNS + row)


def test_geojson_points_and_areas():
    square = [[18, 49], [19, 49], [19, 50], [18, 50], [18, 49]]
    hole = [[18, 49], [18.5, 49], [18.5, 50], [18, 50], [18, 49]]
    problem = read(
        collection(
            point(18.7, 49.2, 350),
            {"type": "MultiPoint", "coordinates": [[18.9, 49.1]]},
            {"type": "Polygon", "coordinates": [square, hole]},
            {"type": "MultiPolygon", "coordinates": [[square[::-1]]]},
        )
    )
    assert [(u.id, u.name, u.lon, u.lat) for u in problem.users] == [
        ("7", "p7", 18.7, 49.2),
        ("8", "p8", 18.9, 49.1),
        ("9", "p9", 18.75, 49.5),
        ("10", "p10", 18.5, 49.5),
    ]


def test_geojson_in_other_coordinate_systems():
    def crs(code):
        return {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}

    assert (
        travel(read(collection(point(-4e5, -1e6), point(-4e5, -1.001e6), crs=crs(5514))))[0][1]
        == 1000
    )
    user = read(collection(point(1113194.9079, 6446275.841), crs=crs(3857))).users[0]
    assert (user.lon, user.lat) == pytest.approx((10, 50))
    assert "feature 1, column 'lat'" in refusal(collection(point(18, 6446275)))


def test_geojson_without_a_position():
    assert "feature 2: '8' has no coordinates" in refusal(collection(point(18, 49), None))
    several = {"type": "MultiPoint", "coordinates": [[18, 49], [19, 50]]}
    assert "feature 1: Its geometry is not one point" in refusal(collection(several))


@pytest.mark.parametrize("blank", ["", "NA"])
def test_a_blank_weight_is_asked_about_and_the_other_weights_are_kept(blank):
    text = f"{TOWNS}te,Terchová,49.257,19.03,{blank}\n"
    message = refusal(text)
    assert "line 4, column 'population': There is no weight for 1 of its 3 places" in message
    assert "--blank-weight 1" in message
    assert read(text, blank_weight="0.5").weights.tolist() == [81000, 53000, 0.5]
    assert "had no weight, and got 0." in reading(text, blank_weight="0").description
    assert "0 or more" in refusal(text, blank_weight="-1")
