"""The columns of a plain record: which is time, and which are acceleration."""

import re

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.inputs.names import fold, listing, quote
from sidesway.tasks.inputs.numbers import is_numeric
from sidesway.tasks.inputs.table import Table, without_unit
from sidesway.tasks.motions.channel import Channel, NotRecordError
from sidesway.tasks.motions.direction import is_vertical
from sidesway.tasks.motions.formats import plain_header
from sidesway.tasks.motions.steps import even_step, looks_like_time
from sidesway.tasks.motions.units import find_units

_TIME = re.compile(
    r"(?:t|times?|zeit|temps|tiempo|tempo|zaman|زمان|время|时间|時間)?(?:ms|s|sec|seconds)?"
)
NAME_THEM = "Add a header line that names the columns, as in: time (s), NS (g), EW (g), UD (g)."


def read_columns(table: Table) -> list[Channel]:
    labels = [
        f"{name} ({unit})" if unit else name
        for name, unit in zip(table.names, table.units, strict=True)
    ]
    columns = {index: table.column(index) for index in table.numeric}
    times = _pop_times(columns, table, labels)
    others = {index: plain_header.other_quantity(labels[index]) for index in columns}
    kept = [index for index in columns if not others[index]]
    if not kept:
        refuse_other_quantity(" ".join(labels[index] for index in columns), table.source)
        raise NotRecordError(f"{table.source}: no column of acceleration. {NAME_THEM}")
    if len(kept) > 1 and not all(table.names[index] for index in kept):
        raise InputError(
            f"{table.source}: {len(kept)} columns stand beside the time, and nothing says what "
            f"they hold. {NAME_THEM}"
        )
    if dropped := [quote(labels[index]) for index in columns if others[index]]:
        warn(f"{table.source}: passed over what is not acceleration: {listing(dropped)}.")
    if times is None and any(_only_counts(columns[index]) for index in kept):
        raise NotRecordError(f"{table.source}: its numbers rise evenly, as times do. {NAME_THEM}")
    channels = []
    for index in kept:
        units, name = find_units(labels[index]), without_unit(table.names[index])
        vertical = is_vertical(name) if len(name.split()) < 4 else None
        unit = units.pop() if len(units) == 1 else None
        channels.append(Channel(columns[index], None, unit, name, vertical, times))
    return channels


def check_other_columns(table: Table) -> None:
    """A column that is not mostly numbers is a damaged channel, or else is passed over aloud."""
    for index in sorted(set(range(len(table.names))) - set(table.numeric)):
        name = table.names[index]
        cells = [row.cells[index] for row in table.rows if index < len(row.cells)]
        is_channel = find_units(f"{name} ({table.units[index]})") or "acc" in name.lower()
        if is_channel or is_vertical(name) is not None or sum(map(is_numeric, cells)) > 20:
            table.column(index)
        if any(cells):
            label = quote(name) if name else index + 1
            warn(f"{table.source}: column {label} is not a series of numbers, and is passed over.")


def _only_counts(values: Floats) -> bool:
    return len(values) > 20 and looks_like_time(values) and even_step(values) is not None


def is_time(name: str) -> bool:
    return bool(name and _TIME.fullmatch(fold(without_unit(name)).strip("()[]")))


def _pop_times(columns: dict[int, Floats], table: Table, labels: list[str]) -> Floats | None:
    """Take the time and any row numbers out of the columns."""
    for index, values in list(columns.items()):
        counts = values[0] in (0, 1) and len(values) > 2 and np.all(np.diff(values) == 1)
        if counts and len(columns) > 1 and not is_time(table.names[index]):
            del columns[index]
    if len(columns) < 2:
        return None
    # T also names a transverse component, so the name alone is not enough.
    named = [i for i in columns if is_time(table.names[i]) and fold(table.names[i]) != "t"]
    found = named or [index for index in columns if looks_like_time(columns[index])]
    found = found or [i for i in list(columns)[:1] if is_time(table.names[i])]
    if not found:
        return None
    if any(not np.array_equal(columns[index], columns[found[0]]) for index in named):
        raise InputError(f"{table.source}: several columns of time. Save each record on its own.")
    if plain_header.other_quantity(labels[found[0]]) == "a spectrum":
        refuse_other_quantity(labels[found[0]], table.source)
    times, *_ = [columns.pop(index) for index in named or found[:1]]
    return times / 1000 if re.search(r"(?<![a-z])ms(ec)?\b", labels[found[0]].lower()) else times


def refuse_other_quantity(text: str, source: str) -> None:
    if quantity := plain_header.other_quantity(text):
        raise NotRecordError(
            f"{source}: by its header this is {quantity}. Use the record's acceleration in time."
        )
