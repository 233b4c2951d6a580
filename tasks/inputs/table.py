"""Tables of numbers in CSV, other text or xlsx files."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.inputs.archive import is_zip
from sidesway.tasks.inputs.header import filled_width, find_layout, is_gap
from sidesway.tasks.inputs.limits import MAX_TABLE_CELLS, MAX_TABLE_COLUMNS, check_limit
from sidesway.tasks.inputs.marks import CellError, Marks, convert, find_marks
from sidesway.tasks.inputs.names import fold, match, quote, suggest
from sidesway.tasks.inputs.numbers import is_numeric
from sidesway.tasks.inputs.rows import Row, split_lines, split_rows
from sidesway.tasks.inputs.survey import LARGE_BYTES, limits_only, survey
from sidesway.tasks.inputs.text import decode, read_bytes
from sidesway.tasks.inputs.workbook import count_rows, is_workbook, read_sheets

_START_CELLS = 5000
_SUMMARIES = {"total", "sum", "mean", "average"}


class NoTableError(InputError):
    """The file holds no rows of numbers."""


@dataclass(frozen=True)
class Table:
    """Rows of data, and what stood above them.

    `names` and `units` have an entry for each column, "" where the file gives none. `numeric`
    lists the columns that mostly hold numbers. `preamble` is all the text above the data.
    """

    source: str
    preamble: str
    names: list[str]
    units: list[str]
    numeric: list[int]
    rows: list[Row]

    def index(self, name: str) -> int:
        """The column of that name, in any letter case, with or without its "(unit)"."""
        for names in (self.names, [without_unit(name) for name in self.names]):
            found = [index for index, other in enumerate(names) if other == name]
            found = found or [index for index, other in enumerate(names) if match(name, [other])]
            if len(found) > 1:
                raise InputError(f"{self.source}: two columns are named {quote(name)}. Rename one.")
            if found:
                return found[0]
        named = [name for name in self.names if name]
        hint = suggest(name, named) if named else "Add a header row that names the columns."
        raise InputError(f"{self.source}: no column {quote(name)}. {hint}")

    def column(self, key: int | str) -> Floats:
        """A column's numbers. A cell that is missing or no number is refused, by line."""
        return self.block([self.index(key) if isinstance(key, str) else key])[:, 0]

    def block(self, indices: Sequence[int]) -> Floats:
        """The numbers of several columns, as (row, column)."""
        self._check_widths()
        cells = [
            row.cells[index] if index < len(row.cells) else ""
            for row in self.rows
            for index in indices
        ]
        try:
            return convert(cells, self.marks).reshape(len(self.rows), len(indices))
        except CellError as error:
            row, place = divmod(error.index, len(indices))
            name = self.names[indices[place]]
            where = (
                f"line {self.rows[row].line}, column {quote(name) if name else indices[place] + 1}"
            )
            raise InputError(f"{self.source}, {where}: {error}") from None

    @cached_property
    def marks(self) -> Marks:
        return find_marks([cell for row in self.rows for cell in row.cells])

    @cached_property
    def _odd_row(self) -> Row | None:
        least, most = self.numeric[-1] + 1, len(self.names)
        odd = (row for row in self.rows if len(row.cells) < least or any(row.cells[most:]))
        return next(odd, None)

    def _check_widths(self) -> None:
        """In a row that is too short or too long, there is no telling which cell is which."""
        if row := self._odd_row:
            count, width = filled_width(row), len(self.names)
            remedy = "Fill in the missing cell, or delete the row."
            if count > width:
                remedy = "If its numbers hold commas, separate the columns with semicolons."
            raise InputError(
                f"{self.source}, line {row.line}: {quote(row.text.strip())} fills {count} "
                f"cell{'s' * (count != 1)}, but the table has {width} columns. {remedy}"
            )


def read_table(path: str | PathLike[str], sheet: str | None = None) -> Table:
    """The table in a text file or a workbook. `sheet` is needed if several sheets hold one."""
    return make_table(read_rows(read_bytes(path), str(path), sheet), str(path))


def read_rows(data: bytes, source: str, sheet: str | None = None) -> list[Row]:
    """The rows of a text file or a workbook, if its start does not show it to be over a limit."""
    with limits_only():
        if is_workbook(data, source):
            check_cells(*sheet_start(data, source, sheet), 0, source)
        elif len(data) > LARGE_BYTES:
            lines, rows_left, cells_left = survey(data, source)
            check_cells(split_rows(lines, source), rows_left, cells_left, source)
    if is_workbook(data, source):
        return choose_sheet(data, source, sheet)
    if sheet is not None:
        raise InputError(f"{source}: this is not a workbook, so it has no sheets. Name none.")
    return split_rows(split_lines(decode(data, source), source), source)


def check_cells(start: list[Row], rows_left: int, cells_left: int, source: str) -> None:
    """Refuse a table that is too large, from its first rows and a count of what follows."""
    if start:
        cells = sum(len(row.cells) for row in start) + rows_left * len(start[-1].cells) + cells_left
        check_limit(cells, MAX_TABLE_CELLS, "cells", source, "Split the table.")
        make_table(start, source)


