"""Volume 2 files of the California Strong Motion Instrumentation Program, and of USC."""

from sidesway.tasks.arrays import Floats
from sidesway.tasks.inputs.numbers import number
from sidesway.tasks.motions.channel import Channel, NotRecordError
from sidesway.tasks.motions.direction import is_vertical
from sidesway.tasks.motions.document import Document
from sidesway.tasks.motions.units import find_units

_CHANNEL = r"^corrected accelerogram"
_LABEL = r"\bchan ([0-9]+) : (?:\(sta[^)]*\))? ([^\s(]+(?: deg)?)"
# Orientation codes for up and down, which some files give as degrees.
_VERTICAL_CODES = ("500", "600")
_BLOCK = r"^([0-9]+) points of (?:acc|vel|dis)[a-z]* data"


def matches(document: Document) -> bool:
    is_named = document.find(r"corrected accelerogram")
    return bool(is_named and document.find(rf"{_LABEL}|{_BLOCK}|^station usc"))


def read(document: Document) -> list[Channel]:
    sections = document.sections(_CHANNEL)
    if not sections or document[:3].find(r"response.*spectra"):
        raise NotRecordError(
            f"{document.source}: this is not an accelerogram. Use the V2 file of the same record."
        )
    return [_channel(section) for section in sections]


def _channel(section: Document) -> Channel:
    index, _ = section.need(r"^[0-9]+ points of acc[a-z]* data", "the acceleration's first line")
    header = section[:index]
    # Velocity and displacement are read only to learn whether the file was cut short.
    blocks = section.sections(_BLOCK)
    values, *_ = [_values(block) for block in blocks]
    units = find_units(blocks[0].lines[0].lower().partition("spaced at")[2])
    return Channel(
        values,
        blocks[0][:1].number(r"spaced at {number}", "the time step"),
        units.pop() if units else "cm/s2",
        *orientation(header),
        peak=number(header.text(r"^peak acceleration = {number} cm")),
    )


def orientation(header: Document) -> tuple[str, bool]:
    """The channel's label, and whether it is vertical."""
    found = header.find(_LABEL)
    direction = (found[1][2] if found else header.text(r"\bcomp\s(\S+)")).upper()
    vertical = is_vertical(direction) or direction.startswith(_VERTICAL_CODES)
    return f"CHAN {found[1][1]}: {direction}" if found else direction, vertical


def _values(block: Document) -> Floats:
    width = int(block[:1].text(r"\([0-9]+[fe]([1-9][0-9]?)\.") or 10)
    return block.counted(
        block[1:].until("/&").values(width), block.number(_BLOCK, "the count of points")
    )
