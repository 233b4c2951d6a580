"""Hazard curves in files: OpenQuake's CSV, or two columns of Sa and annual rate."""

import re
import unicodedata
from os import PathLike

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.fragility.hazard import Hazard
from sidesway.tasks.inputs.names import fold, quote
from sidesway.tasks.inputs.numbers import NUMBER, number
from sidesway.tasks.inputs.table import Table, read_table

_LEVEL = re.compile(rf"poe[-_ ]\s*({NUMBER})", re.IGNORECASE)
_TIME = re.compile(rf"investigation[_ ]?time\s*=\s*['\"]?({NUMBER})", re.IGNORECASE)
_YEARS = re.compile(rf"(?<![\d.,])({NUMBER})[-_ ]?(?:y|yrs?|years?)(?![a-z])", re.IGNORECASE)
_PERIOD = re.compile(rf"(?<![a-z_])sa\s*\(\s*(?:t1?\s*=\s*)?({NUMBER})\s*(?:s|sec)?\s*[,;)]", re.I)
_MEASURE = re.compile(r"imt\s*=\s*['\"]?\s*([a-z_]+)", re.IGNORECASE)
_INTENSITY = re.compile(r"(p?sa|iml?|pga)(?![a-z])|intensity|accel|spectral|ground", re.IGNORECASE)
_PROBABILITY = re.compile(r"prob|(?<![a-z])(a?poe|aep|pe|p)(?![a-z])|%", re.IGNORECASE)
_OTHER_UNITS = re.compile(r"/s|(?<![a-z])(gal|mg)(?![a-z])|%", re.IGNORECASE)
# No site shakes harder than this, in g, so a larger figure is in other units.
_HIGHEST_SA = 100


def read_hazard(
    path: str | PathLike[str],
    *,
    period: float | None = None,
    investigation_time: float | None = None,
    site: int | None = None,
) -> Hazard:
    """Read OpenQuake's CSV, or two columns: Sa in g and its annual rate of exceedance.

    The second column may instead be headed "return period", or hold probabilities in
    `investigation_time` years. `period` is that of Sa in seconds, where the file does not say.
    `site` picks a row, counted from 1, of an OpenQuake file that has several.
    """
    table = read_table(path)
    levels = {
        i: found[1] for i, name in enumerate(table.names) if (found := _LEVEL.fullmatch(name))
    }
    if levels:
        sa, rate = _openquake(table, levels, investigation_time, site)
    elif site is not None:
        raise InputError(f"{path}: this is not an OpenQuake file, so it has no sites. Remove site.")
    else:
        sa, rate = _two_columns(table, investigation_time)
    period = _agreed(table, "period", period, _stated_period(table))
    # An intensity that is certain to be exceeded has no finite rate, and zero has no logarithm.
    kept = np.flatnonzero((rate != np.inf) & (sa != 0))
    kept = kept[::-1] if sa[0] > sa[-1] else kept
    try:
        return Hazard(sa[kept], rate[kept], period)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _openquake(
    table: Table, levels: dict[int, str], years: float | None, site: int | None
) -> tuple[Floats, Floats]:
    sites = len(table.rows)
    if (site is None and sites > 1) or (site is not None and not 1 <= site <= sites):
        raise InputError(
            f"{table.source}: holds {sites} site{'s' * (sites > 1)}. Choose one with site, "
            f"from 1 to {sites}."
        )
    row = table.rows[(site or 1) - 1]
    one = Table(table.source, table.preamble, table.names, table.units, table.numeric, [row])
    probability = np.concatenate([one.column(index) for index in levels])
    years = _agreed(table, "investigation_time", years, _find(_TIME, table.preamble))
    return np.array([number(text) for text in levels.values()]), _rates(table, probability, years)


def _two_columns(table: Table, years: float | None) -> tuple[Floats, Floats]:
    columns = [0, 1] if len(table.names) == 2 else table.numeric
    if len(columns) != 2:
        raise InputError(
            f"{table.source}: has {len(columns)} column{'s' * (len(columns) > 1)} of numbers. A "
            "hazard curve is OpenQuake's CSV, or two columns: Sa in g and its annual rate."
        )
    labels = [f"{table.names[index]} {table.units[index]}".strip() for index in columns]
    named = [bool(_INTENSITY.match(label)) for label in labels]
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
    return sa, _annual(table, values, labels[1], years)


def _annual(table: Table, values: Floats, label: str, years: float | None) -> Floats:
    """The second column as annual rates, by what its heading says."""
    if "return" in fold(label) and years is None:
        if np.any(values <= 0):
            raise InputError(f"{table.source}: a return period must be above 0. Mend the value.")
        return 1 / values
    if re.search(r"rate|freq", label, re.IGNORECASE) and not _PROBABILITY.search(label):
        if years is not None:
            raise InputError(f"{table.source}: holds rates, so remove investigation_time.")
        return values / (_find(_YEARS, label) or 1)
    stated = _find(_YEARS, label) or _find(_TIME, table.preamble)
    years = _agreed(table, "investigation_time", years, stated)
    if years is None and not _PROBABILITY.search(label):
        if re.search(r"probab|(?<![a-z])poe", table.preamble, re.I):
            message = (
                f"{table.source}: its title speaks of probability, but the second column is read "
                "as annual rates. If it holds probabilities, give investigation_time."
            )
            warn(message)
        return values
    if years is None and re.search(r"annual|yearly|per.?y|apoe|aep", label, re.IGNORECASE):
        years = 1
    return _rates(table, values / 100 if "%" in label else values, years)


def _rates(table: Table, probability: Floats, years: float | None) -> Floats:
    if years is None or years <= 0:
        raise InputError(
            f"{table.source}: holds probabilities, but does not say in how many years. Give "
            "investigation_time."
        )
    if len(wrong := probability[(probability < 0) | (probability > 1)]):
        raise InputError(
            f"{table.source}: {wrong[0]:g} is not a probability. Give values from 0 to 1, or "
            "annual rates with no investigation_time."
        )
    with np.errstate(divide="ignore"):
        return -np.log1p(-probability) / years


def _stated_period(table: Table) -> float | None:
    found = _MEASURE.search(table.preamble)
    measure = found[1].upper() if found else "SA"
    if measure not in ("SA", "PGA"):
        raise InputError(
            f"{table.source}: this is a curve of {quote(measure)}. Give one of spectral "
            "acceleration at the building's period."
        )
    if measure == "PGA" or any(fold(name).startswith("pga") for name in table.names):
        return 0.0
    return _find(_PERIOD, table.preamble)


def _find(pattern: re.Pattern[str], text: str) -> float | None:
    found = pattern.search(unicodedata.normalize("NFKC", text))
    return number(found[1]) if found else None


def _agreed(table: Table, key: str, given: float | None, stated: float | None) -> float | None:
    if None not in (given, stated) and given != stated:
        raise InputError(
            f"{table.source}: its {key} is {stated:g}, but {given:g} was given. Remove {key}."
        )
    return stated if given is None else given
