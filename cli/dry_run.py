"""`sidesway run --dry-run`: all the checks and an estimate, with no store written."""

from pathlib import Path

from dask.system import CPU_COUNT

from sidesway.cli.output import print_json, print_table
from sidesway.cli.progress import duration
from sidesway.cluster.connect import connect
from sidesway.storage.location import normalize
from sidesway.storage.progress import read_progress
from sidesway.storage.store import find_store
from sidesway.tasks.errors import InputError
from sidesway.workflows.registry import find_estimator
from sidesway.workflows.runtime.connection import Where
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.study.closely import sketch_of
from sidesway.workflows.study.resume import resumed
from sidesway.workflows.study.sampling import mean_parameters
from sidesway.workflows.study.stored import stored_structure


def dry_run(plan: Plan, location: str, where: Where, plot: Path | None, *, as_json: bool) -> None:
    estimator, done = find_estimator(plan.workflow, plan.name), 0
    if estimator is None:
        raise InputError(
            f"{plan.name}: the file is in order, but the cost of the {plan.workflow} workflow "
            "cannot be known beforehand. Leave --dry-run out."
        )
    if store := find_store(location):
        plan = resumed(store, plan)
        done = read_progress(store).done
    if plot:
        _draw(plan, plot)
    workers = _cores(where)
    estimate = estimator.estimate(plan)
    seconds = estimate.core_seconds * max(1 - done / max(estimate.tasks, 1), 0) / workers
    facts = {
        "store": normalize(location),
        "engine": plan.study["study"]["engine"],
        "samples": plan.study["sampling"]["samples"],
        "records": plan.datasets["records"].sizes["record"],
        "period": float(plan.datasets["records"]["period"]),
        "total": estimate.tasks,
        "done": done,
        "analyses": estimate.analyses,
        "workers": workers,
        "seconds": seconds,
        "store_bytes": estimate.store_bytes,
    }
    if as_json:
        print_json(facts)
        return
    most = "at most " * (plan.study["sampling"].get("design") == "adaptive")
    print_table(
        [
            ("engine", facts["engine"]),
            ("samples", f"{most}{facts['samples']:,} and the mean model"),
            ("records", facts["records"]),
            ("first period", f"{facts['period']:.3f} s"),
            ("tasks", f"{estimate.tasks:,}" + f", of which {done:,} are done" * bool(done)),
            ("analyses", f"about {estimate.analyses:,}"),
            ("their time", f"about {duration(seconds)} on {workers} × this machine's core"),
            ("store", f"about {max(estimate.store_bytes / 1e6, 0.1):,.1f} MB, at {facts['store']}"),
            ("drawing", str(plot or "add --plot model.png, to see the floors and the first mode")),
        ]
    )


def _draw(plan: Plan, path: Path) -> None:
    from sidesway.reports.demands.sections import model_plot
    from sidesway.reports.figures import save_picture

    sketch = sketch_of(stored_structure(plan), mean_parameters(plan.datasets["samples"]))
    save_picture(model_plot(sketch, float(plan.datasets["records"]["period"])), path)


def _cores(where: Where) -> int:
    if where.scheduler is None:
        return min(where.workers or CPU_COUNT, CPU_COUNT)
    with connect(where.scheduler, where.workers, security=where.security) as client:
        return sum(client.nthreads().values()) or 1
