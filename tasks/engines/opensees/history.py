"""Applying a record to whatever model is built in OpenSees."""

import math
from array import array
from collections.abc import Callable, Sequence
from itertools import product, starmap
from typing import Any

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.ground import components
from sidesway.tasks.engines.interface import Demands, Outcome, Response
from sidesway.tasks.engines.opensees.ladder import Ladder
from sidesway.tasks.engines.opensees.program import Program
from sidesway.tasks.engines.rest import Tail, tail
from sidesway.tasks.motions.record import Record
from sidesway.tasks.motions.units import IN_G

# Clear of the tags that a user's model is likely to have taken.
_TAG = 987_654_321
# On the displacement increment, as a share of the lowest story's height.
TOLERANCE = 1e-7


def run_history(
    ops: Any,
    floor_nodes: Sequence[int],
    heights: Sequence[float],
    gravity: float,
    record: Record,
    scale: float,
    *,
    period: float,
    dt: float | None = None,
    collapse_drift: float = 0.1,
    directions: Sequence[int] = (1,),
    system: str = "BandGeneral",
    constraints: Sequence[str | float] = ("Transformation",),
    watch: Callable[[Floats], None] | None = None,
    rests: bool,
) -> Response:
    """Run the record from the model's present state, with time counted from zero.

    `floor_nodes` start at the base, and `heights` are those of the stories between them. `watch`
    is given the signed drifts, a row a component, after each of the record's steps. Unless it
    `rests`, the run ends with the record, and has no residual drifts.
    """
    dt, grounds = components(record, dt)
    after = tail(period, dt)
    fading = np.interp(
        np.arange(1, 3 * after.dt / dt) * dt / after.dt, [0, 1, 2], [1, after.recoil, 0]
    )
    ops.wipeAnalysis()
    ops.setTime(0.0)
    for tag, (direction, ground) in enumerate(zip(directions, grounds, strict=True), _TAG):
        values = [*ground.tolist(), *(ground[-1] * fading).tolist()]
        ops.timeSeries("Path", tag, "-dt", dt, "-values", *values, "-factor", scale * gravity)
        ops.pattern("UniformExcitation", tag, direction, "-accel", tag)
    ops.constraints(*constraints)
    ops.numberer("RCM")
    ops.system(system)
    ops.integrator("Newmark", 0.5, 0.25)
    ladder = Ladder(ops, lambda size: ops.analyze(1, size), TOLERANCE * min(heights))
    ops.analysis("Transient")

    floors, seen = _Floors(ops, floor_nodes, heights, directions), array("d")
    peak, outcome, steps = 0.0, Outcome.STABLE, 0
    while outcome == Outcome.STABLE and steps < grounds.shape[1] - 1:
        if not (ladder.step(dt) and math.isfinite(sum(motion := floors.read()))):
            outcome = Outcome.LOST
            break
        seen.extend(motion)
        peak, steps = max(peak, floors.largest_drift(motion)), steps + 1
        if watch:
            watch(floors.drifts(motion)[0])
        if peak > collapse_drift:
            outcome = Outcome.COLLAPSE
    residual = np.full((len(directions), len(heights)), math.nan)
    if rests and outcome == Outcome.STABLE:
        residual[:] = _rest(ladder, floors, after, collapse_drift)
    shaking = scale * gravity * grounds.T[1 : steps + 1, :, None]
    velocity = dt * (shaking.cumsum(axis=0) - shaking / 2)
    _, velocities, accelerations = floors.split(seen)
    demands = Demands(
        _peaks(floors.drifts(seen)),
        residual,
        _peaks(accelerations + shaking) / gravity,
        _peaks(velocities + velocity) / (gravity * IN_G["m/s2"]),
    )
    return Response(peak, outcome, steps, demands)


class _Floors:
    """`read` lists displacements, velocities and accelerations, each by direction and floor."""

    def __init__(
        self, ops: Any, nodes: Sequence[int], heights: Sequence[float], directions: Sequence[int]
    ) -> None:
        self._heights, self._shape = heights, (-1, 3, len(directions), len(nodes))
        self._stories = [
            (row * len(nodes) + story, height)
            for row, (story, height) in product(range(len(directions)), enumerate(heights))
        ]
        places = [(node, direction) for direction in directions for node in nodes]
        names = "nodeDisp", "nodeVel", "nodeAccel"
        if isinstance(ops, Program):
            self.read = ops.reader((name, *place) for name, place in product(names, places))
        else:
            first, second, third = (getattr(ops, name) for name in names)
            self.read = lambda: [
                *starmap(first, places),
                *starmap(second, places),
                *starmap(third, places),
            ]

    def largest_drift(self, motion: Sequence[float]) -> float:
        return max([abs(motion[at + 1] - motion[at]) / height for at, height in self._stories])

    def split(self, motions: Sequence[float]) -> Floats:
        """Any number of readings, by quantity, step, direction and floor."""
        return np.asarray(motions, float).reshape(self._shape).swapaxes(0, 1)

    def drifts(self, motions: Sequence[float]) -> Floats:
        return np.diff(self.split(motions)[0]) / self._heights


def _rest(ladder: Ladder, floors: _Floors, steps: Tail, limit: float) -> Floats | float:
    seen: list[float] = []
    # These steps are long, so one that fails gets through sooner in parts than by slow iterations.
    ladder.spare()
    for _ in steps.weights:
        if not ladder.step(steps.dt) or floors.largest_drift(motion := floors.read()) > limit:
            return math.nan
        seen += motion
    return np.abs(np.tensordot(steps.weights, floors.drifts(seen), 1))


def _peaks(history: Floats) -> Floats:
    return np.abs(history).max(axis=0, initial=0.0)
