"""Incremental dynamic analysis of sampled models: samples → curves → cube → decision."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from sidesway.storage.layout import Field, Layout, flags
from sidesway.storage.store import Store
from sidesway.tasks.arrays import Floats, Integers
from sidesway.tasks.ida.capacity import Cause, Point
from sidesway.tasks.ida.settings import IdaSettings
from sidesway.tasks.ida.trace import next_sa
from sidesway.tasks.inputs.settings import validate
from sidesway.tasks.motions.record import Record
from sidesway.tasks.sampling import latin_hypercube
from sidesway.workflows.analyses import RUN_FIELDS
from sidesway.workflows.audit import audit
from sidesway.workflows.curves import CurveJob
from sidesway.workflows.decision.graph import decide, with_hazard
from sidesway.workflows.decision.settings import DecisionSettings
from sidesway.workflows.estimate import Estimate, from_trials
from sidesway.workflows.models import describe_models
from sidesway.workflows.plan import Plan
from sidesway.workflows.run import Run
from sidesway.workflows.sampling import sample_dataset
from sidesway.workflows.study import Study, plan_study, stored_analyses
from sidesway.workflows.study_file import StudyFile

DEFAULT_SAMPLES = 281
_TRIAL_RECORDS = 12

FIELDS = RUN_FIELDS | {
    "collapse_sa": Field("collapse capacity; a lower bound if censored", "g"),
    "collapse_cause": Field("what set the capacity", "1", (), "int8", flags(Cause, "no_curve")),
    "resolution": Field("width of the interval that holds the capacity, as a share of it"),
}


class IdaStudy(DecisionSettings, Study):
    ida: IdaSettings = IdaSettings()


def plan(file: StudyFile) -> Plan:
    study = file.settings(IdaStudy)
    inputs = {"ida": study.ida.model_dump()}
    planned = plan_study(file, study, default_samples=DEFAULT_SAMPLES, inputs=inputs)
    return with_hazard(planned, study, file.folder)


def execute(run: Run) -> None:
    study = validate(IdaStudy, run.store.study, run.store.location)
    job = curve_job(run.store)
    trace_curves(run, "ida", job, run.store.read("samples"))
    if fresh := _fresh_samples(run, study):
        trace_curves(run, "fresh", job, fresh)
    else:
        run.store.drop("fresh")
    describe_models(run)
    decide(run, study, study.ida, study.sampling.distribution(), study.study.seed)
    audit(run, study.audit.count)


def estimate(plan: Plan) -> Estimate:
    study = validate(IdaStudy, plan.study, plan.name)
    job, samples = curve_job(plan), plan.datasets["samples"]
    records = job.analyses.records
    curves = (samples.sizes["sample"] + study.surrogates.fresh_samples) * len(records)
    trials = _trials(job, samples["value"].to_numpy()[0])
    return from_trials(plan, curves, curves * study.ida.runs, records, trials)


def curve_job(source: Store | Plan) -> CurveJob:
    rules = validate(IdaSettings, source.study["ida"], "the stored study")
    return CurveJob(stored_analyses(source, rules.stop_drift), rules)


def trace_curves(run: Run, name: str, job: CurveJob, samples: xr.Dataset) -> None:
    values, names = samples["value"].to_numpy(), [record.name for record in job.analyses.records]

    def rows(tasks: Integers) -> Floats:
        sample, record = np.divmod(tasks, len(names))
        return np.column_stack([record, values[sample]])

    runs = job.settings.most_runs
    layout = Layout(
        ["sample", "record"], {"sample": len(values), "record": names, "run": runs}, FIELDS
    )
    run.fill(name, layout, job, rows)


def _fresh_samples(run: Run, study: IdaStudy) -> xr.Dataset | None:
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


def _trials(job: CurveJob, values: Floats) -> Iterator[Record]:
    """The mean model's curves under some of the records, one analysis at a time."""
    analyses, engine = job.analyses, job.analyses.standing_engine(values.tolist())
    assert engine
    order = np.random.default_rng(0).permutation(len(analyses.records))
    for index in order[:_TRIAL_RECORDS].tolist():
        points: list[Point] = []
        while len(points) < job.settings.runs and (sa := next_sa(points, job.settings)):
            response = analyses.respond(engine, index, sa)
            points.append(Point(sa, response.max_drift, response.outcome))
            yield analyses.records[index]
