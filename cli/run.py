"""`sidesway run`."""

from pathlib import Path
from typing import Annotated

import typer

from sidesway.cli.dry_run import dry_run
from sidesway.cli.finish import finish
from sidesway.cli.options import EngineName, Samples, Scheduler, StudyArgument, Workers
from sidesway.cli.output import Json
from sidesway.cli.progress import Bar
from sidesway.cli.tls import CaFile, Cert, Key
from sidesway.cluster.tls import security
from sidesway.tasks.errors import InputError
from sidesway.workflows.launch import run_plan
from sidesway.workflows.runtime.connection import Where
from sidesway.workflows.study.file import read_study


def command(
    study: StudyArgument,
    store: Annotated[
        str | None,
        typer.Option(metavar="S", help="A folder or an s3:// URL. [default: named for the study]"),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    samples: Samples = None,
    engine: EngineName = None,
    dry: Annotated[
        bool, typer.Option("--dry-run", help="Check everything, estimate the cost, and stop.")
    ] = False,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="With --dry-run: draw the model, as .png or .svg."),
    ] = None,
    ca_file: CaFile = None,
    cert: Cert = None,
    key: Key = None,
    as_json: Json = False,
) -> None:
    if plot is not None and not dry:
        raise InputError("--plot draws the model before a study. Give --dry-run too.")
    where = Where(scheduler, workers, security=security(ca_file, cert, key))
    file = read_study(study, samples=samples, engine=engine)
    plan, location = file.plan(), str(file.default_store) if store is None else store
    if dry:
        dry_run(plan, location, where, plot, as_json=as_json)
        return
    with Bar() as bar:
        finished = run_plan(plan, location, where, bar)
    finish(finished, as_json=as_json)
