"""PEER's AT2 files, from the NGA databases and the older one."""

from sidesway.tasks.errors import warn
from sidesway.tasks.inputs.numbers import number
from sidesway.tasks.inputs.rows import split_numbers
from sidesway.tasks.motions.channel import Channel, NotRecordError, check_length
from sidesway.tasks.motions.direction import is_vertical
from sidesway.tasks.motions.document import Document
from sidesway.tasks.motions.formats.plain_header import warn_of_scale
from sidesway.tasks.motions.units import find_units

_SIZE = r"\bnpts [=:]? [0-9]+[\s,;]*dt\b|[0-9][\s,;]*npts[\s,;]*dt\b"
_COUNT = r"(?:npts [=:]? |^(?=.*npts[\s,;]*dt))([0-9]+)"
_STEP = r"(?:\bdt [=:]? |^[0-9]++[,;]? (?=.*npts[\s,;]*dt)){number}"
_OTHERS = {"velocity": (".vt2", "cm/s"), "displacement": (".dt2", "cm")}


def matches(document: Document) -> bool:
    """A PEER header above a column of times is read as a table."""
    found = document.find(_SIZE)
    if not found:
        return False
    step = number(document[found[0] :].text(_STEP)) or 0
    start = document.first_numbers(found[0] + 1)
    rows = [split_numbers(line) for line in document.lines[start : start + 6]]
    has_a_line_a_point = len(document.lines) - start >= int(document[found[0] :].text(_COUNT) or 0)
    times = [
        number(row[0]) or 0
        for row in rows
        if len(row) == 2 or (len(row) > 2 and has_a_line_a_point)
    ]
    return len(times) < 3 or any(
        abs(time - times[0] - index * step) > 0.1 * step for index, time in enumerate(times)
    )


def read(document: Document) -> list[Channel]:
    index, _ = document.need(_SIZE, "NPTS and DT")
    start = document.first_numbers(index + 1)
    header, size = document[:start], document[index : index + 1]
    unit = _unit(header)
    count = size.number(_COUNT, "NPTS")
    check_length(round(count), document.source)  # Before the time that reading them would take.
    warn_of_scale(header)
    values = document.counted(document[start:].values(), count)
    peak = number(header.text(r"\bunits of g\b.*\bpga = {number}"))
    return [Channel(values, size.number(_STEP, "DT"), unit, vertical=_vertical(header), peak=peak)]


def _unit(header: Document) -> str | None:
    declared = header.find(r"^\W*(acceleration|velocity|displacement) time")
    own = header[declared[0] :][:1] if declared else header
    units = find_units(own.prose) or find_units(header.prose)
    if declared or not units:
        _refuse_other_quantity(own)
    if len(units) == 1:
        return units.pop()
    if not units and header.source.lower().endswith(".at2") and not header.find(r"\bunits?\b"):
        warn(f"{header.source}: the header gives no unit. AT2 files are in g; check this one.")
        return "g"
    return None


def _refuse_other_quantity(header: Document) -> None:
    if header.find("accel"):
        return
    for quantity, (suffix, unit) in _OTHERS.items():
        found = header.find(rf"\b{quantity}\b(?:.*units of ([a-z/]+))?")
        if found or header.source.lower().endswith(suffix):
            place = header.place(found[0]) if found else header.source
            raise NotRecordError(
                f"{place}: this is {quantity} ({((found and found[1][1]) or unit).lower()}). "
                "Use the .AT2 file of the same record."
            )


def _vertical(header: Document) -> bool | None:
    """The component ends the line that has the event's date and the station."""
    component = header.text(r"[0-9]/[0-9]+.*, ([^,(]+)(?:\(.*)?$") or header.text(
        r"^(?!.*npts).*,.*, ([^,(\s]+) (?:\(.*)?$"
    )
    return is_vertical(component.rpartition(" ")[2])
