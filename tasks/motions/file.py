"""The records in one file, whatever its format."""

from collections.abc import Callable
from dataclasses import replace
from types import ModuleType

import numpy as np

from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.inputs.json_text import is_json, parse_json
from sidesway.tasks.inputs.names import fold
from sidesway.tasks.inputs.rows import Row, split_lines, split_rows
from sidesway.tasks.inputs.survey import LARGE_BYTES, limits_only, survey
from sidesway.tasks.inputs.table import check_cells, choose_sheet, sheet_start
from sidesway.tasks.inputs.text import decode, decode_start
from sidesway.tasks.inputs.workbook import is_workbook
from sidesway.tasks.motions.channel import Channel, NotRecordError, to_record
from sidesway.tasks.motions.document import Document
from sidesway.tasks.motions.formats import (
    afad,
    bhrc,
    cosmos,
    csmip,
    cwb,
    esm,
    geonet,
    knet,
    peer,
    plain,
    smc,
    volume1,
)
from sidesway.tasks.motions.not_motions import doubt, not_numbers
from sidesway.tasks.motions.record import Record
from sidesway.tasks.motions.size import check_json_size, check_size

# The first that matches reads the file. What none matches is read as a plain table.
FORMATS = (cosmos, cwb, esm, knet, smc, geonet, volume1, csmip, bhrc, afad, peer)


def read_file(
    data: bytes,
    name: str,
    source: str,
    dt: float | None,
    unit: str | None,
    listed_step: Callable[[str], float | None] = lambda _: None,
    among_others: bool = False,
) -> list[Record]:
    """The file's channels, called `name` or, if there are several, `name:label`.

    `listed_step` gives the step of a file that states none, and comes before `dt`. A file that
    seems to be no motion is refused if it was found `among_others`, and else read with a warning.
    """
    # Absurd numbers overflow on their way to the checks that refuse them.
    with np.errstate(all="ignore"):
        with limits_only():
            _check_limits(data, source, among_others, lambda: listed_step(source) or dt)
        channels = _channels(data, source, among_others)
        if any(channel.dt is None and channel.times is None for channel in channels):
            dt = listed_step(source) or dt
        if any(channel.uncorrected for channel in channels):
            remedy = "Filter it and correct its baseline before you rely on it."
            warn(f"{source}: uncorrected data. {remedy}")
        if len(channels) == 1:
            return [to_record(channels[0], name, source, dt, unit)]
        return [
            to_record(channel, f"{name}:{channel.label}", f"{source}:{channel.label}", dt, unit)
            for channel in channels
        ]


def _channels(data: bytes, source: str, among_others: bool) -> list[Channel]:
    if is_workbook(data, source):
        return _plain(choose_sheet(data, source), source, among_others)
    text = decode(data, source)
    if is_json(text):
        return _event(text, source)
    lines = split_lines(text, source)
    document = Document.from_lines(lines, source)
    if not document.lines:
        raise InputError(f"{source}: the file is empty. Download or save it again.")
    if module := _format(document):
        return module.read(document)
    is_listing = document[:5].find(r"peer ground motion database|record sequence number")
    if is_listing or fold(source).endswith("searchresults.csv"):
        raise NotRecordError(f"{source}: this is PEER's list of records. Name their folder.")
    return _plain(split_rows(lines, source), source, among_others)


def _format(document: Document) -> ModuleType | None:
    return next((module for module in FORMATS if module.matches(document)), None)


def _event(text: str, source: str) -> list[Channel]:
    from sidesway.tasks.motions.formats import simcenter  # Only JSON needs pydantic.

    is_event = any(f'"{key}"' in text for key in ("timeSeries", "accel_data", "data_x", "data_z"))
    return simcenter.read(parse_json(text, source) if is_event else {}, source)


def _plain(rows: list[Row], source: str, among_others: bool) -> list[Channel]:
    if not plain.is_mostly_numbers(rows):
        raise not_numbers(rows, source)
    reason = doubt(rows, source)
    if reason and among_others:
        raise NotRecordError(f"{source}: {reason}. If it is acceleration, name the file itself.")
    channels = plain.read(rows, source)
    if reason:
        warn(f"{source}: {reason}. Check that it is ground acceleration.")
    return channels


def _check_limits(
    data: bytes, source: str, among_others: bool, step: Callable[[], float | None]
) -> None:
    """Judge a large file by its start, which takes far less time and memory than parsing it."""
    if is_workbook(data, source):
        (rows, rows_left), cells_left = sheet_start(data, source), 0
    elif len(data) < LARGE_BYTES:
        return
    elif is_json(decode_start(data, 4096, source)):
        return check_json_size(data, source)
    else:
        lines, rows_left, cells_left = survey(data, source)
        document = replace(Document.from_lines(lines, source), is_start=True)
        if module := _format(document):
            return check_size(module.read(document)[0], 0, None, source)
        rows = split_rows(lines, source)
    if not rows or not plain.is_mostly_numbers(rows) or (among_others and doubt(rows, source)):
        return
    with limits_only():
        channel = plain.read(rows, source, is_start=True)[0]
        # The last row may be short, so it counts as one point.
        per_row = round(len(channel.values) / len(rows)) or 1
        left = cells_left or max((rows_left - 1) * per_row + 1, 0)
        is_timed = channel.dt or channel.times is not None
        check_size(channel, left, None if is_timed else step(), source)
    check_cells(rows, rows_left, cells_left, source)
