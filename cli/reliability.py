"""`sidesway reliability`."""

import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sidesway.cli.options import Scheduler, Workers
from sidesway.cli.output import Json, fall_short, notice, print_json, print_table, print_text
from sidesway.cli.tls import CaFile, Cert, Key
from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.paths import locate
from sidesway.tasks.inputs.settings import read_toml
from sidesway.tasks.reliability import describe
from sidesway.tasks.reliability.compare import cautions, rows
from sidesway.tasks.reliability.methods import METHODS
from sidesway.tasks.reliability.result import ReliabilityResult
from sidesway.workflows.reliability import solving
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.study.file import StudyFile

if TYPE_CHECKING:
    from sidesway.storage.store import Store

_MOST_VARIABLES = 15


def command(
    problem: Annotated[str, typer.Argument(metavar="PROBLEM", help="A problem file.")],
    method: Annotated[
        str | None, typer.Option(metavar="M", help=f"{', '.join(METHODS)}. [default: auto]")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="[default: 0]")] = None,
    target_cov: Annotated[
        float | None,
        typer.Option(metavar="X", help="Sample until Pf varies this little. [auto: 0.02]"),
    ] = None,
    max_calls: Annotated[
        int | None, typer.Option(metavar="N", help="The most evaluations of the limit state.")
    ] = None,
    compare: Annotated[
        bool, typer.Option("--compare", help="Run every method ten times, and write a report.")
    ] = False,
    store: Annotated[
        str | None, typer.Option(metavar="S", help="Keep the result here, and write a report.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    ca_file: CaFile = None,
    cert: Cert = None,
    key: Key = None,
    as_json: Json = False,
) -> None:
    """Estimate the probability that a limit state is negative.

    A cheap problem is solved at once, and nothing is written unless you ask. A costly one runs on
    a cluster and into a store, from which it resumes. Exits with 1 if it does not converge.
    """
    if compare and method:
        raise InputError("--compare runs every method. Leave --method out.")
    path = locate(problem)
    options = {"method": method, "seed": seed, "target_cov": target_cov, "max_calls": max_calls}
    file = solving.with_options(StudyFile(path, read_toml(path)), **options)
    # A user's function may print.
    with redirect_stdout(sys.stderr):
        plan = solving.compared(file.plan()) if compare else file.plan()
        costly, finished = solving.stored_problem(plan).problem.is_costly, None
        if (workers or scheduler) and not costly:
            notice("Warning: this problem is cheap, so it is solved here and uses no cluster.")
            workers = scheduler = None
        if store or compare or costly:
            location = store or f"{path.stem}.zarr"
            finished = _into_store(plan, location, scheduler, workers, (ca_file, cert, key))
        else:
            with solving.named(path):
                results = solving.results(plan)
    if finished:
        _finish_store(plan, finished, as_json)
    else:
        _show(plan, results, {}, as_json)
        _require_converged(results[0])


# Zarr, Dask and Matplotlib take seconds to load, and a cheap problem needs none of them.


def _into_store(
    plan: Plan, location: str, scheduler: str | None, workers: int | None, tls: tuple[Any, Any, Any]
) -> "Store":
    from sidesway.cli.progress import Bar
    from sidesway.cluster.tls import security
    from sidesway.workflows.launch import run_plan
    from sidesway.workflows.runtime.connection import Where

    with Bar() as bar:
        return run_plan(plan, location, Where(scheduler, workers, security=security(*tls)), bar)


def _finish_store(plan: Plan, store: "Store", as_json: bool) -> None:
    from sidesway.cli.progress import require_complete
    from sidesway.reports.write import write_report
    from sidesway.storage.progress import read_progress
    from sidesway.tasks.reliability.dataset import from_dataset

    results = from_dataset(store.read("reliability"))
    _show(plan, results, {"store": store.location, "report": write_report(store)}, as_json)
    require_complete(read_progress(store), store.location)
    _require_converged(results[0])


def _require_converged(result: ReliabilityResult) -> None:
    if not result.converged:
        fall_short(f"{result.method} did not converge. Do not rely on this Pf.")


def _show(
    plan: Plan, results: Sequence[ReliabilityResult], places: dict[str, Any], as_json: bool
) -> None:
    # In a comparison, the first run of auto stands for the answer.
    main, table = results[0], rows(results) if results[1:] else []
    warnings = cautions(results)
    if as_json:
        compared = {"methods": [asdict(row) for row in table]} if table else {}
        print_json(main.to_dict() | {"warnings": [*warnings, *plan.warnings]} | compared | places)
    else:
        if table:
            header = ("method", "calls", "beta", "its spread", "pf", "claimed cov", "scatter")
            print_table((row.cells() for row in table), (*header, "converged"))
        else:
            _print_result(main)
        for name, place in places.items():
            print_text(f"{name}: {place}")
    for warning in warnings:
        notice(f"Warning: {warning}")


def _print_result(result: ReliabilityResult) -> None:
    print_table(describe.figures(result))
    if variables := describe.variables(result):
        print_text("")
        print_table(variables[:_MOST_VARIABLES], ("variable", "design point", "importance"))
        if len(variables) > _MOST_VARIABLES:
            print_text(f"and {len(variables) - _MOST_VARIABLES} more, which --json lists")
