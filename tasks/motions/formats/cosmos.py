"""The COSMOS strong-motion format, version 1.20, of CESMD and the USGS."""

from sidesway.tasks.arrays import Floats
from sidesway.tasks.inputs.numbers import number
from sidesway.tasks.motions.channel import Channel, NotRecordError, only_acceleration
from sidesway.tasks.motions.direction import is_vertical
from sidesway.tasks.motions.document import Document
from sidesway.tasks.motions.units import find_units

_START = r"\(format v0?1[.,][0-9]+ with"
_HEADER = r"^([0-9]+) {}-header values"
_DATA = r"^([0-9]+) ([a-z. ]+?) pts\b"
_WIDTH = r"format = \([0-9]*[ife]([1-9][0-9]?)"
# Places in the integer and real headers. The step is in milliseconds.
_AZIMUTH, _STEP, _PEAK = 53, 61, 63
_VERTICAL_AZIMUTHS = (400, 401, 402)
_UNKNOWN = -999


def matches(document: Document) -> bool:
    return bool(document.find(_START) and document.find(_HEADER.format("integer")))


def read(document: Document) -> list[Channel]:
    return only_acceleration(_channel, document.sections(_START))


def _channel(section: Document) -> Channel:
    if not section.find(_DATA) and section.find("response spectra"):
        raise NotRecordError(f"{section.place(0)}: this is a spectrum. Use the record's V2 file.")
    index, found = section.need(_DATA, "the line that counts the points")
    header, line, data = section[:index], section[index:][:1], section[index + 1 :]
    stated = line.text(r"units = ([^(,]*)")
    if "acc" not in found[2].lower() or "count" in stated.lower():
        raise NotRecordError(
            f"{line.place(0)}: this is {found[2].strip()} in {stated}. Use the record's corrected "
            "acceleration, its V2 file."
        )
    integers, reals = _block(header, "integer"), _block(header, "real")
    values = data.counted(data.until("/&").values(_width(line)), line.number(_DATA, "the count"))
    # Some networks leave the azimuth at 0, and give the direction only in the channel's code.
    code = header.text(r"<scnl> [^.]*\.(\w+)") or data[-1:].text(r"(?:chan|\.)([a-z]{2}[zne])\b")
    direction = header.text(r"^sta cha[^:]*:(?: [0-9]+ :)? ([^\s(]+(?: deg)?)")
    label = code or direction
    peak = float(reals[_PEAK])
    return Channel(
        values,
        float(reals[_STEP]) / 1000 if reals[_STEP] != _UNKNOWN else None,
        next(iter(find_units(stated)), None),
        label.upper(),
        integers[_AZIMUTH] in _VERTICAL_AZIMUTHS or is_vertical(f"{label} {direction}"),
        peak=None if peak == _UNKNOWN else peak,
        uncorrected=not header[:1].find(r"^corrected"),
    )


def _block(header: Document, kind: str) -> Floats:
    index, found = header.need(_HEADER.format(kind), f"its {kind} values")
    line = header[index:][:1]
    lines = int(line.number(r"on {number} lines", "the count of lines"))
    values = header[index + 1 :][:lines].values(_width(line))
    if len(values) != number(found[1]) or len(values) <= _PEAK:
        raise line.error(0, f"{len(values)} {kind} values follow. Download the file again.")
    return values


def _width(line: Document) -> int | None:
    return int(line.text(_WIDTH) or 0) or None
