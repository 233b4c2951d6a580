"""The cube of curves: a task for each sample and record."""

import numpy as np
import xarray as xr

from sidesway.storage.layout import Field, Layout, flags
from sidesway.storage.store import Store
from sidesway.tasks.arrays import Floats, Integers
from sidesway.tasks.ida.capacity import Cause
from sidesway.tasks.ida.settings import IdaSettings
from sidesway.tasks.inputs.settings import validate
from sidesway.tasks.sampling import latin_hypercube
from sidesway.workflows.ida.job import CurveJob
from sidesway.workflows.ida.settings import IdaStudy
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.runtime.run import Run
from sidesway.workflows.study.kept import RUN_FIELDS
from sidesway.workflows.study.sampling import sample_dataset
from sidesway.workflows.study.stored import stored_analyses

FIELDS = RUN_FIELDS | {
    "collapse_sa": Field("collapse capacity; a lower bound if censored", "g"),
    "collapse_cause": Field("what set the capacity", "1", (), "int8", flags(Cause, "no_curve")),
    "resolution": Field("width of the interval that holds the capacity, as a share of it"),
}


def curve_job(source: Store | Plan) -> CurveJob:
    rules = validate(IdaSettings, source.study["ida"], "the stored study")
    return CurveJob(stored_analyses(source, rules.stop_drift), rules)


def trace_curves(run: Run, name: str, job: CurveJob, samples: xr.Dataset) -> None:
    values, names = samples["value"].to_numpy(), [record.name for record in job.analyses.records]

    def rows(tasks: Integers) -> Floats:
        sample, record = np.divmod(tasks, len(names))
        return np.column_stack([record, values[sample]])

    kept = job.analyses.kept
    sizes = {"sample": len(values), "record": names, "run": job.settings.most_runs, **kept.sizes}
    layout = Layout(["sample", "record"], sizes, FIELDS | kept.fields)
    run.fill(name, layout, job, rows)


def fresh_samples(run: Run, study: IdaStudy) -> xr.Dataset | None:
    """Samples that no surrogate is fitted to, so that its true error can be measured."""
    count, distribution = study.surrogates.fresh_samples, study.sampling.distribution()
    if not (count and distribution.names):
        return None
    seed = np.random.SeedSequence([study.study.seed, 1])
    run.derive(
        "fresh_samples",
        lambda: sample_dataset(distribution, latin_hypercube(count, len(distribution.names), seed)),
        settings=count,
    )
    return run.store.read("fresh_samples")
