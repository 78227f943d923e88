"""Travel times from map extracts: `python -m benchmarks.roads accuracy|growth --help`.

Both run the command line as a user would, and print a table of docs/benchmarks.md.
"""

import argparse
import contextlib
import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from benchmarks.roads_country import write_country

SHORTEST_TRIP_SECONDS = 120


def accuracy(folder: Path, scratch: Path) -> None:
    """Each NAME.osm.pbf that has NAME_places.csv and NAME_osrm_seconds.csv beside it."""
    print("| Extract | Trips | Median | 95th percentile | Bias | Unreachable | To a proven plan |")
    print("|---|---|---|---|---|---|---|")
    for reference in sorted(folder.glob("*_osrm_seconds.csv")):
        name = reference.name.removesuffix("_osrm_seconds.csv")
        extract, places = folder / f"{name}.osm.pbf", folder / f"{name}_places.csv"
        run("matrix", extract, "--users", places, "--unit", "seconds", "-o", scratch / "times.csv")
        ours, theirs = read_matrix(scratch / "times.csv"), read_matrix(reference)
        counted = np.isfinite(theirs) & (theirs > SHORTEST_TRIP_SECONDS)
        errors = ours[counted] / theirs[counted] - 1
        median, high = np.percentile(np.abs(errors), [50, 95])
        lost = np.count_nonzero(np.isinf(ours) & np.isfinite(theirs))
        seconds, _, _ = run("solve", extract, "-p", "4")
        figures = f"{median:.1%} | {high:.1%} | {np.median(errors):+.1%} | {lost} | {seconds:.1f} s"
        print(f"| {name.title()} | {len(errors):,} | {figures} |", flush=True)


def growth(sizes: list[int], places: int, flat: bool, scratch: Path) -> None:
    print("| Junctions | Nodes | File | Places | Time | CPU | Peak memory |")
    print("|---|---|---|---|---|---|---|")
    for junctions in sizes:
        name = f"{'grid' if flat else 'country'}-{junctions}-{places}.osm.pbf"
        nodes = write_country(scratch / name, junctions, places, flat=flat)
        seconds, cpu, peak = run("matrix", scratch / name, "-o", scratch / "times.csv")
        size = (scratch / name).stat().st_size / 1e6
        figures = f"{seconds:.0f} s | {cpu:.0f} s | {peak:,.0f} MB"
        print(f"| {junctions:,} | {nodes:,} | {size:.0f} MB | {places:,} | {figures} |", flush=True)


def run(*arguments: object) -> tuple[float, float, float]:
    """Seconds, CPU seconds, and the most MB that the command's processes held together."""
    command = [sys.executable, "-m", "evenreach_cli", *map(str, arguments)]
    began, cpu, peak = time.monotonic(), {}, 0.0
    with tempfile.TemporaryFile() as log:
        process = psutil.Popen(command, stdout=log, stderr=log)
        while process.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family) / 1e6)
                cpu |= {each.pid: sum(each.cpu_times()[:2]) for each in family}
            time.sleep(0.05)
        log.seek(0)
        if process.returncode:
            sys.stderr.buffer.write(log.read())
            raise subprocess.CalledProcessError(process.returncode, command)
    return time.monotonic() - began, sum(cpu.values()), peak


def read_matrix(path: Path) -> np.ndarray:
    """With its rows and columns sorted by their labels."""
    with path.open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    values = np.array([[float(cell or "inf") for cell in row[1:]] for row in sorted(rows)])
    return values[:, np.argsort(header[1:])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, help="a folder in which to keep and reuse the files")
    tables = parser.add_subparsers(dest="table", required=True)
    tables.add_parser("accuracy", help="against OSRM").add_argument("folder", type=Path)
    sizes = tables.add_parser("growth", help="time and memory on generated countries")
    sizes.add_argument("junctions", type=int, nargs="*", default=[100_000, 300_000, 1_000_000])
    sizes.add_argument("--places", type=int, default=3000)
    sizes.add_argument("--flat", action="store_true", help="no main roads: the hardest case")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        scratch = options.keep or Path(temporary)
        if options.table == "accuracy":
            accuracy(options.folder, scratch)
        else:
            growth(options.junctions, options.places, options.flat, scratch)


if __name__ == "__main__":
    main()
