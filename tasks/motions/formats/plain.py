"""Text, CSV and spreadsheet records: time and acceleration, or values alone."""

import re
from dataclasses import replace

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.inputs.header import filled_width
from sidesway.tasks.inputs.numbers import is_numeric, number
from sidesway.tasks.inputs.rows import Row
from sidesway.tasks.inputs.table import Table, make_table
from sidesway.tasks.motions.channel import Channel
from sidesway.tasks.motions.direction import is_vertical
from sidesway.tasks.motions.document import CUT_SHORT, Document, lost_its_exponent
from sidesway.tasks.motions.formats import plain_header
from sidesway.tasks.motions.formats.plain_columns import (
    NAME_THEM,
    check_other_columns,
    is_time,
    read_columns,
    refuse_other_quantity,
)
from sidesway.tasks.motions.steps import looks_like_time
from sidesway.tasks.motions.units import find_units

_WIDEST_WRAP = 100


def read(rows: list[Row], source: str, is_start: bool = False) -> list[Channel]:
    rows = _with_size_in_words(rows)
    table = make_table(rows, source)
    if lost_its_exponent([row.cells[filled_width(row) - 1] for row in table.rows[-40:]]):
        raise InputError(f"{source}, line {table.rows[-1].line}: {CUT_SHORT}")
    header = Document.from_lines(table.preamble.split("\n"), source)
    check_other_columns(table)
    plain_header.warn_of_scale(header)
    channels = _wrapped_pairs_or_columns(table)
    count, step = plain_header.stated_count(header), plain_header.stated_step(header)
    units = find_units(header.prose)
    if not any(channel.unit for channel in channels) and not units:
        refuse_other_quantity(plain_header.description(header), source)
    if count and not is_start:
        header.counted(channels[0].values, count)
    unit = units.pop() if len(units) == 1 else None
    vertical = plain_header.stated_vertical(header)
    return [
        replace(
            channel,
            dt=step,
            unit=channel.unit or unit,
            vertical=vertical if channel.vertical is None else channel.vertical,
        )
        for channel in channels
    ]


