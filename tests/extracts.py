"""Small OpenStreetMap extracts, laid out in kilometres so that times can be worked out by hand."""

import re
import tempfile
from pathlib import Path
from xml.sax.saxutils import quoteattr

import osmium

KM_PER_DEGREE = 111.19508


def position(east, north):
    """Near the equator, where a degree is as long one way as the other."""
    return round(0.1 + north / KM_PER_DEGREE, 7), round(30 + east / KM_PER_DEGREE, 7)


def places_csv(**places):
    rows = (f"{id_},{lat},{lon}\n" for id_, at in places.items() for lat, lon in [position(*at)])
    return "id,lat,lon\n" + "".join(rows)


class Extract:
    """A point is (km east, km north). Ways share a node wherever they name the same point.

    A third number tells apart nodes on one spot. In a tag's key, __ stands for a colon.
    """

    def __init__(self):
        self.nodes, self.ways, self.relations = {}, [], []

    def node(self, point, **tags):
        self.nodes.setdefault(point, {}).update(tags)
        return self

    def way(self, *points, **tags):
        for point in points:
            self.node(point)
        self.ways.append((points, tags))
        return self

    def road(self, *points, **tags):
        """By default at 60 km/h, which is 60 seconds a kilometre."""
        return self.way(*points, **{"highway": "secondary", "maxspeed": "75"} | tags)

    def relation(self, **tags):
        """With the last way as its outline."""
        self.relations.append((len(self.ways), tags))
        return self

    def xml(self, first_id=1):
        ids = {point: first_id + number for number, point in enumerate(self.nodes)}
        lines = ["<?xml version='1.0' encoding='UTF-8'?>", '<osm version="0.6">']
        for point, tags in self.nodes.items():
            lat, lon = position(*point[:2])
            lines.append(f'<node id="{ids[point]}" lat="{lat}" lon="{lon}">{_tags(tags)}</node>')
        for number, (points, tags) in enumerate(self.ways, 1):
            members = "".join(f'<nd ref="{ids[point]}"/>' for point in points)
            lines.append(f'<way id="{number}">{members}{_tags(tags)}</way>')
        for number, (way, tags) in enumerate(self.relations, 1):
            member = f'<member type="way" ref="{way}" role="outer"/>'
            lines.append(f'<relation id="{number}">{member}{_tags(tags)}</relation>')
        return "\n".join([*lines, "</osm>"]).encode()

    def pbf(self):
        content = self.xml()
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "extract.osm.pbf"
            with osmium.SimpleWriter(path) as writer:
                osmium.apply(osmium.io.Reader(osmium.io.FileBuffer(content, "osm")), writer)
            return path.read_bytes()


def _tags(tags):
    pairs = ((key.replace("__", ":"), quoteattr(str(value))) for key, value in tags.items())
    return "".join(f'<tag k="{key}" v={value}/>' for key, value in pairs)


def valley():
    """Three settlements 4 and 6 minutes apart, a hamlet 2 km off the road, and a station.

    One center is best at Mill (n2), which reaches Top (n3) in 6 minutes and Alp (n4) in 4.
    """
    return (
        Extract()
        .road((0, 0), (4, 0), (10, 0))
        .node((0, 0), place="town", name="Ford", population="5,000")
        .node((4, 0), place="village", name="Mill", population="800")
        .node((10, 0), place="village", name="Top")
        .node((5, 2), place="hamlet", name="Alp", population="20")
        .node((1, 0), emergency="ambulance_station", name="Red Cross")
    )


def slow_to_read():
    """Two million villages: the block that holds the nodes of a PBF, over and over."""
    extract = valley()
    for number in range(8000):
        extract.node((0, 0, number), place="village")
    content = extract.pbf()
    # A block's header names its type, after four bytes of length and two that begin the field.
    first, second, *_ = (found.start() - 6 for found in re.finditer(b"OSMData", content))
    return content[:first] + content[first:second] * 250 + content[second:]
