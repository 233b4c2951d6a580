"""Uncorrected (Volume 1) files of CSMIP and USC, which share the layout of Caltech's."""

from sidesway.tasks.inputs.numbers import number
from sidesway.tasks.motions.channel import Channel
from sidesway.tasks.motions.document import Document
from sidesway.tasks.motions.formats.csmip import orientation
from sidesway.tasks.motions.units import IN_G, find_units

_START = r"^(?:file [0-9]+ of )?uncorrected accelerogram data"
_COUNT = r"^no\. of points = {number}"
_EVEN = r"^[0-9]+ (?:accelerogram points|points of accel)"
# Seven lines of integers and seven of reals stand between the text and the data.
_NUMERIC_LINES = 14


def matches(document: Document) -> bool:
    """A corrected file quotes the header of the uncorrected one."""
    is_named = document.find(_START) and document.find(r"^units (?:of uncor|are sec and)")
    return bool(is_named and not document.find(r"^corrected accelerogram|response.*spectra"))


def read(document: Document) -> list[Channel]:
    return [_channel(section) for section in document.sections(_START)]


def _channel(section: Document) -> Channel:
    start = section.first_numbers(section.need(_COUNT, "the count of points")[0])
    header, data = section[:start], section[start + _NUMERIC_LINES :].until("/&")
    count = header.number(_COUNT, "the count of points")
    unit = next(iter(find_units(header.text(r"^units.* and ([^\s.]+)"))), None)
    step = times = None
    if (line := data[:1]).find(_EVEN):
        rate = number(line.text(r"at {number} pts/sec"))
        step = 1 / rate if rate else line.number(r"spaced at {number}", "the time step")
        unit = next(iter(find_units(line.text(r"units (?:of|:) ([^\s.)]+)"))), unit)
        width = int(line.text(r"\([0-9]+[fe]([1-9][0-9]?)[.,]") or 9)
        values = data.counted(data[1:].values(width), count)
    else:  # Digitized film comes as pairs of time and value.
        times, values = data.counted(data.values(7), 2 * round(count)).reshape(-1, 2).T
    in_g = number(header.text(r"\bmax = {number} g\b"))
    peak = round(in_g / IN_G[unit], 9) if in_g and unit else None
    return Channel(values, step, unit, *orientation(header), times, peak, uncorrected=True)
