"""The usual names of columns, most telling first, in the form that `simplify` gives."""

import re
import unicodedata
from collections.abc import Sequence


def simplify(name: str) -> str:
    """'Population (2021)' and ' population ' are the same name."""
    name = re.sub(r"[(\[][^)\]]*[)\]]", "", unicodedata.normalize("NFKD", name[:120]).casefold())
    return "".join(filter(str.isalnum, name))


def _names(*patterns: str) -> tuple[re.Pattern[str], ...]:
    return tuple(map(re.compile, patterns))


_SITE = "site|facility|station|depot|center|centre|candidate|base|store"
_USER = "user|demand|demandpoint|customer|client|incident"
_FROM = "origin|from|source|src|start|orig|origen|von|origine"
_TO = "destination|to|target|dest|dst|end|destino|nach|ziel"
_POSITION = "point|[ck]oord|[ck]oordinate|coordenada|centroid|pos|utm"
_DEGREES = "(dd|deg|degrees|wgs84|wgs)?"

SITE = _names(f"({_SITE})s?(id)?", f"({_SITE})name")
USER = _names(f"({_USER})s?id|(user|customer|client|demandpoint|incident)s?", f"({_USER})name")
# ArcGIS numbers origins and destinations anew in each run, so their names come before their ids.
ORIGIN = _names(
    "originname", "(origin|from)(o?id)?", f"({_FROM})(v?id)?|inputid|o", f"({_FROM})name"
)
DESTINATION = _names(
    # A shapefile cuts DestinationID to ten letters.
    "destinationname",
    "(destination|to)(o?id)?|destinatio",
    f"({_TO})(v?id)?|d",
    f"({_TO})name",
)
PLACE_LIKE = _names("start|o")
TAIL = _names(f"u|tail|node(id)?[1a]|({_FROM})(node|vertex|junction)(id)?|node(from|start)|fnode")
HEAD = _names(f"v|head|node(id)?[2b]|({_TO})(node|vertex|junction)(id)?|node(to|end)|tnode")
COST = _names(
    "(?!depart|arriv|start|end|date|timestamp|timezone|shape|reverse)"
    "(.*(time|duration|distan|cost|length|impedance|minut|seconds|meters|metres|miles).*"
    "|(total|travel|drive|road|network)?(dist(km|m|mi)?|km|mins?|secs?|len|tt|hours)"
    "|total(trav|minu|kilo|mile|mete|dist|driv|walk|truc)[a-z\\d]?"
    "|tiempo|zeit|dauer|entfernung|duree|temps|cas|vzdialenost|vzdalenost)"
)
NOT_COST = _names(
    ".*(id|rank|index|speed|kph|mph|date|lat|lon|lng|latitude|longitude)|shape.*|reversecost"
    f"|(({_FROM}|{_TO})?[xy]\\d?)|destinat\\d|trips|flows?|count|passengers|volume|year|month"
    "|commuters|workers|jobs|persons|visits|key|lanes|width|oneway|capacity|"
)
LATITUDE = _names(
    f"(lat|latitude|latitud|latitudine|breite|breitengrad|широта|纬度|緯度){_DEGREES}",
    ".*latitude|.+lat",
)
LONGITUDE = _names(
    f"(lon|lng|long|longitude|longitud|longitudine|laenge|langengrad|долгота|经度|経度){_DEGREES}",
    ".*longitude|.+(lon|lng|long)",
)
X = _names("x", f"({_POSITION})x|x({_POSITION}|co|coor)|easting|rechtswert")
Y = _names("y", f"({_POSITION})y|y({_POSITION}|co|coor)|northing|hochwert")
WKT = _names("wkt|geometry|geom|thegeom|wktgeom")
ID = _names(
    "id",
    f"({_SITE}|{_USER}|place|point|town|location|zone)(id|code|no|number)|code|geoid\\d*",
    f"{_SITE}|user|customer|client|osmid|objectid|fid|oid|index|no|nr",
)
NAME = _names(
    "name|nazov|nazev|nombre|nom|nome|nazwa",
    f"({_SITE}|{_USER}|place|town|location)name|label|title",
    "town|place|municipality|village|obec|city",
    ".+name",
)
DETAILS = (*LATITUDE[:1], *LONGITUDE[:1], *NAME[:2], *ID[:2], *_names("objectid\\d*|fid"))
WEIGHT = _names(
    "weights?",
    "(total|tot)?(population|pop)(total|est)?\\d*|demand[ae]?|demands|calls|incidents|inhabitants"
    "|residents|people|poblacion|einwohner|bevolkerung|nachfrage|obyvatelia|obyvatele"
    "|pocetobyvatel(ov|u)?|dopyt|poptavka|ludnosc|habitant(e)?s|peso|vaha",
)
CODE = _names(
    "(zip|post|postal)(code)?s?\\d?|.*(code|phone|fips|num|number)|plz|psc|tel|fax|year|month|day|hour|dow"
)
TOTAL = _names("(grand)?totals?|sum|spolu|celkem|summe|gesamt|suma|razem")
SUMMARY = (*TOTAL, *_names("average|avg|mean|median|min|max|minimum|maximum|count|nearest"))
RANK = _names(".*rank|destinat\\d")
NODE = _names("node|nodeid|nearestnode|networknode")
STATUS = _names("status|sitestatus")
MAX_CENTERS = _names("maxcent(er|re)s|max(ambulances|vehicles)", "capacity")
CURRENT = _names(
    "current|current(centers|centres|ambulances|vehicles)",
    "(ambulances|vehicles)(today|now)?",
)
TARGET = _names("target|(response)?(time)?target(time|min|mins|minutes|km)?")
ZONE = _names("zone", "zonetype|urbanrural|ruralurban")
ONE_WAY = _names("oneway")
REVERSE_COST = _names("reversecost")

