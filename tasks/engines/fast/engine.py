"""The compiled kernel behind the engines' interface."""

import math
from functools import cached_property

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.fast import assemble, kernel
from sidesway.tasks.engines.fast.jit import compile_cached
from sidesway.tasks.engines.fast.layout import System
from sidesway.tasks.engines.ground import ground_motion
from sidesway.tasks.engines.interface import Demands, Outcome, Response
from sidesway.tasks.engines.pushover import Pushover, first_mode, trace
from sidesway.tasks.engines.rest import tail
from sidesway.tasks.frames import modal
from sidesway.tasks.frames.model import Model
from sidesway.tasks.motions.record import Record
from sidesway.tasks.motions.units import IN_G


class FastEngine:
    """Releases the GIL, and may be used from several threads."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._at_rest: dict[float, System] = {}

    def periods(self) -> Floats:
        return self._periods

    def respond(
        self, record: Record, scale: float, *, dt: float | None = None, collapse_drift: float = 0.1
    ) -> Response:
        dt, ground = ground_motion(record, dt)
        system = self.at_rest(dt)
        converged = advance(system, ground[1:], scale, collapse_drift)
        peak, steps = float(system.clock["peak"][0]), int(system.clock["steps"][0])
        outcome = Outcome.STABLE if converged else Outcome.LOST
        if peak > collapse_drift:
            outcome = Outcome.COLLAPSE
        floors, gravity = system.floors[None], self._model.gravity
        if outcome != Outcome.STABLE or not self._come_to_rest(system, dt, collapse_drift):
            floors["rest"] = math.nan
        demands = Demands(
            floors["peak_drift"][:, 1:].copy(),
            np.abs(floors["rest"][:, 1:]),
            floors["peak_acceleration"] / gravity,
            floors["peak_velocity"] / (gravity * IN_G["m/s2"]),
        )
        return Response(peak, outcome, steps, demands)

    def pushover(self) -> Pushover:
        mode = first_mode(self._model)
        system = assemble.pushed(self._model, mode.loads)
        clock, roof = system.clock[0], system.floors[-1]

        def push(size: float) -> tuple[float, float] | None:
            if not advance(system, np.array([clock["target"] + size])):
                return None
            return float(roof["displacement"]), float(clock["factor"])

        height = float(self._model.story_heights.sum())
        return trace(height, self._model.weight, self._periods, mode, push)

    def at_rest(self, dt: float) -> System:
        """A new system, for steps of `dt`."""
        return assemble.copied(self._assembled(dt))

    def _come_to_rest(self, system: System, dt: float, limit: float) -> bool:
        step, weights, recoil = tail(float(self._periods[0]), dt)
        system.clock["resting_rate"], system.clock["recoil"] = 2 / step, recoil
        system = system._replace(elastic=self._assembled(step).elastic)
        return advance(system, weights, limit=limit) and system.clock["peak"][0] <= limit

    def _assembled(self, dt: float) -> System:
        if dt not in self._at_rest:
            damping = modal.rayleigh(self._model, self._periods)
            self._at_rest[dt] = assemble.shaken(self._model, dt, *damping)
        return self._at_rest[dt]

    @cached_property
    def _periods(self) -> Floats:
        return modal.periods(self._model)


def advance(system: System, drive: Floats, scale: float = 1.0, limit: float = math.inf) -> bool:
    """Call the kernel, which is loaded or compiled for its one signature on first use."""
    drive = np.require(drive, np.float64, ["C_CONTIGUOUS", "ALIGNED", "WRITEABLE"])
    arguments = system, drive, float(scale), float(limit)
    compile_cached(kernel.run, *arguments)
    return kernel.run(*arguments)