def sheet_start(data: bytes, source: str, sheet: str | None = None) -> tuple[list[Row], int]:
    """The first rows of a large workbook's sheet, and how many are known to follow."""
    if len(data) < LARGE_BYTES // 10 or not is_zip(data):
        return [], 0
    count, rows = count_rows(data, source), choose_sheet(data, source, sheet, _START_CELLS)
    is_cut = sum(len(row.cells) for row in rows) > _START_CELLS // 2
    return rows, max(count - len(rows), 0) * is_cut


def choose_sheet(
    data: bytes, source: str, sheet: str | None = None, most: int | None = None
) -> list[Row]:
    """The rows of a workbook's named sheet, or else of the only sheet that holds a table."""
    sheets = read_sheets(data, source, most)
    if sheet is None:
        sizes = {
            name: sum(is_numeric(cell) for row in rows for cell in row.cells)
            for name, rows in sheets.items()
        }
        # A sheet of notes may hold a date or a version, and is no rival for that.
        least = min(6, max(sizes.values(), default=0))
        found = [name for name, size in sizes.items() if size and size >= least]
        if len(found) > 1:
            raise InputError(
                f"{source}: the sheets {', '.join(map(quote, found[:10]))} all hold numbers. Save "
                "the one you mean as a file of its own or, for a regression, give --sheet."
            )
        return sheets[found[0]] if found else []
    if (name := match(sheet, sheets)) is None:
        raise InputError(f"{source}: no sheet {quote(sheet)}. {suggest(sheet, sheets)}")
    return sheets[name]


def make_table(rows: list[Row], source: str) -> Table:
    """The table that rows of cells hold, below any title and above any closing note."""
    sizes = [len(row.cells) for row in rows]
    check_limit(sum(sizes), MAX_TABLE_CELLS, "cells", source, "Split the table.")
    body = [row for row in rows if not _is_remark(row)]
    layout = find_layout(body)
    if layout is None:
        raise NoTableError(f"{source}: no rows of numbers. Check that this is the file you meant.")
    data = _without_footer(body[layout.start :], source)
    above = [row for row in rows if row.line < data[0].line]
    if not layout.names:  # The header may be written as a comment.
        layout = find_layout(above + data[:200]) or layout
    widths = sorted(map(filled_width, data))
    width = max(len(layout.names) or widths[len(widths) // 2], layout.numeric[-1] + 1)
    if not layout.names and layout.start:
        _check_header_width(above[-1], width, source)
    names, units = (labels + [""] * (width - len(labels)) for labels in layout[2:])
    if any(names):
        check_limit(width, MAX_TABLE_COLUMNS, "columns", source, "Keep those that you need.")
    preamble = "\n".join(row.text for row in above)
    return Table(source, preamble, names, units, layout.numeric, data)


def without_unit(name: str) -> str:
    """The "age" of "age (days)" or "age [d]"."""
    return re.split(r"[(\[]", name, maxsplit=1)[0].strip() or name


def _is_remark(row: Row) -> bool:
    """A comment, a rule or a code fence. "#N/A" is a cell, and "#12" may label a row of data."""
    text = row.text.strip()
    if text.startswith("#"):
        is_label = len(row.cells[0]) > 1 and sum(map(is_numeric, row.cells)) * 2 >= len(row.cells)
        return not (is_label or (row.cells[0] and is_gap(row.cells[0])))
    return text.startswith("```") or (len(text) > 2 and not text.strip("-=_|:+ \t"))


def _check_header_width(row: Row, width: int, source: str) -> None:
    """Decimal commas between commas double the columns, which only the header can show."""
    count = filled_width(row)
    is_header = row.text.count(",") >= count - 1 > 0 and not re.search(r"[0-9] *(,|$)", row.text)
    if is_header and count < width <= 2 * count and max(map(len, row.cells)) < 25 and width < 5:
        raise InputError(
            f"{source}, line {row.line}: the header has {count} cells, but the rows have {width}. "
            "Name every column; if numbers hold commas, separate the columns with semicolons."
        )


def _without_footer(rows: list[Row], source: str) -> list[Row]:
    def is_note(row: Row) -> bool:
        if len(row.cells) > 1 and row.cells == row.text.split():
            return not any(map(is_numeric, row.cells)) and not all(map(is_gap, row.cells))
        first = row.cells[0]
        return filled_width(row) == 1 and not is_gap(first) and not re.match(r"[-+.,0-9]", first)

    end = len(rows)
    while end > 1 and is_note(rows[end - 1]):
        end -= 1
    if end < len(rows):
        note = f"line {rows[end].line}: {quote(rows[end].text.strip())}"
        warn(f"{source}, {note} was taken to end the data.")
    last = rows[end - 1]
    if _SUMMARIES.intersection(fold(cell).rstrip(":") for cell in last.cells[:3]):
        raise InputError(f"{source}, line {last.line}: this row sums up the others. Delete it.")
    return rows[:end]
