"""Where a wide matrix begins, below whatever titles and export details stand above it."""

from evenreach.formats.readers.matrix.labels import is_corner_word, stem
from evenreach.formats.tables import names
from evenreach.formats.tables.cells import is_number, is_text
from evenreach.formats.tables.table import Row, Table, extent, filled

_PROBED = 200
_UNITS = frozenset(("unit", "units", "", "text"))


def without_titles(table: Table) -> list[Row]:
    """The first rows of the table, from its header or its first distances on."""
    head = table.head
    later = [cells for _, cells in head[len(head) // 2 :]]
    width = max(map(extent, later))
    first = next((n for n in range(len(head)) if _is_data(head, n, width)), None)
    if first is None:
        return head
    kept = head[first:]
    above = head[first - 1][1] if first else []
    has_labels_above = _is_header(above, width) and len(set(above)) == len(above)
    if has_labels_above or not _could_be_header_too(head[first][1], later):
        kept = [*_header_above(table, first, width), *kept]
    numbers = {number for number, _ in kept}
    table.note_skipped([number for number, _ in head if number not in numbers], "titles")
    return kept


def _is_words(cells: list[str]) -> bool:
    given = [cell for cell in cells[1:_PROBED] if cell]
    return 2 * sum(map(is_text, given)) > len(given)


def _is_data(head: list[Row], position: int, width: int) -> bool:
    number, cells = head[position]
    if not any(map(is_text, cells[:_PROBED])):
        return not (position and is_text(head[-1][1][0]) and _is_units(cells))
    if _is_words(cells):
        return False
    if position + 1 == len(head) or any(_is_header(row, width) for _, row in head[:position]):
        return True
    following_number, following = head[position + 1]
    if filled(cells) == 1:
        # A lone label is a title, unless it is one of a series whose distances are all missing.
        return len(cells) == len(following) and stem(cells[0]) == stem(following[0])
    # 'Year, 2024' stands above a header or an empty line, and is not as wide as the table.
    has_words = any(map(is_text, cells[1:_PROBED]))
    if any(_is_header(row, width) for _, row in head[position + 1 : position + 10]):
        return filled(cells) > 2 and not has_words
    is_narrow = len(cells) < width or (filled(cells) == 2 and width > 3)
    return following_number == number + 1 or not (is_narrow or has_words)


def _is_header(cells: list[str], width: int) -> bool:
    is_wide = extent(cells) == width > 2 or (extent(cells) == width == 2 and not cells[0])
    return is_wide and filled(cells) >= width - 1 and _is_words(cells)


def _could_be_header_too(cells: list[str], later: list[list[str]]) -> bool:
    """A header of numbered places, which its corner gives away."""
    if not cells[0]:
        return all(row[0] for row in later)
    return is_corner_word(cells[0]) and all(stem(row[0]) != stem(cells[0]) for row in later[-1:])


def _header_above(table: Table, first: int, width: int) -> list[Row]:
    above = table.head[max(first - 2, 0) : first]
    if len(above) == 2 and _is_units(above[1][1]) and filled(above[0][1]) >= width - 1:
        return above[:1]
    if not above:
        return []
    number, cells = above[-1]
    if table.head[first][0] > number + 1:
        # Across an empty line, only a row that fits the table exactly is its header.
        fits = extent(cells) == width and filled(cells) >= max(width - 1, 2)
        is_detail = width == 2 and len(above) == 2 and filled(above[0][1]) == 2
        return [above[-1]] if fits and not is_detail and table.delimiter != " " else []
    is_title = filled(cells) == 1 and width > 1 and bool(cells[0]) and (width > 2 or len(cells) > 1)
    is_sentence = table.delimiter == " " and len(cells) not in (width - 1, width)
    return [] if is_title or is_sentence else [above[-1]]


def _is_units(cells: list[str]) -> bool:
    """'min, min, min' or '(km), (km)' below the labels."""
    words = [cell for cell in cells[1:] if cell]
    alike = len(set(words)) == 1 < len(words) or all(cell[0] in "([" for cell in words)
    return (
        bool(words)
        and alike
        and not any(map(is_number, words))
        and names.simplify(cells[0]) in _UNITS
    )