def is_mostly_numbers(rows: list[Row]) -> bool:
    """Whether the file could be a record at all, as notes and lists of records could not."""
    last = rows[max(len(rows) // 2, len(rows) - 30) :]
    cells = [cell.strip("()") for row in last for cell in row.cells[:100] if cell]
    return sum(map(is_numeric, cells)) > 0.6 * len(cells)


def _with_size_in_words(rows: list[Row]) -> list[Row]:
    """Spell out a first line such as "1559 0.02", if that many points follow it."""
    for index, row in enumerate(rows[:500]):
        cells = row.cells[: filled_width(row)]
        if not all(map(is_numeric, cells)):
            continue
        count, step = max(cells, key=lambda cell: number(cell) or 0), ""
        rest = rows[index + 1 :]
        if len(cells) > 2 or not count.isdigit() or not (number(count) or 0) > 4:
            break
        if len(cells) == 2:
            step = cells[cells[0] == count]
        elif rest and number(count) == sum(map(filled_width, rest)) - 1:
            step, rest = rest[0].cells[0], rest[1:]
        if number(count) in (len(rest), sum(map(filled_width, rest))):
            text = f"# npts = {count}" + f" dt = {step}" * bool(step)
            return [*rows[:index], Row(row.line, [text], text), *rest]
        break
    return rows


def _wrapped_pairs_or_columns(table: Table) -> list[Channel]:
    first, width = table.numeric[0], len(table.numeric)
    last = table.rows[-1]
    is_ragged = len(table.rows) > 1 and filled_width(last) < first + width
    full = replace(table, rows=table.rows[:-1]) if is_ragged else table
    grid = full.block(table.numeric)
    if width == 1:
        _warn_of_gaps(table)
    if width == 1 or _has_time(grid, table) or _names_channels(grid, table):
        return read_columns(table)
    values = grid.ravel()
    if is_ragged:
        tail = replace(table, rows=[last], numeric=[first])
        values = np.append(values, tail.block(range(first, filled_width(last))))
    if len(values) % 2 == 0 and len(values) > 40 and looks_like_time(values[::2]):
        return [Channel(values[1::2], None, None, times=values[::2])]
    if not is_ragged:
        _check_one_series(grid, table.source)
    return [Channel(values, None, None)]


def _check_one_series(grid: Floats, source: str) -> None:
    """Full rows under no header may as well be a series a column, or a series a row."""
    count, width = grid.shape
    if _runs_down(grid):
        raise InputError(
            f"{source}: the {width} columns look like separate series, not one record that runs "
            f"along the rows. {NAME_THEM}"
        )
    if count > 1 and width > max(count, _WIDEST_WRAP):
        raise InputError(
            f"{source}: the {count} rows of {width} values look like separate series. Save each "
            f"as a column. {NAME_THEM}"
        )
    if count > 20 and not _runs_along(grid):
        warn(
            f"{source}: the {width} columns are read as one record that runs along the rows. If "
            f"they are separate series: {NAME_THEM}"
        )


def _runs_along(grid: Floats) -> bool:
    """Whether each value follows on from the last, as well at a row's end as within it."""
    steps = np.abs(np.diff(grid.ravel(), append=grid[-1, -1])).reshape(grid.shape).mean(axis=0)
    down = np.abs(np.diff(grid, axis=0)).mean()
    return bool(steps.mean() < 0.9 * down and steps.max() < 1.5 * steps.min())


def _runs_down(grid: Floats) -> bool:
    """Whether values follow on from those above them better than from those to their left."""
    if len(grid) <= 20:
        return False
    down, along = np.abs(np.diff(grid, axis=0)).mean(), np.abs(np.diff(grid.ravel())).mean()
    # Rows that are all alike are a harmonic motion whose period fills a row.
    return bool(1e-9 * along < down < 0.8 * along)


def _warn_of_gaps(table: Table) -> None:
    """In a single column, the odd empty row may be a value that was lost."""
    lines = np.array([row.line for row in table.rows])
    gaps = lines[:-1][np.diff(lines) > 1] + 1
    if 0 < len(gaps) < len(lines) / 20:
        warn(
            f"{table.source}, line {gaps[0]}: an empty row was passed over. If a value is missing "
            "there, put it in."
        )


def _has_time(grid: Floats, table: Table) -> bool:
    named = [place for place, index in enumerate(table.numeric[:2]) if is_time(table.names[index])]
    # Over many columns, "time" may be only a word of a title, as in "Acceleration time series".
    if named and (grid.shape[1] < 4 or looks_like_time(grid[:, named[0]])):
        return not looks_like_time(grid.ravel()[::2]) or grid.shape[1] < 4
    if grid.shape[1] == 2:
        return looks_like_time(grid[:, 0]) or (len(grid) > 20 and looks_like_time(grid[:, 1]))
    is_pairs = grid.shape[1] % 2 == 0 and looks_like_time(grid.ravel()[::2])
    is_even = len(grid) > 2 and np.allclose(np.diff(grid[:, 0], 2), 0)
    return looks_like_time(grid[:, 0]) and (len(grid) > 20 or is_even) and not is_pairs


def _names_channels(grid: Floats, table: Table) -> bool:
    """A title may have as many words as there are columns, and is no header for that."""
    names = [table.names[index] for index in table.numeric]
    if not all(names):
        return False
    if all(is_vertical(n) is not None or find_units(n) or "acc" in n.lower() for n in names):
        return True
    if _runs_down(grid):
        return True
    is_delimited = re.search(r"[;\t|]|,.*\.", table.rows[0].text)
    if is_delimited and len(grid) > 1:
        raise InputError(
            f"{table.source}: the columns could be separate series, or one record that runs along "
            f"the rows. If it does, delete the line above them. Otherwise: {NAME_THEM}"
        )
    return False
