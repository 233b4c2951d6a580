"""Incremental dynamic analysis of sampled models: samples → curves → cube → decision."""

from sidesway.tasks.inputs.settings import validate
from sidesway.workflows.ida.batches import trace_batches
from sidesway.workflows.ida.cube import curve_job, fresh_samples, trace_curves
from sidesway.workflows.ida.decision.graph import decide
from sidesway.workflows.ida.decision.planning import with_decision
from sidesway.workflows.ida.settings import DEFAULT_SAMPLES, IdaStudy
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.runtime.run import Run
from sidesway.workflows.study.audit import audit
from sidesway.workflows.study.demands import check_limits, describe_demands
from sidesway.workflows.study.file import StudyFile
from sidesway.workflows.study.models import describe_models
from sidesway.workflows.study.planning import plan_study


def plan(file: StudyFile) -> Plan:
    study = file.settings(IdaStudy)
    inputs = {"ida": study.ida.model_dump()}
    planned = plan_study(file, study, default_samples=DEFAULT_SAMPLES, inputs=inputs)
    check_limits(study.demands, planned, study.ida.stop_drift, file.path)
    return with_decision(planned, study, file)


def execute(run: Run) -> None:
    study = validate(IdaStudy, run.store.study, run.store.location)
    job = curve_job(run.store)
    if study.sampling.design == "adaptive":
        trace_batches(run, study, job)
    else:
        trace_curves(run, "ida", job, run.store.read("samples"))
    if fresh := fresh_samples(run, study):
        trace_curves(run, "fresh", job, fresh)
    else:
        run.store.drop("fresh")
    describe_models(run)
    decide(run, study, study.ida, study.sampling.distribution(), study.study.seed)
    describe_demands(run, study.demands)
    audit(run, study.audit.count)
