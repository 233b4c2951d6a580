"""`sidesway records`."""

from itertools import product
from pathlib import Path
from typing import Annotated, Any

import typer

from sidesway.cli.output import Json, notice, print_json, print_table, print_text
from sidesway.tasks.motions.measures import MEASURES, measure
from sidesway.tasks.motions.read import read
from sidesway.tasks.motions.record import Record
from sidesway.tasks.motions.suite import distinguish
from sidesway.tasks.motions.units import CHOICES

_AT_A_PERIOD = [name for name, about in MEASURES.items() if about.needs_period]
_PLAIN = [name for name in MEASURES if name not in ("pga", *_AT_A_PERIOD)]


def command(
    paths: Annotated[
        list[str],
        typer.Argument(
            metavar="PATH...",
            help="Files, folders, zips, globs, farfield, nearfield or farfield:1a.",
        ),
    ],
    dt: Annotated[
        float | None,
        typer.Option(metavar="S", help="The time step, for files that have none or an uneven one."),
    ] = None,
    units: Annotated[
        str | None, typer.Option(metavar="U", help=f"For files that give none: {CHOICES}.")
    ] = None,
    periods: Annotated[
        list[float] | None,
        typer.Option(
            "--period",
            metavar="T",
            help="Also give the 5%-damped Sa, SaRatio and FIV3 here; repeat it.",
        ),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the traces and spectra as PNG or SVG."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Show what Sidesway reads from record files, and each record's intensity measures."""
    records = distinguish([record for path in paths for record in read(path, dt=dt, units=units)])
    facts = [_facts(record, periods or []) for record in records]
    if plot:
        _plot(records, plot)
    if as_json:
        print_json(facts)
        return
    header = ["name", "points", "dt (s)", "duration (s)", "PGA (g)", "vertical"]
    header += [f"Sa({period:g} s) (g)" for period in periods or []]
    print_table(([*list(row.values())[:6], *row.get("sa", ())] for row in facts), header)
    print_text("")
    _print_measures(facts, periods or [])


def _facts(record: Record, periods: list[float]) -> dict[str, Any]:
    facts: dict[str, Any] = {
        "name": record.name,
        "npts": record.npts,
        "dt": record.dt,
        "duration": round(record.dt * (record.npts - 1), 9),
        "pga": record.pga,
        "vertical": record.vertical,
    }
    facts |= {name: measure(record, name) for name in _PLAIN}
    if periods:
        from sidesway.tasks.motions.spectra import spectrum

        facts["sa"] = spectrum(record, periods)
        facts |= {name: [measure(record, name, at) for at in periods] for name in _AT_A_PERIOD}
    return facts


def _print_measures(facts: list[dict[str, Any]], periods: list[float]) -> None:
    def heading(name: str, at: str = "") -> str:
        about = MEASURES[name]
        return about.label + at + f" ({about.units})" * (about.units != "1")

    columns = {heading(name): [row[name] for row in facts] for name in _PLAIN}
    for name, (index, period) in product(_AT_A_PERIOD, enumerate(periods)):
        columns[heading(name, f"({period:g} s)")] = [row[name][index] for row in facts]
    names = [row["name"] for row in facts]
    print_table(zip(names, *columns.values(), strict=True), ["name", *columns])


def _plot(records: list[Record], path: Path) -> None:
    from sidesway.reports.records import MOST_TRACES, plot_records

    cut = f", with the first {MOST_TRACES} traces" if len(records) > MOST_TRACES else ""
    notice(f"Wrote {plot_records(records, path)}{cut}.")
