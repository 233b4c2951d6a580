"""The hazard curve in a file, whatever its format."""

import re
from os import PathLike
from pathlib import Path

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.fragility.hazard import Hazard
from sidesway.tasks.fragility.hazard_formats import columns, nrml, sites, usgs
from sidesway.tasks.fragility.hazard_formats.curve import Curve, Measure, agreed
from sidesway.tasks.fragility.hazard_formats.labels import measure_in
from sidesway.tasks.inputs.json_text import is_json, parse_json
from sidesway.tasks.inputs.names import listing, quote
from sidesway.tasks.inputs.table import make_table, read_rows
from sidesway.tasks.inputs.text import decode, decode_start, read_bytes
from sidesway.tasks.inputs.workbook import is_workbook

# Curves that were fitted or resampled can rise a little where they are nearly flat.
_SMALL_RISE = 1.1


def read_hazard(
    path: str | PathLike[str],
    *,
    period: float | None = None,
    investigation_time: float | None = None,
    site: int | None = None,
) -> Hazard:
    """Read OpenQuake's CSV or NRML, the USGS's JSON or CSV, or two columns: Sa in g and its rate.

    The second column may instead be headed "return period", or hold probabilities in
    `investigation_time` years. `period` is that of Sa in seconds, where the file does not say or
    holds several. `site` picks one of a file's sites, counted from 1.
    """
    source = str(path)
    curve = _choose(_curves(read_bytes(path), source, investigation_time, site), period, source)
    named = _named(Path(path))
    measure = curve.measure.name or named.name or "Sa"
    if measure not in ("Sa", "SaAvg", "PGA"):
        by = "" if curve.measure.name else "by its name "
        raise InputError(
            f"{source}: {by}this is a curve of {quote(measure)}. Give one of spectral "
            "acceleration at the building's period."
        )
    period = agreed(source, "period", period, curve.measure.period)
    period = named.period if period is None and named.name == measure else period
    # An intensity that is certain to be exceeded has no finite rate, and zero has no logarithm.
    kept = np.flatnonzero((curve.rate != np.inf) & (curve.sa != 0))
    kept = kept[::-1] if len(kept) and curve.sa[0] > curve.sa[-1] else kept
    sa, rate = curve.sa[kept], curve.rate[kept]
    try:
        return Hazard(sa, _leveled(sa, rate, source), period, measure, curve.years)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _curves(data: bytes, source: str, years: float | None, site: int | None) -> list[Curve]:
    start = "" if is_workbook(data, source) else decode_start(data, 4096, source)
    if nrml.matches(start):
        return nrml.read(decode(data, source), source, years, site)
    if is_json(start):
        if years is not None:
            raise InputError(f"{source}: holds rates, so remove investigation_time.")
        curves = usgs.read(parse_json(decode(data, source), source), source)
    else:
        rows = read_rows(data, source)
        if curve := sites.nshmp(rows, source, years, site):
            return [curve]
        table = make_table(rows, source)
        if curve := sites.openquake(table, years, site):
            return [curve]
        curves = [columns.read(table, years)]
    if site is not None:
        raise InputError(f"{source}: this is one site's curve, so it has no sites. Remove site.")
    return curves


def _choose(curves: list[Curve], period: float | None, source: str) -> Curve:
    """Of several curves, the one of Sa at the period."""
    if len(curves) == 1:
        return curves[0]
    found = [
        curve
        for curve in curves
        if curve.measure.name == ("PGA" if period == 0 else "Sa")
        and period in (None, curve.measure.period)
    ]
    if len(found) == 1:
        return found[0]
    held = [f"Sa({at:g} s)" if at else str(name) for name, at in (c.measure for c in curves)]
    remedy = "Choose one of these with period."
    if len({curve.measure for curve in found}) == 1:
        remedy = "Keep only the one that you mean, such as the mean."
    raise InputError(f"{source}: holds curves of {', '.join(held[:40])}. {remedy}")


def _named(path: Path) -> Measure:
    """nshmp-haz states the measure only in the name of the folder, as in SA1P0/curves.csv."""
    is_code = re.fullmatch(r"SA[0-9]+P[0-9]+|PG[AVD]", path.parent.name)
    found = measure_in(path.stem, path.parent.name if is_code else "")
    return found if found.name else Measure()


def _leveled(sa: Floats, rate: Floats, source: str) -> Floats:
    """The rates, raised to meet a small rise. A larger one is left to be refused."""
    level = np.maximum.accumulate(rate[::-1])[::-1]
    if np.array_equal(level, rate) or not np.all(level <= _SMALL_RISE * rate):
        return rate
    places = [f"{value:g} g" for value in sa[1:][np.diff(rate) > 0]]
    most = np.max(level[rate > 0] / rate[rate > 0], initial=1) - 1
    warn(
        f"{source}: the hazard curve rises at {listing(places)}, but a rate of exceedance can only "
        f"fall. The rates before were raised, by up to {most:.1%}."
    )
    return level
