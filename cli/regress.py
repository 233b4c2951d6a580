"""`sidesway regress`."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from sidesway.cli.output import Json, notice, print_json, print_table, print_text
from sidesway.storage.store import Store
from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.names import quote
from sidesway.tasks.inputs.numbers import may_be_thousands, number
from sidesway.tasks.regression import describe
from sidesway.tasks.regression.dataset import stored_regression, stored_sweep
from sidesway.tasks.regression.fit import Regression
from sidesway.tasks.regression.sweep import Sweep
from sidesway.workflows.launch import run_plan
from sidesway.workflows.regression.solving import results
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.study.file import StudyFile

_RANDOM = re.compile(r"([A-Za-z -]+)\(([^,()]+),([^,()]+)\)")


def command(
    table: Annotated[str, typer.Argument(metavar="TABLE", help="A CSV or xlsx file.")],
    target: Annotated[str, typer.Option(metavar="COL", help="The column to explain.")],
    terms: Annotated[
        list[str] | None,
        typer.Option("--term", metavar="EXPR", help="A term; repeat it. 1 is the intercept."),
    ] = None,
    inputs: Annotated[
        list[str] | None,
        typer.Option("--input", metavar="COL", help="A column to search among. [default: all]"),
    ] = None,
    max_terms: Annotated[
        int | None, typer.Option(metavar="N", help="The most terms a search keeps. [default: 10]")
    ] = None,
    holdout: Annotated[float, typer.Option(metavar="X", help="The share of rows held out.")] = 0.25,
    seed: Annotated[int, typer.Option(metavar="N", help="Chooses the held-out rows.")] = 0,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="A workbook's sheet.")] = None,
    thresholds: Annotated[
        list[float] | None,
        typer.Option("--threshold", metavar="Y", help="A threshold to sweep; repeat it."),
    ] = None,
    at: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COL=X",
            help="An input in the sweep, as age=28 or 'age=normal(28,2)'. [default: its median]",
        ),
    ] = None,
    failure: Annotated[
        str, typer.Option(metavar="SIDE", help="Failure is below or above the threshold.")
    ] = "below",
    target_cov: Annotated[
        float | None,
        typer.Option(metavar="X", help="Sample until Pf varies this little. [default: 0.05]"),
    ] = None,
    max_calls: Annotated[
        int | None, typer.Option(metavar="N", help="The most samples at a threshold.")
    ] = None,
    store: Annotated[
        str | None, typer.Option(metavar="S", help="Keep the result here, and write a report.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Fit a Bayesian regression, with the terms given or searched for.

    Nothing is written unless you give --store.
    """
    options = {"table": table, "target": target, "terms": terms or [], "inputs": inputs or []}
    tables = {
        "study": {"workflow": "regression", "seed": seed},
        "regression": options | {"max_terms": max_terms, "holdout": holdout, "sheet": sheet},
        "sweep": {"thresholds": thresholds or [], "failure": failure, "inputs": _inputs(at or [])}
        | {"target_cov": target_cov, "max_calls": max_calls},
    }
    plan = StudyFile(Path("the command line"), tables).plan()
    places: dict[str, Any] = {}
    if store is None:
        model, sweep = results(plan)
    else:
        finished, report = _run(plan, store)
        model = stored_regression(finished.read("regression"))
        sweep = stored_sweep(finished.read("sweep"))
        places = {"store": finished.location, "report": report}
    notes = [*model.warnings, *sweep.warnings]
    if as_json:
        print_json(describe.to_json(model, sweep) | {"warnings": [*plan.warnings, *notes]} | places)
    else:
        _print(model, sweep, places)
    for note in notes:
        notice(f"Warning: {note}")


def _run(plan: Plan, location: str) -> tuple[Store, Path]:
    from sidesway.reports.write import write_report

    store = run_plan(plan, location)
    return store, write_report(store)


def _inputs(settings: list[str]) -> dict[str, Any]:
    inputs: dict[str, Any] = {}
    for setting in settings:
        name, _, text = (part.strip() for part in setting.rpartition("="))
        random = _RANDOM.fullmatch(text)
        values = [number(part) for part in (random.groups()[1:] if random else [text])]
        if not name or None in values or name in inputs or ("," in text and may_be_thousands(text)):
            raise InputError(
                f"--at {quote(setting)}: give each input once, as age=28 or, with a mean and a "
                "standard deviation, as 'water=normal(175,10)'."
            )
        keys = ("distribution", "mean", "std")
        inputs[name] = dict(zip(keys, [random[1], *values], strict=True)) if random else values[0]
    return inputs


def _print(model: Regression, sweep: Sweep, places: dict[str, Any]) -> None:
    print_table(describe.coefficients(model), describe.COEFFICIENTS)
    print_text(f"\nsigma {model.sigma:.4g}, with {model.dof:,} degrees of freedom\n")
    print_table(describe.scores(model), describe.SCORES)
    if len(sweep.thresholds):
        print_text(f"\n{describe.sweep_caption(model, sweep)}")
        print_table(describe.sweep_rows(sweep), describe.SWEEP)
        print_text(f"\n{describe.effort_caption(sweep)}")
        print_table(describe.effort_rows(sweep), describe.EFFORT)
    for name, place in places.items():
        print_text(f"{name}: {place}")
