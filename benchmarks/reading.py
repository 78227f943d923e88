"""Time and memory of the file readers: `python -m benchmarks.reading [CELLS ...]`.

Each file is generated, then read in a fresh process. Prints the table of docs/formats.md.
"""

import argparse
import io
import multiprocessing
import resource
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from evenreach.formats import ReadOptions, Upload, read_files
from evenreach.schemas.limits import Limits

USERS = 1000
LIMITS = Limits(max_edges=10_000_000, max_users=10_000_000)
_SCHEMAS = "http://schemas.openxmlformats.org"
_LINK = f"{_SCHEMAS}/officeDocument/2006/relationships"
_WORKBOOK_PARTS = {
    "_rels/.rels": f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">'
    f'<Relationship Id="r" Type="{_LINK}/officeDocument" Target="xl/workbook.xml"/>'
    "</Relationships>",
    "xl/workbook.xml": f'<workbook xmlns:r="{_LINK}">'
    '<sheets><sheet name="s" sheetId="1" r:id="r"/></sheets></workbook>',
    "xl/_rels/workbook.xml.rels": f'<Relationships><Relationship Id="r" Type="{_LINK}/worksheet" '
    'Target="worksheets/sheet1.xml"/></Relationships>',
}


def rows(cells: int, width: int = USERS) -> Iterator[list[str]]:
    random = np.random.default_rng(0)
    for _ in range(cells // width):
        yield list(map(str, random.uniform(1, 90, width).round(2).tolist()))


def wide(cells: int) -> Iterator[str]:
    yield "".join(f",u{user}" for user in range(USERS)) + "\n"
    for site, row in enumerate(rows(cells)):
        yield f"s{site},{','.join(row)}\n"


def decimal_commas(cells: int) -> Iterator[str]:
    return (line.replace(",", ";").replace(".", ",") for line in wide(cells))


def plain(cells: int) -> Iterator[str]:
    yield f"{cells // USERS}\n{USERS}\n"
    yield from ("\n".join(row) + "\n" for row in rows(cells))


def long_table(cells: int) -> Iterator[str]:
    yield "from_id,to_id,travel_time\n"
    for site, row in enumerate(rows(cells // 3)):
        yield "".join(f"s{site},u{user},{cost}\n" for user, cost in enumerate(row))


def osrm(cells: int) -> Iterator[str]:
    yield '{"code":"Ok","durations":['
    for site, row in enumerate(rows(cells)):
        yield f"{',' * bool(site)}[{','.join(row)}]"
    yield "]}"


def edges(cells: int) -> Iterator[str]:
    yield "u,v,length\n"
    for block, row in enumerate(rows(cells // 3)):
        for edge, length in enumerate(row, block * USERS):
            yield f"{edge // 2},{edge // 2 + 1 + edge % 2 * 999},{length}\n"


def places(cells: int) -> Iterator[str]:
    yield "id,name,lat,lon,population\n"
    for place, (lat, lon, people) in enumerate(rows(cells // 5 * 3, 3)):
        yield f"p{place},Town {place},{lat},{lon},{people}\n"


def geopackage(cells: int) -> Iterator[str]:
    """As CSV, which `write` converts."""
    return places(cells)


def sheet(cells: int) -> Iterator[str]:
    yield "<worksheet><sheetData>"
    for row in rows(cells):
        yield f"<row>{''.join(f'<c><v>{cost}</v></c>' for cost in row)}</row>"
    yield "</sheetData></worksheet>"


FORMATS: dict[str, Callable[[int], Iterator[str]]] = {
    "Labelled matrix, CSV": wide,
    "Semicolons and decimal commas": decimal_commas,
    "Matrix that begins with its size": plain,
    "Matrix, xlsx": sheet,
    "OSRM table": osrm,
    "Long table (3 cells a pair)": long_table,
    "Edge list (3 cells an edge)": edges,
    "Places (5 cells each)": places,
    "Places, GeoPackage": geopackage,
}


def write(name: str, cells: int, path: Path) -> None:
    pieces = (piece.encode() for piece in FORMATS[name](cells))
    if FORMATS[name] is geopackage:
        import geopandas
        import pandas as pd

        table = pd.read_csv(io.BytesIO(b"".join(pieces)))
        points = geopandas.points_from_xy(table.pop("lon"), table.pop("lat"))
        packed = io.BytesIO()
        geopandas.GeoDataFrame(table, geometry=points, crs=4326).to_file(packed, driver="GPKG")
        path.write_bytes(packed.getvalue())
        return
    if FORMATS[name] is not sheet:
        with path.open("wb") as file:
            file.writelines(pieces)
        return
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for part, xml in _WORKBOOK_PARTS.items():
            book.writestr(part, xml)
        with book.open("xl/worksheets/sheet1.xml", "w") as member:
            member.writelines(pieces)


def usage() -> tuple[float, float]:
    """CPU seconds and peak MB, of this process and of the converter together."""
    both = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    peak = sum(each.ru_maxrss for each in both) * (1 if sys.platform == "darwin" else 1024)
    return sum(each.ru_utime + each.ru_stime for each in both), peak / 1e6


def measure(path: Path) -> str:
    (cpu_before, peak_before), started = usage(), time.perf_counter()
    read_files(Upload(path.name, path.read_bytes()), None, None, None, ReadOptions(), LIMITS)
    (cpu, peak), seconds = usage(), time.perf_counter() - started
    size = path.stat().st_size / 1e6
    return f"{size:.0f} | {cpu - cpu_before:.2f} | {seconds:.2f} | {peak - peak_before:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cells", nargs="*", type=int, default=[1_000_000, 10_000_000])
    parser.add_argument("--only", default="", help="formats with this in their name")
    arguments = parser.parse_args()
    print("| Format | Cells | File, MB | CPU, s | Wall, s | Added memory, MB |")
    print("|---|--:|--:|--:|--:|--:|")
    spawn = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table"
        for name in (name for name in FORMATS if arguments.only.lower() in name.lower()):
            for cells in arguments.cells:
                write(name, cells, path)
                with ProcessPoolExecutor(1, mp_context=spawn) as fresh:
                    figures = fresh.submit(measure, path).result()
                print(f"| {name} | {cells:,} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
