"""Where a structure comes to rest after a record.

It would take a minute to stop swaying, so it is followed for a few periods, in long steps, and
its drifts are averaged. Hann's weights cancel every vibration with a period under half of that
time, which allows for a damaged structure's being slower than it was.

These steps change no peak, outcome or count of steps. If one of them is lost, or passes the
collapse drift, the residual drifts are NaN.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sidesway.tasks.arrays import Floats

PERIODS, STEPS_PER_PERIOD = 6, 40
_FEWEST_STEPS = 8


class Tail(NamedTuple):
    """A step of `dt` for each weight. `dt` is a whole number of the record's steps.

    A residual drift is the size of the weighted sum of the signed drifts after those steps.

    At the end of the first, the ground's acceleration is `recoil` times the record's last, and
    after that zero. So a record that ends abruptly pushes no longer for the step's being long.
    """

    dt: float
    weights: Floats
    recoil: float


def tail(period: float, dt: float) -> Tail:
    """What follows a record that was run in steps of `dt`, for this first period."""
    step = dt * max(round(period / STEPS_PER_PERIOD / dt), 1)
    count = max(round(PERIODS * period / step), _FEWEST_STEPS)
    return Tail(step, _weights(count), (dt / step - 1) / 2)


@lru_cache
def _weights(count: int) -> Floats:
    weights = np.sin(np.pi * (np.arange(count) + 0.5) / count) ** 2
    return weights / weights.sum()
