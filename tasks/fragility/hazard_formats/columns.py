"""Two columns: an intensity, and its rate, probability or return period."""

import re

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.fragility.hazard_formats.curve import Curve, agreed, annual_rates, find_number
from sidesway.tasks.fragility.hazard_formats.labels import YEARS, measure_in, stated_span
from sidesway.tasks.inputs.names import fold, quote
from sidesway.tasks.inputs.table import Table

_INTENSITY = re.compile(r"(iml?)(?![a-z])|intensity|accel|spectral|ground", re.IGNORECASE)
_PROBABILITY = re.compile(r"prob|(?<![a-z])(a?poe|aep|pe|p)(?![a-z])|%", re.IGNORECASE)
_RATE = re.compile(r"rate|freq|return|lambda|λ|(?<![a-z])(mafe?|afe)(?![a-z])", re.IGNORECASE)
_ANNUAL = re.compile(r"annual|yearly|per.?y|apoe|aep", re.IGNORECASE)
_OTHER_UNITS = re.compile(
    r"/s|(?<![a-z])(gal|mg)(?![a-z])|%(?!.{0,3}damp)(?![)\]]\s*[(\[]g)|[(\[]([cm]?m|in)[)\]]", re.I
)
# No site shakes harder than this, in g, so a larger figure is in other units.
_HIGHEST_SA = 100


def read(table: Table, years: float | None) -> Curve:
    columns = [0, 1] if len(table.names) == 2 else table.numeric
    if len(columns) != 2:
        raise InputError(
            f"{table.source}: has {len(columns)} column{'s' * (len(columns) > 1)} of numbers. A "
            "hazard curve is from OpenQuake or the USGS, or two columns: Sa in g and its annual "
            "rate."
        )
    labels = [f"{table.names[index]} {table.units[index]}".strip() for index in columns]
    named = list(map(_names_intensity, labels))
    if named == [False, True]:
        columns, labels = columns[::-1], labels[::-1]
    sa, values = map(table.column, columns)
    if not any(named) and sa[0] > sa[-1] and 0 <= sa.min() < values.min():
        raise InputError(
            f"{table.source}: the first column falls and the second rises, so they may be swapped. "
            'Add a header line, such as "Sa, rate", that says which is which.'
        )
    if _OTHER_UNITS.search(labels[0]) or sa.max() > _HIGHEST_SA:
        raise InputError(
            f"{table.source}: the intensities ({labels[0] or 'column 1'}, up to {sa.max():g}) are "
            "not in g. Convert them to g."
        )
    # A column of words may say what each row is of.
    beside = {cell for row in table.rows for cell in row.cells if cell[:1].isalpha()}
    if len(measures := {measure_in(cell) for cell in sorted(beside)[:100]} - {(None, None)}) > 1:
        raise InputError(f"{table.source}: holds {len(measures)} measures. Keep one curve's rows.")
    rate, years = _annual(table, values, labels[1], years)
    return Curve(sa, rate, measure_in(*labels, " ".join(sorted(beside)), table.preamble), years)


def _names_intensity(label: str) -> bool:
    is_rate = _RATE.search(label) or re.search("prob|poe|exceed", label, re.IGNORECASE)
    return bool(_INTENSITY.match(label) or (measure_in(label).name and not is_rate))


def _annual(
    table: Table, values: Floats, label: str, years: float | None
) -> tuple[Floats, float | None]:
    """The second column as annual rates, by what its heading says, or else the title."""
    source, title = table.source, table.preamble
    if "return" in fold(label) and years is None:
        if np.any(values <= 0):
            raise InputError(f"{source}: a return period must be above 0. Mend the value.")
        return 1 / values, None
    if re.search(r"rate|freq", label, re.IGNORECASE) and not _PROBABILITY.search(label):
        if years is not None:
            raise InputError(f"{source}: holds rates, so remove investigation_time.")
        return values / (find_number(YEARS, label) or 1), None
    is_annual, is_probability = bool(_ANNUAL.search(label)), _PROBABILITY.search(label)
    stated = find_number(YEARS, label)
    if stated is None and not is_annual and (is_probability or not _RATE.search(label)):
        stated = stated_span(title)
        if stated and not is_probability and re.search(r"annual\W*(rate|freq)", title, re.I):
            raise InputError(
                f"{source}: its title speaks both of annual rates and of {stated:g} years. Head "
                f'the second column "annual rate" or "PoE in {stated:g} years".'
            )
    years = agreed(source, "investigation_time", years, stated)
    if years is None and not is_probability:
        if found := re.search(r"probab\w*|(?<![a-z])poe|[0-9]+[-_ ]*(yr|year)\w*", title, re.I):
            warn(
                f"{source}: its title speaks of {quote(found[0])}, but the second column is read "
                "as annual rates. If it holds probabilities, give investigation_time."
            )
        return values, None
    years = 1 if years is None and is_annual else years
    return annual_rates(values / 100 if "%" in label else values, years, source), years
