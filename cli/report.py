"""`sidesway report`."""

from pathlib import Path
from typing import Annotated

import typer

from sidesway.cli.options import StoreArgument
from sidesway.cli.output import Json, notice, print_json, print_text
from sidesway.reports.write import missing, write_report
from sidesway.storage.progress import read_progress
from sidesway.storage.store import open_store


def command(
    store: StoreArgument,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The HTML file. [default: beside the store]"),
    ] = None,
    as_json: Json = False,
) -> None:
    """Write a study's report as one HTML file, and its figures as SVG and PNG beside it.

    A study that is still running, or has failed tasks, is reported as incomplete.
    """
    opened = open_store(store)
    progress, path = read_progress(opened), write_report(opened, out)
    if not progress.complete:
        notice(f"Warning: the report is marked as incomplete. {missing(progress)}")
    if as_json:
        print_json({"store": opened.location, "report": path, "complete": progress.complete})
    else:
        print_text(str(path))
