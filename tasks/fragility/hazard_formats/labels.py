"""The measure, period and time span that a heading, a title or a file's name states."""

import re
import unicodedata

from sidesway.tasks.fragility.hazard_formats.curve import Measure, find_number

YEARS = r"(?<![\d.,]){number}[-_ ]*(?:y|yrs?|years?)(?![a-z])"
_SPAN = (
    r"(?:(?:investigation|exposure)[-_ ]*(?:time|period)(?:[-_ ]*span)?|time[-_ ]*span)"
    r"\s*(?:[(\[][a-z]*[)\]])?[\s=:,;'\"]*(?:of\s*|is\s*)?{number}"
)
_PERIODS = (
    r"(?<![a-z])p?sa\s*[(\[]\s*(?:t_?1?\s*=\s*)?{number}\s*(?:s|sec)?\s*[,;)\]]",
    r"(?<![a-z])(?:t_?1?|(?<!return )(?<!exposure )(?<!investigation )period)\s*(?:\(s\))?\s*[=:]"
    r"\s*{number}\s*s(?:ec|econds?)?(?![a-z])",
    r"(?<![a-z])p?sa[-_ ]*(?:at\s*)?{number}[-_ ]*s(?:ec)?(?![a-z])",
    r"{number}[-_ ]*(?:s|sec|second)[-_ ]+spectral",
)
# The first that is named counts, so that "average Sa" is not Sa.
_MEASURES = {
    "SaAvg": r"p?sa[-_ ,(]*(?:avg|ave|average[d]?)|(?:avg|ave|averaged?)[-_ .]*(?:p?sa|spectral)",
    "Sd": r"sdi?(?=\s*[(\[])|spectral[-_ ]*disp[a-z]*",
    "Sv": r"p?sv(?=\s*[(\[])|spectral[-_ ]*vel[a-z]*",
    "Sa": r"p?sa|spectral[-_ ]*acc[a-z]*",
    "PGA": r"pga|peak[-_ ]*ground[-_ ]*acc[a-z]*",
    "PGV": r"pgv|peak[-_ ]*ground[-_ ]*vel[a-z]*",
    "PGD": r"pgd|peak[-_ ]*ground[-_ ]*disp[a-z]*",
    "CAV": "cav",
    "FIV3": "fiv3",
    "MMI": "mmi",
    "Arias intensity": "arias",
}


def measure_in(*texts: str) -> Measure:
    """The measure in the first text that names one, and the period in the first that has one."""
    texts = tuple(unicodedata.normalize("NFKC", text[-10_000:]).lower() for text in texts)
    name = next(filter(None, map(_name, texts)), None)
    if name not in (None, "Sa"):
        return Measure(name, 0.0 if name == "PGA" else None)
    # A column headed "Sa" may hold the average that the title speaks of.
    if any(_name(text) == "SaAvg" for text in texts):
        return Measure("SaAvg")
    period = next((found for found in map(_period, texts) if found is not None), None)
    return Measure("PGA" if period == 0 else name, period)


def coded_measure(code: str) -> Measure:
    """From a program's own code, such as SA(1.0) or SA1P0. One that is unknown is not Sa."""
    found = measure_in(code)
    return found if found.name or not code.strip() else Measure(code.strip()[:40])


def stated_span(title: str) -> float | None:
    """The years in "investigation time: 50" or "probability of exceedance in 50 years"."""
    # "2% probability in 50 years" is about one point of the curve, not about its column.
    words = r"(?:probabilit|(?<![a-z])poe)[^\n%]{0,60}?"
    lines = [line for line in title.split("\n") if not re.search(r"\d\s*%(?!.{0,3}damp)", line)]
    return find_number(_SPAN, title) or find_number(words + YEARS, "\n".join(lines))


def _name(text: str) -> str | None:
    named = (
        n
        for n, pattern in _MEASURES.items()
        if re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", text)
    )
    return next(named, None)


def _period(text: str) -> float | None:
    if coded := re.search(r"(?<![a-z])sa([0-9]{1,2})p([0-9]{1,3})", text):
        return float(f"{coded[1]}.{coded[2]}")
    found = (find_number(pattern, text) for pattern in _PERIODS)
    return next((period for period in found if period is not None), None)
