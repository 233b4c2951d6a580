"""The text format of Taiwan's Central Weather Bureau: a header, then time and three columns."""

import re

from sidesway.tasks.inputs.numbers import number
from sidesway.tasks.motions.channel import Channel
from sidesway.tasks.motions.document import Document
from sidesway.tasks.motions.units import find_units

_RATE = r"^# samplerate \(hz\) : {number}"
_COLUMNS = r"^# datasequence : time(.*)"


def matches(document: Document) -> bool:
    return bool(document.find(_RATE) and document.find(_COLUMNS))


def read(document: Document) -> list[Channel]:
    index, found = document.need(_COLUMNS, "DataSequence")
    start = document.first_numbers(index)
    header, data = document[:start], document[start:]
    labels = re.findall(r"[A-Z]+", found[1].upper())
    if not labels:
        raise document.error(index, "no channel is named. Write: Time U(+); N(+); E(+)")
    rate, values, width = header.number(_RATE, "SampleRate"), data.values(10), len(labels) + 1
    if len(values) % width:
        raise data.error(-1, "a value is missing, or the record is truncated. Download it again.")
    times, *columns = values.reshape(-1, width).T
    if length := number(header.text(r"^# recordlength \(sec\) : {number}")):
        # The length is rounded, so only a shortfall of over a second shows a loss.
        data.counted(times, len(times) if len(times) >= (length - 1) * rate else length * rate)
    units = find_units(header.text(r"^# amplitudeunit : (\S+)").rstrip("."))
    return [
        Channel(
            column,
            1 / rate,
            next(iter(units), None),
            label,
            label in ("U", "UD", "Z"),
            times,
            _peak(header, label),
            uncorrected=True,
        )
        for label, column in zip(labels, columns, strict=True)
    ]


def _peak(header: Document, label: str) -> float | None:
    found = header.find(rf"^# amplitudemax\. {label} : {{number}} ~ {{number}}")
    return max(abs(number(text) or 0) for text in found[1].groups()) if found else None
