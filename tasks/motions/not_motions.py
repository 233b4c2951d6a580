"""Telling a motion from the lists, spectra and other bare numbers that are kept beside it."""

import re
from pathlib import PurePath

from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.names import quote
from sidesway.tasks.inputs.numbers import is_numeric
from sidesway.tasks.inputs.rows import Row
from sidesway.tasks.inputs.table import NoTableError
from sidesway.tasks.motions.document import Document
from sidesway.tasks.motions.formats import plain_header
from sidesway.tasks.motions.formats.plain_columns import is_time
from sidesway.tasks.motions.units import first_amount

_STEPS = re.compile(r"\b(?:dts?|(?:time ?)?steps?|delta ?t|increments?|intervals?)\b")
_SCALES = re.compile(r"\b(?:sfs?|scales?|scaling|(?:scale ?)?factors?)\b")
_LISTS = re.compile(
    r"\b(?:pg[avd]s?|npts|(?:num ?)?points|durs?|durations?|periods?|p?s[avd]|spectr[a-z]*)\b"
)
_INTEGRALS = re.compile(r"\b(?:g?vel|velocity|g?disp?l?|displacement|[vd]t2)\b")
_ACCELERATION = re.compile(r"\b(?:g?acc[a-z]*|at2)\b")
# A list has a row for each record, and a motion has hundreds of points.
_SHORT = 100
_LOOKED_AT = 2000


def words(name: str) -> str:
    """The "gm time steps" of "GMTimeSteps", and the "gmr dts" of "GMR_dts"."""
    parts = re.findall(r"[AVD]T2|[avd]t2|d[Tt](?![a-z])|[A-Z]+s?(?![a-z])|[A-Z]?[a-z]+", name)
    return " ".join(parts).lower()


def names_steps(name: str) -> bool:
    said = words(name)
    return bool(_STEPS.search(said)) and not re.search(r"\b(?:n|no|num|number)\b", said)


def names_scales(name: str) -> bool:
    return bool(_SCALES.search(words(name)))


def is_other_list(name: str) -> bool:
    """Whether the name is that of a list of peaks, lengths, spectra or scale factors."""
    return names_scales(name) or bool(_LISTS.search(words(name)))


def doubt(rows: list[Row], name: str) -> str | None:
    """Why rows of numbers seem to be no ground acceleration, if they do."""
    start = next((i for i, row in enumerate(rows) if _is_numbers(row)), 0)
    header = Document.from_lines([row.text for row in rows[:start]], name)
    said, title = words(PurePath(name).name), words(header.prose)
    if _INTEGRALS.search(said) and not _ACCELERATION.search(f"{said} {title}"):
        return "by its name this is velocity or displacement"
    is_timed = any(is_time(cell) and cell != "T" for row in rows[:start] for cell in row.cells)
    if is_timed or plain_header.stated_step(header):
        return None
    is_named = names_steps(said) or is_other_list(said)
    if not any("-" in row.text and _has_negative(row) for row in rows[start:]):
        # A pulse need not change sign either, but it starts from rest.
        from_rest = not re.search(r"[1-9]", next(filter(None, reversed(rows[start].cells))))
        if is_named or not from_rest:
            return "no value is negative, as in a list of steps or a spectrum"
    elif is_named and sum(len(row.cells) for row in rows[: _SHORT + 1]) <= _SHORT:
        return "by its name and length this is a list"
    return None


def not_numbers(rows: list[Row], source: str) -> InputError:
    """Why rows that are mostly text are refused. A folder passes over a `NoTableError` alone."""
    seen = rows[:_LOOKED_AT]
    found = [(row.line, amount) for row in seen if (amount := first_amount(row.text[:200]))]
    # A list of peaks has units too, but also names, few rows or no change of sign.
    is_long = len(found) > max(_SHORT, 0.6 * len(seen))
    if is_long and any(amount.startswith("-") for _, amount in found):
        line, amount = found[0]
        return InputError(
            f"{source}, line {line}: the values have a unit beside them, as in {quote(amount)}. "
            "Leave the numbers bare, and give the unit in the header or with --units."
        )
    if len(rows) < _SHORT and not any(map(_is_numbers, rows)):
        cause = "not a record, since it has no rows of numbers"
    else:
        cause = "not a record in any format that Sidesway reads"
    return NoTableError(f"{source}: {cause}. Save it as two columns, time and acceleration.")


def _is_numbers(row: Row) -> bool:
    cells = [cell for cell in row.cells[:100] if cell]
    return 2 * sum(map(is_numeric, cells)) > len(cells)


def _has_negative(row: Row) -> bool:
    return any(cell.startswith("-") and is_numeric(cell) for cell in row.cells)