Vocabulary = tuple[re.Pattern[str], ...]


def is_among(name: str, *vocabularies: Vocabulary) -> bool:
    simple = simplify(name)
    return any(pattern.fullmatch(simple) for words in vocabularies for pattern in words)


# Words that name what is known of a place, and hardly ever a place.
_ATTRIBUTE_WORDS = frozenset(
    """
    id fid oid no nr num number code zip zipcode postcode postal phone tel fax index rank type
    class category kind status level priority grade score rating value amount count total sum rate
    ratio share pct percent avg mean median min max year yr month day hour dow week weekday date
    time duration age sex gender size length height width elevation altitude density capacity
    beds staff employees units floors households income price cost budget revenue built opened
    population pop calls incidents visits patients speed distance minutes seconds km persons males
    females male female men women
    jahr monat tag stunde anzahl nummer flache hohe alter plz art typ annee mois jour heure nombre
    numero surface superficie ano mes dia hora cantidad codigo edad tipo anno mese giorno codice
    jaar maand aantal rok mesiac mesic pocet kod psc rozloha liczba
    """.split()  # noqa: SIM905
)
# These do so only by themselves: North Ward, Key West and Del Mar are places.
_ATTRIBUTES_ALONE = frozenset(
    """
    area ward precinct battalion key jan feb mar apr jun jul aug sep oct nov dec january february
    april june july september october november december mon tue wed thu fri sat sun monday tuesday
    wednesday thursday friday saturday sunday
    """.split()  # noqa: SIM905
)


def _words(label: str) -> set[str]:
    return set(map(simplify, re.findall(r"[A-Z]?[^\W\d_A-Z]+|[A-Z]+", label[:120])))


def shared_words(labels: Sequence[str]) -> set[str]:
    """What all the labels add to a word of their own, such as a unit, 'hospital' or 'time to'."""
    words = list(map(_words, labels))
    are_phrases = len(words) > 1 and all(len(each) > 1 for each in words)
    return set.intersection(*words) if are_phrases else set()


def attributes_among(labels: Sequence[str]) -> list[int]:
    """The labels that name attributes, by a word of their own."""
    telling = _ATTRIBUTE_WORDS - shared_words(labels)
    return [
        n
        for n, label in enumerate(labels)
        if _words(label) & telling or "%" in label or simplify(label) in _ATTRIBUTES_ALONE
    ]


YES = frozenset(("1", "1.0", "true", "yes", "y", "t", "x"))
NO = frozenset(("", "0", "0.0", "false", "no", "n", "f"))
