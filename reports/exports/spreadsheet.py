"""CSV files: a plain table of probabilities, and pelicun's damage model."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from sidesway.reports.exports.curves import FragilitySet
from sidesway.tasks.errors import warn


def write_csv(curves: FragilitySet, path: Path) -> None:
    """A row for each damage state and intensity."""
    table = curves.tabulated()
    header = ["damage_state", "sa", "probability", "lower", "upper", "median", "dispersion"]
    rows: list[list[object]] = [[*header, "period", "curve", "study", "data"]]
    data = "incomplete" if curves.incomplete else "complete"
    about = [curves.period, curves.curve, curves.name, data]
    columns = (table.probability, table.lower, table.upper)
    for state, (name, curve) in enumerate(curves.states.items()):
        for index, sa in enumerate(table.sa):
            values = [math.nan if column is None else column[state, index] for column in columns]
            rows.append([name, sa, *values, curve.median, curve.dispersion, *about])
    _write(rows, path)


def write_pelicun(curves: FragilitySet, path: Path) -> None:
    """One component, with a limit state for each damage state."""
    component: dict[str, object] = {
        "ID": curves.identifier(),
        "Incomplete": int(bool(curves.incomplete)),
        "Demand-Type": f"Peak Spectral Acceleration|{curves.period:.2f}",
        "Demand-Unit": "g",
        "Demand-Offset": 0,
        # With 0, pelicun multiplies the demand by 1.2.
        "Demand-Directional": 1,
    }
    for number, curve in enumerate(curves.states.values(), 1):
        component[f"LS{number}-Family"] = "lognormal"
        component[f"LS{number}-Theta_0"] = curve.median
        component[f"LS{number}-Theta_1"] = curve.dispersion
    _write([list(component), list(component.values())], path)
    if curves.incomplete:
        message = "pelicun leaves out a component whose Incomplete is 1, as it is in this file."
        warn(message)


def _write(rows: Iterable[Sequence[object]], path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8", errors="replace") as file:
        csv.writer(file).writerows(map(_cell, row) for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.10g}"
    if not isinstance(value, str):
        return value
    # A spreadsheet runs text that starts like a formula, unless an apostrophe comes first. Where
    # the list separator is a semicolon, a cell starts after each of those too.
    parts = " ".join(value.split()).split(";")
    return ";".join("'" * part.lstrip(' "').startswith(tuple("=+-@")) + part for part in parts)
