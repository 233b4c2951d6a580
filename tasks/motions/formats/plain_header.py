"""What the free-form header of a text or spreadsheet record states."""

import re

from sidesway.tasks.errors import warn
from sidesway.tasks.inputs.names import quote
from sidesway.tasks.inputs.numbers import number
from sidesway.tasks.motions.direction import is_vertical
from sidesway.tasks.motions.document import Document

_IS = r" (?:[(\[](?:s|secs?|seconds?|ms|hz)[)\]])? (?:[=:,;]|of|is)? {number}"
_STEP = (
    r"(?:\bdt|Δt|\bdelta[_\s]?t|\btime[_\s-]?(?:step|interval|increment)|^\W*step|spacing"
    rf"|sampl(?:e|ing)[_\s](?:interval|period|time))(?:_s)?(?: \(dt\))?{_IS}(?! /)(?: (ms|hz))?"
)
_RATE = rf"(?:sampl(?:e|ing)[_\s]?(?:rate|freq[a-z]*)(?:_hz)?|\bfs){_IS}(?: (khz|s\b|sec))?"
_COUNT = (
    r"(?:\bnpts|(?:number|no\.) of (?:data )?(?:points|samples)) [=:,;]? ([0-9]+)(?![.,]?[0-9])"
)
_SCALE = (
    r"(?:\b(?:scal(?:e|ing)|conversion)[_\s-]?factor|^\W*(?:factor|scale)|\bsf|\bmultiplier"
    r"|\bmultiply[a-z\s]* by) [=:,;]? {number}"
)
_SCALED_UNIT = (
    r"\b(?:g|gal|s2|s\^2) [x×*] {number}"
    r"|(?:units? (?:of|[=:])|[(\[]) [x×*]? {number} (?:g|gal|[cm]?m/)"
)


def warn_of_scale(header: Document) -> None:
    """There is no telling whether a factor in a header has been applied already."""
    for found in filter(None, map(header.find, (_SCALE, _SCALED_UNIT))):
        is_peak = re.search(r"pga|peak|max", header.words[found[0]], re.IGNORECASE)
        if not is_peak and number(found[1][1] or found[1][2]) != 1:
            warn(
                f"{header.source}: the header says {quote(found[1][0])}, but the values are read "
                "as they stand. If that factor has yet to be applied, multiply them by it."
            )


def stated_step(header: Document) -> float | None:
    if found := header.find(_STEP):
        value, words = number(found[1][1]), found[1][0].lower()
        if value and "hz" not in words:
            return value / 1000 if re.search(r"(?<![a-z])ms\b", words) else value
    if (found := header.find(_RATE)) and not found[1][2]:
        rate = number(found[1][1])
        return 1 / rate if rate and rate > 1 else None
    return None


def stated_count(header: Document) -> float | None:
    return number(header.text(_COUNT))


def stated_vertical(header: Document) -> bool | None:
    label = header.text(r"\b(?:component|direction|orientation|channel) [=:,;] (\S+)")
    if label:
        return is_vertical(label)
    return True if header.find(r"\bvertical (?:comp|acc)") and not header.find("horiz") else None


def description(header: Document) -> str:
    """The lines that may say what the data is, and not those about the site or the peaks."""
    aside = re.compile(r"shear|wave|vs30|pg[vd]|peak|max|pulse|[=:] ?[-.0-9]", re.IGNORECASE)
    return "\n".join(line for line in header.words.values() if not aside.search(line))


def other_quantity(text: str) -> str | None:
    """What the text names in place of acceleration in time, if anything."""
    text = text.lower()
    if re.search(r"\b(?:psa|sa|period)\b *[(\[]|^period$", text):
        return "a spectrum"
    if re.search(r"(?<![a-z])acc", text):
        return None
    if re.search(r"(?<![a-z])vel(?:oc|\b|_)|[(\[] *(?:[cm]?m|in|ft)/s(?:ec)? *[)\]]", text):
        return "velocity"
    return "displacement" if re.search(r"(?<![a-z])dis(?:p|\b)|[(\[][cm]?m[)\]]", text) else None
