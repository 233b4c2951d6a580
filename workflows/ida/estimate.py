"""What an IDA study will cost, from some of the mean model's curves."""

from collections.abc import Iterator

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.ida.capacity import Point
from sidesway.tasks.ida.trace import next_sa
from sidesway.tasks.inputs.settings import validate
from sidesway.tasks.motions.record import Record
from sidesway.workflows.ida.cube import curve_job
from sidesway.workflows.ida.job import CurveJob
from sidesway.workflows.ida.settings import IdaStudy
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.study.cost import Estimate, from_trials

_TRIAL_RECORDS = 12


def estimate(plan: Plan) -> Estimate:
    study = validate(IdaStudy, plan.study, plan.name)
    job, samples = curve_job(plan), plan.datasets["samples"]
    records = job.analyses.records
    # An adaptive study may stop sooner.
    curves = (1 + (study.sampling.samples or 0) + study.surrogates.fresh_samples) * len(records)
    trials = _trials(job, samples["value"].to_numpy()[0])
    return from_trials(plan, curves, curves * study.ida.runs, records, trials)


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
