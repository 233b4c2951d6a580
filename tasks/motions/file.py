"""The records in one file, whatever its format."""

import numpy as np

from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.inputs.names import fold
from sidesway.tasks.inputs.rows import Row, split_lines, split_rows
from sidesway.tasks.inputs.table import NoTableError, choose_sheet
from sidesway.tasks.inputs.text import decode
from sidesway.tasks.inputs.workbook import is_workbook
from sidesway.tasks.motions.channel import Channel, NotRecordError, check_length, to_record
from sidesway.tasks.motions.document import Document
from sidesway.tasks.motions.formats import afad, bhrc, csmip, esm, geonet, knet, peer, plain, smc
from sidesway.tasks.motions.record import Record

# The first that matches reads the file. What none matches is read as a plain table.
FORMATS = (esm, knet, smc, geonet, csmip, bhrc, afad, peer)


def read_file(
    data: bytes, name: str, source: str, dt: float | None, unit: str | None
) -> list[Record]:
    """The file's channels, called `name` or, if there are several, `name:label`."""
    # Absurd numbers overflow on their way to the checks that refuse them.
    with np.errstate(all="ignore"):
        channels = _channels(data, source)
        if any(channel.uncorrected for channel in channels):
            remedy = "Filter it and correct its baseline before you rely on it."
            warn(f"{source}: uncorrected data. {remedy}")
        if len(channels) == 1:
            return [to_record(channels[0], name, source, dt, unit)]
        return [
            to_record(channel, f"{name}:{channel.label}", f"{source}:{channel.label}", dt, unit)
            for channel in channels
        ]


def _channels(data: bytes, source: str) -> list[Channel]:
    if is_workbook(data, source):
        return _plain(choose_sheet(data, source), source)
    lines = split_lines(decode(data, source), source)
    document = Document.from_lines(lines, source)
    if not document.lines:
        raise InputError(f"{source}: the file is empty. Download or save it again.")
    for module in FORMATS:
        if module.matches(document):
            return module.read(document)
    is_listing = document[:5].find(r"peer ground motion database|record sequence number")
    if is_listing or fold(source).endswith("searchresults.csv"):
        raise NotRecordError(f"{source}: this is PEER's list of records. Name their folder.")
    check_length(len(document.lines) - document.first_numbers() - 1, source)
    return _plain(split_rows(lines, source), source)


def _plain(rows: list[Row], source: str) -> list[Channel]:
    if not plain.is_mostly_numbers(rows):
        raise NoTableError(
            f"{source}: not a record in any format that Sidesway reads. Save it as two columns, "
            "time and acceleration."
        )
    return plain.read(rows, source)
