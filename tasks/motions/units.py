"""Units of acceleration, as people spell them."""

import re
import unicodedata

from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.names import quote
from sidesway.tasks.inputs.numbers import NUMBER, plain

_GRAVITY = 9.80665
IN_G = {
    "g": 1.0,
    "m/s2": 1 / _GRAVITY,
    "cm/s2": 0.01 / _GRAVITY,
    "mm/s2": 0.001 / _GRAVITY,
    "in/s2": 0.0254 / _GRAVITY,
    "ft/s2": 0.3048 / _GRAVITY,
    "g/10": 0.1,
    "%g": 0.01,
    "mg": 0.001,
}
CHOICES = "g, m/s2, cm/s2 (gal), mm/s2, in/s2, ft/s2, g/10, %g or mg"

_SECOND = r"s(?:ec(?:ond)?|eg|n)?"
_UNIT = re.compile(
    rf"(?<![a-z/%])(?:(?P<length>[cm]?m|in(?:ch)?|ft)"
    rf"(?: ?[/_] ?{_SECOND} ?(?:(?:\^|\*\*)? ?2|[/*] ?{_SECOND}|s)|[ .*·]?s\^?[-−]2|ps2)"
    r"|(?P<gal>gals?)|(?P<g>g ?/ ?10|% ?g|mg|g(?:'?s)?))"
    r"(?![a-z0-9]| ?[/*×x] ?[0-9])"
)
# A lone "g" is a unit only where the words before it say so.
_INTRODUCED = re.compile(r"(?:^|[(\[_/,:=]|\b(?:units?|of|in|are|is|acc[a-z.]*)) *$")
# Unless they name it as one, a "g" that a period and a word follow is someone's initial.
_NAMED = re.compile(r"\b(?:units?(?: (?:of|in|are|is))?|acc[a-z.]* in)[ :=]*$")
_AMOUNT = re.compile(r"(?<![a-z0-9])[0-9.,]*[0-9](?:e[-+]?[0-9]+)? ?[*×x]? ?$")
_WITH_UNIT = re.compile(rf"(?<![a-z0-9.]){NUMBER} ?{_UNIT.pattern}")
_PEAK = re.compile(r"\b(?:pga|peak|max|rms)[^,;\n]*")


def parse_unit(text: str) -> str:
    """The key in `IN_G` of a unit that the user gave."""
    found = _UNIT.fullmatch("".join(_lower(text).split()).strip("()[]"))
    if not found:
        raise InputError(f"{quote(text)} is not a unit of acceleration. Use {CHOICES}.")
    return _key(found)


def find_units(text: str) -> set[str]:
    """The units that a header gives for its data, leaving out amounts such as "PGA 0.3 g"."""
    units = set()
    for line in _PEAK.sub("", _lower(text)).split("\n"):
        line = " ".join(line.split())
        for found in _UNIT.finditer(line):
            before = line[max(found.start() - 30, 0) : found.start()]
            is_word = found["g"] and not _is_unit_g(before, line[found.end() :])
            if not is_word and not _AMOUNT.search(before):
                units.add(_key(found))
    return units


def first_amount(line: str) -> str | None:
    """The first value with a unit, such as "-0.12 g", in a line of only such values and times."""
    line = _lower(plain(line))
    if not (found := _WITH_UNIT.search(line)):
        return None
    words = set(re.findall("[a-z]+", _WITH_UNIT.sub(" ", line)))
    return found[0] if words <= {"e", "s", "sec"} else None


def _is_unit_g(before: str, after: str) -> bool:
    is_initial = re.match(r"\. ?[a-z]", after) and not _NAMED.search(before)
    return bool(_INTRODUCED.search(before)) and not is_initial and not re.match(" ?=", after)


def _lower(text: str) -> str:
    return unicodedata.normalize("NFKC", text).lower()


def _key(found: re.Match[str]) -> str:
    if found["length"]:
        return f"{found['length'][:2]}/s2"
    return "cm/s2" if found["gal"] else found["g"].replace(" ", "").rstrip("'s")
