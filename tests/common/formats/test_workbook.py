import datetime
import gzip
import io
import zipfile

import pytest

from evenreach.schemas.limits import Limits
from tests.common.formats.files import VALUES, ids, read, refusal, travel, workbook, zipped

ROWS = [[None, "a", "b"], ["north", 4, 9.5], ["south", 7, None], ["east", 6, 2]]
SHEET = "xl/worksheets/sheet1.xml"


def parts(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_one_workbook_can_hold_every_table():
    book = workbook(Matrix=ROWS, Users=[["id", "population"], ["b", 20], ["a", 10]])
    problem = read(book, users=book)
    assert (travel(problem), problem.weights.tolist()) == (VALUES, [10, 20])


def test_several_tables_need_the_sheet_option():
    book = workbook(day=ROWS, night=[[None, "a"], ["n", 1], ["s", 2]])
    assert "--sheet 'night'" in refusal(book)
    assert travel(read(book, sheet="NIGHT")) == [[1], [2]]
    assert "no sheet 'dusk'" in refusal(book, sheet="dusk")


def test_numeric_ids_and_digits_are_kept():
    problem = read(workbook(s=[["id", 101, "007"], ["n", 0.1 + 0.7, 1.234]]))
    assert (ids(problem.users), travel(problem)) == (["101", "007"], [[0.1 + 0.7, 1.234]])


@pytest.mark.parametrize("cell", ["#DIV/0!", "=B3*2", datetime.date(2024, 5, 1), True])
def test_a_cell_without_a_number_is_not_taken_for_unreachable(cell):
    book = workbook(s=[["Title"], [], *ROWS[:2], ["south", 7, cell], ROWS[3]])
    assert "row 5, column 3 ('b')" in refusal(book)


@pytest.mark.parametrize("corner", ["XFD1048576", "ZZ20000"])
def test_two_cells_far_apart_are_refused(corner):
    assert "cells far outside its table" in refusal(workbook(s={"A1": 1, corner: 2}))


def test_a_workbook_past_the_limits_is_refused():
    book = workbook(s=[[7] * 50] * 50)
    assert "spans 50 × 50 cells" in refusal(book, limits=Limits(max_cells=100))
    assert "bytes when unpacked" in refusal(book, limits=Limits(max_body_bytes=len(book)))


def test_over_compressed_files_are_refused():
    filler = b" " * 30_000_000
    members = parts(workbook(s=ROWS))
    members[SHEET] += filler
    for packed in (zipped(members), zipped({"m.csv": filler}), gzip.compress(filler)):
        assert "200 times its size" in refusal(packed)


def test_one_long_text_shared_by_many_cells_is_refused():
    row = "<row>" + '<c t="s"><v>0</v></c>' * 100 + "</row>"
    members = parts(workbook(s=ROWS))
    members[SHEET] = f"<worksheet><sheetData>{row * 1000}</sheetData></worksheet>"
    members["xl/sharedStrings.xml"] = f"<sst><si><t>{'x' * 30_000}</t></si></sst>"
    assert "too large" in refusal(zipped(members))


def test_damaged_files():
    book = workbook(s=ROWS)
    assert "damaged" in refusal(book[:-200])
    assert "damaged" in refusal(zipped(parts(book) | {SHEET: b"<worksheet><sheetData><row"}))
    assert "damaged" in refusal(b"\xd0\xcf\x11\xe0" + b"\0" * 600)
    assert "It is a PDF" in refusal(b"%PDF" + bytes(range(256)))
