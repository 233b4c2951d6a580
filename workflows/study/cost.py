"""What a study will cost, for a dry run."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean

from sidesway.tasks.motions.record import Record
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.study.stored import stored_kept

_TRIAL_SECONDS = 3.0
_FEWEST_TRIALS = 3
# Compressed, with its share of its task's own numbers.
_BYTES_PER_ANALYSIS = 17
_BYTES_PER_DEMAND = 3.7


@dataclass(frozen=True)
class Estimate:
    """`core_seconds` is the time on one core of this machine."""

    tasks: int
    analyses: int
    core_seconds: float
    store_bytes: int


def from_trials(
    plan: Plan, tasks: int, analyses: int, records: Sequence[Record], trials: Iterable[Record]
) -> Estimate:
    """`trials` runs one analysis each time that it is asked, and gives the record that it took."""
    core_seconds = analyses * fmean(map(_duration, records)) * _pace(trials)
    planned = sum(dataset.nbytes for dataset in plan.datasets.values()) + len(str(plan.inputs))
    each = _BYTES_PER_ANALYSIS + _BYTES_PER_DEMAND * stored_kept(plan).numbers
    return Estimate(tasks, analyses, core_seconds, planned + round(analyses * each))


def _pace(trials: Iterable[Record]) -> float:
    """Seconds of work for a second of shaking. The first trial loads the engine, and is untimed."""
    trials = iter(trials)
    next(trials)
    start, shaking = time.perf_counter(), 0.0
    for count, record in enumerate(trials, 1):
        shaking += _duration(record)
        if count >= _FEWEST_TRIALS and time.perf_counter() - start > _TRIAL_SECONDS:
            break
    return (time.perf_counter() - start) / shaking


def _duration(record: Record) -> float:
    return record.npts * record.dt
