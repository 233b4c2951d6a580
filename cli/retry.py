"""`sidesway retry`."""

from typing import Annotated

import typer

from sidesway.cli.finish import finish
from sidesway.cli.options import Scheduler, StoreArgument, Workers
from sidesway.cli.output import Json
from sidesway.cli.progress import Bar
from sidesway.cli.tls import CaFile, Cert, Key
from sidesway.cluster.tls import security
from sidesway.workflows.launch import retry_store
from sidesway.workflows.runtime.connection import Where
from sidesway.workflows.study.repair import Repair


def command(
    store: StoreArgument,
    task_timeout: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="A new time-out for one OpenSeesPy analysis."),
    ] = None,
    model: Annotated[
        str | None, typer.Option(metavar="FILE.py:build", help="Your own model, repaired.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    ca_file: CaFile = None,
    cert: Cert = None,
    key: Key = None,
    as_json: Json = False,
) -> None:
    """Rerun a study's failed tasks and what depends on them, and finish any that are pending.

    This works from the store alone. If that holds an own model, its code is run.
    """
    where = Where(scheduler, workers, security=security(ca_file, cert, key))
    with Bar() as bar:
        finished = retry_store(store, where, bar, amend=Repair(task_timeout, model))
    finish(finished, as_json=as_json)
