"""The elastic opening of a record, which is the same at every scale but for its size.

It is worked out once, at a scale of 1 and with springs that cannot yield, and kept at some of its
steps. Each run starts from the last of those that it would reach without yielding. A first run does
so too, so that no result depends on which came before it.
"""

import math
from bisect import bisect_left

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.fast.running import Running

_FEWEST_STEPS, _MOST_STATES = 256, 64


class Opening:
    """`at_rest` is the memory of a frame that has not moved, and `drive` is the ground's motion."""

    def __init__(self, at_rest: Floats, drive: Floats) -> None:
        self._at_rest, self.drive = at_rest, drive
        # An even number of steps leaves the clock's `past` as it was.
        self._steps = max(_FEWEST_STEPS, 2 * math.ceil(len(drive) / _MOST_STATES / 2))
        self._states: list[Floats] = []
        # Up to each state: the largest share of a spring's elastic range, and the largest drift.
        self._shares: list[float] = []
        self._drifts: list[float] = []

    def start(self, running: Running, scale: float, limit: float) -> int:
        """Put the frame as far into the record as it stays elastic, and give the steps taken."""
        count = 0
        if scale > 0:
            self._extend(running, 1 / scale)
            reached = bisect_left(self._shares, 1 / scale), bisect_left(self._drifts, limit / scale)
            count = min(reached)
        self._restore(running, count, scale)
        return count * self._steps

    def _extend(self, running: Running, share: float) -> None:
        clock, springs, ready = running.clock, running.system.springs, False
        while (stop := (len(self._states) + 1) * self._steps) <= len(self.drive):
            if self._shares and self._shares[-1] >= share:
                return
            if not ready:
                self._restore(running, len(self._states), 1.0)
                springs["low"], springs["high"] = -math.inf, math.inf
                clock["opening"], ready = True, True
            if not running.advance(self.drive[stop - self._steps : stop]):
                return
            self._states.append(np.take(running.memory, running.motion))
            self._shares.append(float(clock["share"]))
            self._drifts.append(float(clock["peak"]))

    def _restore(self, running: Running, count: int, scale: float) -> None:
        running.memory[:] = self._at_rest
        if count:
            running.memory[running.motion] = self._states[count - 1] * scale
            running.clock["steps"] = count * self._steps
