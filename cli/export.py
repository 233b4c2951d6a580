"""`sidesway export`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from sidesway.cli.options import StoreArgument
from sidesway.cli.output import Json, print_json, print_table, print_text
from sidesway.reports.export import write_export
from sidesway.reports.exports.pelicun_demands import Written
from sidesway.storage.progress import read_progress
from sidesway.storage.store import open_store


def command(
    store: StoreArgument,
    to: Annotated[
        str,
        typer.Option(
            metavar="FORMAT",
            help="csv, netcdf, pelicun, pelicun-demands, openquake or openquake-vulnerability.",
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write.")],
    curve: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="total, mean_model or sidesway; for stripes, a method; for a vulnerability curve, "
            "generic or site. [default: the first]",
        ),
    ] = None,
    drift: Annotated[
        list[float] | None,
        typer.Option(metavar="RATIO", help="Add a damage state at this story drift. Repeatable."),
    ] = None,
    sa: Annotated[
        float | None, typer.Option(metavar="G", help="The Sa(T1) of pelicun-demands, in g.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Write a study's fragility curves or demands for another program. netCDF holds it all."""
    opened = open_store(store)
    curves = write_export(opened, to, out, curve, drift or (), sa)
    if isinstance(curves, Written):
        if as_json:
            complete = read_progress(opened).complete
            print_json(
                {"store": opened.location, "out": out, "complete": complete} | asdict(curves)
            )
        else:
            print_text(f"Wrote {out}: {curves.rows:,} rows at Sa({curves.period:.2f} s) = {sa:g} g")
        return
    if as_json:
        result = {"store": opened.location, "out": out, "complete": read_progress(opened).complete}
        if curves:
            states = {name: asdict(fit) for name, fit in curves.states.items()}
            result |= {"curve": curves.curve, "period": curves.period, "states": states}
        print_json(result)
        return
    if curves:
        rows = [
            (name, curves.curve, fit.median, fit.dispersion) for name, fit in curves.states.items()
        ]
        print_table(rows, ["state", "curve", f"median Sa({curves.period:.2f} s), g", "dispersion"])
    print_text(f"Wrote {out}")
