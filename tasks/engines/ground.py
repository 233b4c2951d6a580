"""The time step of an analysis, and the ground's acceleration at each."""

import math
from collections.abc import Sequence

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.motions.record import Record

LONGEST_DEFAULT_STEP = 0.01
MOST_STEPS = 50_000_000


def check_time_step(records: Sequence[Record], dt: float | None) -> None:
    """Warn of a step that is longer than the default and passes over points of a record."""
    if dt and dt > LONGEST_DEFAULT_STEP and (finer := [r for r in records if r.dt < dt * 0.999]):
        warn(
            f"A time step of {dt:g} s passes over points of {finer[0].name}, which are "
            f"{finer[0].dt:g} s apart, and may miss its peaks."
        )


def components(record: Record, dt: float | None = None) -> tuple[float, Floats]:
    """As `ground_motion`, with a row for each of the record's components."""
    step, ground = ground_motion(record, dt)
    if record.across is None:
        return step, ground[None]
    second = ground_motion(Record(record.name, record.dt, record.across), dt)[1]
    return step, np.stack([ground, second])


def ground_motion(record: Record, dt: float | None = None) -> tuple[float, Floats]:
    """The step, and the record in g at time zero and the end of each step.

    By default the step is the record's, halved until it is at most 0.01 s.
    """
    if dt is None:
        dt = record.dt
        while dt > LONGEST_DEFAULT_STEP * (1 + 1e-9):
            dt /= 2
    if dt == record.dt:
        return dt, record.acceleration
    duration = (record.npts - 1) * record.dt
    if not duration / MOST_STEPS <= dt <= duration:
        raise InputError(
            f"A time step of {dt:g} s does not suit {record.name}, which lasts {duration:g} s. "
            f"Give one near the record's own, {record.dt:g} s."
        )
    positions = np.arange(math.floor(duration / dt + 1e-6) + 1) * (dt / record.dt)
    return dt, np.interp(positions, np.arange(record.npts), record.acceleration)
