"""A row for each site and a column for each level: the CSV of OpenQuake and of nshmp-haz."""

import re
from dataclasses import replace

import numpy as np

from sidesway.tasks.fragility.hazard_formats.curve import Curve, agreed, annual_rates, site_index
from sidesway.tasks.fragility.hazard_formats.labels import coded_measure, measure_in, stated_span
from sidesway.tasks.inputs.header import filled_width
from sidesway.tasks.inputs.names import fold
from sidesway.tasks.inputs.numbers import number
from sidesway.tasks.inputs.rows import Row
from sidesway.tasks.inputs.table import Table

_POE = re.compile(r"poe[-_ ]\s*", re.IGNORECASE)
_CODE = re.compile(r"imt\s*=\s*['\"]*\s*([^'\"\n]+)", re.IGNORECASE)


def openquake(table: Table, years: float | None, site: int | None) -> Curve | None:
    levels = {
        index: level
        for index, name in enumerate(table.names)
        if _POE.match(name) and (level := number(_POE.sub("", name))) is not None
    }
    return _curve(table, levels, years, site, is_probability=True) if levels else None


def nshmp(rows: list[Row], source: str, years: float | None, site: int | None) -> Curve | None:
    """Its header is "name, lon, lat" and the levels. Its values are annual rates, by default."""
    for start, row in enumerate(rows[:100]):
        names = row.cells[: filled_width(row)]
        keys = [fold(name).lstrip("#")[:3] for name in names[:3]]
        if "lon" in keys and "lat" in keys:
            first = max(keys.index("lon"), keys.index("lat")) + 1
            levels = {i: x for i in range(first, len(names)) if (x := number(names[i])) is not None}
            if len(levels) == len(names) - first > 1:
                title = "\n".join(above.text for above in rows[:start])
                sites = [each for each in rows[start + 1 :] if filled_width(each) > 1]
                table = Table(source, title, names, [""] * len(names), list(levels), sites)
                return _curve(table, levels, years, site, is_probability=False)
    return None


def _curve(
    table: Table,
    levels: dict[int, float],
    years: float | None,
    site: int | None,
    is_probability: bool,
) -> Curve:
    one = replace(table, rows=[table.rows[site_index(site, len(table.rows), table.source)]])
    values = one.block(list(levels))[0]
    years = agreed(table.source, "investigation_time", years, stated_span(table.preamble))
    rate = annual_rates(values, years, table.source) if is_probability or years else values
    code = _CODE.search(table.preamble)
    measure = coded_measure(code[1]) if code else measure_in(table.preamble)
    return Curve(np.array(list(levels.values())), rate, measure, years)
