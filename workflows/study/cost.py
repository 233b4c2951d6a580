"""What a study will cost, for a dry run."""

import time
from collections.abc import Callable, Generator
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from sidesway.tasks.engines.interface import Response
from sidesway.tasks.engines.searches import Search, carry_out
from sidesway.tasks.motions.record import Record
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.study.analyses import Analyses
from sidesway.workflows.study.stored import stored_kept

_TRIAL_SECONDS = 3.0
_FEWEST_RUNS, _TRIAL_RECORDS = 3, 12
# Compressed, with its share of its task's own numbers.
_BYTES_PER_ANALYSIS = 17
_BYTES_PER_DEMAND = 3.7

# A task's intensities under one record. It is sent the response to each.
Trial = Callable[[], Generator[float, Response, object]]


@dataclass(frozen=True)
class Estimate:
    """`core_seconds` is the time on one core of this machine."""

    tasks: int
    analyses: int
    core_seconds: float
    store_bytes: int


def from_trials(plan: Plan, tasks: int, runs: int, analyses: Analyses, trial: Trial) -> Estimate:
    """For so many tasks and runs, from a few seconds of such tasks on the mean model."""
    core_seconds = runs * fmean(map(_duration, analyses.records)) * _pace(plan, analyses, trial)
    planned = sum(dataset.nbytes for dataset in plan.datasets.values()) + len(str(plan.inputs))
    each = _BYTES_PER_ANALYSIS + _BYTES_PER_DEMAND * stored_kept(plan).numbers
    return Estimate(tasks, runs, core_seconds, planned + round(runs * each))


def _pace(plan: Plan, analyses: Analyses, trial: Trial) -> float:
    """Seconds of work for a second of shaking, with the engine's lanes as full as in the study."""
    engine = analyses.standing_engine(plan.datasets["samples"]["value"].to_numpy()[0].tolist())
    assert engine
    order = np.random.default_rng(0).permutation(len(analyses.records))
    # The first run loads the engine, and is not timed.
    analyses.respond(engine, order[0], next(trial()))
    shaken: list[float] = []
    start = time.perf_counter()

    def task(record: int) -> Search[None]:
        intensities = trial()
        sa = next(intensities)
        while len(shaken) < _FEWEST_RUNS or time.perf_counter() - start < _TRIAL_SECONDS:
            response = yield from analyses.asking(engine, record, sa)
            shaken.append(_duration(analyses.records[record]))
            try:
                sa = intensities.send(response)
            except StopIteration:
                return

    chosen = np.resize(order, max(_TRIAL_RECORDS, analyses.structure.together))
    for error in filter(None, carry_out(list(map(task, chosen.tolist())))):
        raise error
    return (time.perf_counter() - start) / sum(shaken)


def _duration(record: Record) -> float:
    return record.npts * record.dt
