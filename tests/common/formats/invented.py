"""Seeded tables under invented headers: some that are no matrices, and some that are."""

import csv
import io
import math

import numpy as np

SYLLABLES = [first + second for first in "bdfgklmnprstvz" for second in "aeiou"]


def word(rng):
    return "".join(rng.choices(SYLLABLES, k=rng.randint(3, 4)))


def words(rng, count, style=str.capitalize):
    found = {}
    while len(found) < count:
        found[style(word(rng))] = None
    return list(found)


def ids(rng, count, kind=None):
    match kind or rng.choice(["names", "series", "numbers", "postal"]):
        case "names":
            return words(rng, count)
        case "series":
            stem = word(rng)[:2].upper()
            return [f"{stem}{n + 1}" for n in range(count)]
        case "numbers":
            start = rng.choice([0, 1, 101])
            return [str(start + n) for n in range(count)]
    return [str(code) for code in sorted(rng.sample(range(60_000, 61_000), count))]


def cost(rng):
    top, places = rng.choice([30, 90, 3000]), rng.choice([0, 1, 3])
    return lambda: f"{rng.uniform(1, top):.{places}f}"


def pairs(rng):
    origins, draw = ids(rng, rng.randint(3, 8)), cost(rng)
    destinations = origins if rng.random() < 0.3 else ids(rng, rng.randint(4, 15))
    rows = [[a, b, draw()] for a in origins for b in destinations if rng.random() < 0.97]
    if rng.random() < 0.3:
        rng.shuffle(rows)
    return [[*row, draw()] for row in rows] if rng.random() < 0.3 else rows


def edges(rng):
    nodes, draw = ids(rng, rng.randint(8, 40)), cost(rng)
    links = {(rng.randrange(n), n) for n in range(1, len(nodes))}
    links |= {tuple(sorted(rng.sample(range(len(nodes)), 2))) for _ in range(len(nodes) // 2)}
    if rng.random() < 0.5:
        links |= {(b, a) for a, b in links}
    rows = [[nodes[a], nodes[b], draw()] for a, b in sorted(links)]
    if rng.random() < 0.4:
        rng.shuffle(rows)
    return [[*row, draw()] for row in rows] if rng.random() < 0.3 else rows


def attributes(rng):
    kinds = [
        lambda: rng.randint(60_601, 60_660),
        lambda: rng.randint(1950, 2020),
        lambda: rng.randint(1, 6),
        lambda: int(rng.lognormvariate(8, 1)),
        lambda: round(rng.uniform(0, 1), 3),
        lambda: round(rng.uniform(5, 400), 1),
        lambda: rng.randint(3_120_000_000, 3_129_999_999),
    ]
    chosen = rng.sample(kinds, rng.randint(2, 5))
    streets = [lambda: f"{rng.randint(1, 99)} {word(rng)} St"] * (rng.random() < 0.4)
    return [[id_, *(draw() for draw in streets + chosen)] for id_ in ids(rng, rng.randint(8, 50))]


def calls(rng):
    kinds = [
        lambda: rng.randrange(24),
        lambda: rng.randint(1, 3),
        lambda: rng.choice([2021, 2022]),
        lambda: round(rng.expovariate(1 / 400), 1),
        lambda: rng.randint(60_601, 60_660),
    ]
    chosen = rng.sample(kinds, rng.randint(3, 5))
    first = rng.choice(
        [
            lambda n: f"F{n:05}",
            lambda n: 22_000_100 + n,
            lambda n: f"2022-03-01 {n // 60:02}:{n % 60:02}",
        ]
    )
    return [[first(n), *(draw() for draw in chosen)] for n in range(rng.randint(10, 80))]


def no_matrix(rng, kind):
    rows = kind(rng)
    header = words(rng, len(rows[0]), rng.choice([str.lower, str.upper, str.capitalize]))
    if rng.random() < 0.5:
        start = rng.randrange(2)
        rows = [[start + n, *row] for n, row in enumerate(rows)]
        header.insert(0, rng.choice(["", word(rng)]))
    return written([header, *rows], rng)


def matrix(rng):
    """Its text and its values: trips between clustered places, or numbers drawn at random."""
    height = rng.choice([3, 5, 12, 40])
    is_square = rng.random() < 0.3
    width = height if is_square else rng.choice([2, 3, 5, 12, 40])
    towns = [(rng.uniform(0, 60), rng.uniform(0, 60)) for _ in range(rng.randint(1, 5))]

    def points(count):
        return [[rng.gauss(each, 5) for each in rng.choice(towns)] for _ in range(count)]

    sites = points(height)
    users = sites if is_square else points(width)
    scale, places = rng.choice([(1, 0), (1, 1), (1, 4), (60, 0), (60, 1), (1000, 0), (1 / 60, 4)])
    is_drawn = rng.random() < 0.2

    def trip(a, b):
        length = rng.uniform(1, 60) if is_drawn else 1 + math.dist(a, b) * rng.uniform(1.2, 1.4)
        return 0 if a is b else round(length * scale, places)

    values = np.array([[trip(a, b) for b in users] for a in sites])
    if height > 3 and rng.random() < 0.3:
        values[rng.randrange(2, height), 1] = math.inf
    row_ids = ids(rng, height)
    column_ids = row_ids if is_square else ids(rng, width)
    cells = [
        ["" if math.isinf(value) else f"{value:.{places}f}" for value in row] for row in values
    ]
    rows = [[id_, *row] for id_, row in zip(row_ids, cells, strict=True)]
    return written([[rng.choice(["", "id", word(rng)]), *column_ids], *rows], rng), values


def written(rows, rng):
    text = io.StringIO()
    csv.writer(text, delimiter=rng.choice(",;\t")).writerows(rows)
    return text.getvalue()
