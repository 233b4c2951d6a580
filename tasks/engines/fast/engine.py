"""The compiled kernel behind the engines' interface."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.fast import assemble
from sidesway.tasks.engines.fast.layout import Factors
from sidesway.tasks.engines.fast.opening import Opening
from sidesway.tasks.engines.fast.running import Running
from sidesway.tasks.engines.ground import ground_motion
from sidesway.tasks.engines.interface import Demands, Outcome, Response
from sidesway.tasks.engines.pushover import Pushover, first_mode, trace
from sidesway.tasks.engines.rest import tail
from sidesway.tasks.frames import modal
from sidesway.tasks.frames.model import Model
from sidesway.tasks.motions.record import Record
from sidesway.tasks.motions.units import IN_G


class _Shaken(NamedTuple):
    """What a run can leave to the next: the bound kernel and, for the same record, its opening."""

    record: Record
    dt: float | None
    step: float
    running: Running
    opening: Opening


class FastEngine:
    """Releases the GIL, and may be used from several threads."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._at_rest: dict[float, Floats] = {}
        self._resting: dict[float, Factors] = {}
        self._idle: list[_Shaken] = []

    def periods(self) -> Floats:
        return self._periods

    def respond(
        self, record: Record, scale: float, *, dt: float | None = None, collapse_drift: float = 0.1
    ) -> Response:
        shaken = self._shaken(record, dt)
        running, opening, dt = shaken.running, shaken.opening, shaken.step
        taken = opening.start(running, scale, collapse_drift)
        converged = running.advance(opening.drive[taken:], scale, collapse_drift)
        peak, steps = float(running.clock["peak"]), int(running.clock["steps"])
        outcome = Outcome.STABLE if converged else Outcome.LOST
        if peak > collapse_drift:
            outcome = Outcome.COLLAPSE
        floors, gravity = running.system.floors[None], self._model.gravity
        if outcome != Outcome.STABLE or not self._come_to_rest(running, dt, collapse_drift):
            floors["rest"] = math.nan
        demands = Demands(
            floors["peak_drift"][:, 1:].copy(),
            np.abs(floors["rest"][:, 1:]),
            floors["peak_acceleration"] / gravity,
            floors["peak_velocity"] / (gravity * IN_G["m/s2"]),
        )
        self._idle.append(shaken)
        return Response(peak, outcome, steps, demands)

    def pushover(self) -> Pushover:
        mode = first_mode(self._model)
        running = Running(assemble.pushed(self._model, mode.loads))
        clock, roof = running.clock, running.system.floors[-1]

        def push(size: float) -> tuple[float, float] | None:
            if not running.advance(np.array([clock["target"] + size])):
                return None
            return float(roof["displacement"]), float(clock["factor"])

        height = float(self._model.story_heights.sum())
        return trace(height, self._model.weight, self._periods, mode, push)

    def at_rest(self, dt: float) -> Running:
        """A new frame, for steps of `dt`."""
        return Running(assemble.shaken(self._model, dt, *self._damping))

    def _shaken(self, record: Record, dt: float | None) -> _Shaken:
        """It is the caller's alone, until it is put back among the idle."""
        try:
            last = self._idle.pop()
        except IndexError:
            last = None
        if last and last.record is record and last.dt == dt:
            return last
        step, ground = ground_motion(record, dt)
        running = last.running if last else self.at_rest(step)
        if step not in self._at_rest:
            self._at_rest[step] = (self.at_rest(step) if last else running).memory.copy()
        return _Shaken(record, dt, step, running, Opening(self._at_rest[step], ground[1:]))

    def _come_to_rest(self, running: Running, dt: float, limit: float) -> bool:
        step, weights, recoil = tail(float(self._periods[0]), dt)
        if step not in self._resting:
            self._resting[step] = assemble.elastic(self._model, step, *self._damping)
        running.clock["resting_rate"], running.clock["recoil"] = 2 / step, recoil
        elastic, resting = running.system.elastic, self._resting[step]
        elastic.inverse[:], elastic.carry[:] = resting.inverse, resting.carry
        return running.advance(weights, limit=limit) and running.clock["peak"] <= limit

    @cached_property
    def _damping(self) -> tuple[float, float]:
        return modal.rayleigh(self._model, self._periods)

    @cached_property
    def _periods(self) -> Floats:
        return modal.periods(self._model)
