"""From an Excel workbook to rows of cells."""

import io
import warnings
from typing import Any

from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.archive import is_zip, list_members, read_members
from sidesway.tasks.inputs.limits import MAX_FILE_BYTES, MAX_LINES, MAX_TABLE_CELLS, check_limit
from sidesway.tasks.inputs.numbers import may_be_thousands, plain
from sidesway.tasks.inputs.rows import Row
from sidesway.tasks.inputs.text import NotTextError

_AS_CSV = "Save the sheet as CSV."
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes, source: str) -> bool:
    if data.startswith(_OLD_EXCEL):
        return True
    return is_zip(data) and "xl/workbook.xml" in list_members(data, source)


def read_sheets(data: bytes, source: str, most: int | None = None) -> dict[str, list[Row]]:
    """The rows of each visible sheet, or those that hold about its first `most` cells.

    A formula gives the value that Excel last computed.
    """
    import openpyxl

    if data.startswith(_OLD_EXCEL):
        raise NotTextError(
            f"{source}: an old .xls workbook, or one with a password. Save it as .xlsx or CSV."
        )
    size = sum(list_members(data, source).values())
    check_limit(size, MAX_FILE_BYTES, "bytes unpacked", source, _AS_CSV)
    try:
        with warnings.catch_warnings(action="ignore"):  # Of styles and such, which we do not use.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return {sheet.title: _rows(sheet, source, most) for sheet in sheets}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever damaged XML causes.
        raise InputError(
            f"{source}: the workbook is damaged ({str(error)[:100]}). Save it again, or as CSV."
        ) from None


def count_rows(data: bytes, source: str) -> int:
    """The rows that end in a value, without parsing them; 0 unless just one sheet is long."""
    size = sum(list_members(data, source).values())
    check_limit(size, MAX_FILE_BYTES, "bytes unpacked", source, _AS_CSV)
    sheets = (xml for name, xml in read_members(data, source) if name.startswith("xl/worksheets/"))
    long = [count for xml in sheets if (count := xml.count(b"</v></c></row>")) > 5]
    return long[0] if len(long) == 1 else 0


def _rows(sheet: Any, source: str, most: int | None) -> list[Row]:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut the table short.
    rows, count = [], 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        count += len(values)
        check_limit(line, MAX_LINES, "rows", source, "Split the sheet.")
        check_limit(count, MAX_TABLE_CELLS, "cells", source, "Split the sheet.")
        cells = [_cell(value) for value in values]
        if any(cells):
            rows.append(Row(line, cells, "\t".join(cells)))
        if most and count > most and len(rows) > 5:
            break
    return rows


def _cell(value: object) -> str:
    text = "" if value is None else plain(str(value)).strip()
    # A stored 1.234 is in no doubt, as the same digits in text may be.
    return f"{text}0" if isinstance(value, float) and may_be_thousands(text) else text
