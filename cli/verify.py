"""`sidesway verify`."""

from typing import Annotated

import typer
from rich.console import Console
from rich.progress import Progress

from sidesway.cli.options import StoreArgument, Workers
from sidesway.cli.output import Json, fall_short, notice, print_json, print_table, print_text
from sidesway.reports.audit import HEADER, row, verdict
from sidesway.storage.store import open_store
from sidesway.workflows.study.audit import verify


def command(
    store: StoreArgument,
    count: Annotated[int, typer.Option(min=1, metavar="N", help="Analyses to replay.")] = 10,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Chooses which ones.")] = 1,
    workers: Workers = None,
    as_json: Json = False,
) -> None:
    """Replay stored analyses in OpenSeesPy, and compare their drifts."""
    opened, console = open_store(store), Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("replaying", total=count)
        agreement = verify(
            opened,
            count,
            seed,
            workers,
            lambda done, total: bar.update(task, completed=done, total=total),
        )
    if as_json:
        print_json(agreement.to_json())
    else:
        print_table(map(row, agreement.replays), HEADER)
        print_text(verdict(agreement))
    for text in agreement.notices:
        notice(f"Warning: {text}")
    if agreement.fault or not agreement.count:
        fall_short(agreement.fault or verdict(agreement))
