"""What an IDA study will cost, from some of the mean model's curves."""

from functools import partial

from sidesway.tasks.ida.trace import tracing
from sidesway.tasks.inputs.settings import validate
from sidesway.workflows.ida.cube import curve_job
from sidesway.workflows.ida.settings import IdaStudy
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.study.cost import Estimate, from_trials


def estimate(plan: Plan) -> Estimate:
    study, analyses = validate(IdaStudy, plan.study, plan.name), curve_job(plan).analyses
    # An adaptive study may stop sooner.
    samples = 1 + (study.sampling.samples or 0) + study.surrogates.fresh_samples
    curves = samples * len(analyses.records)
    return from_trials(plan, curves, curves * study.ida.runs, analyses, partial(tracing, study.ida))
