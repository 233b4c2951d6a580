"""A pushover on the general engine.

The loads come from one stiff spring whose shape is their pattern. Moving its far end controls the
displacement that they work through, which goes on growing as the frame softens.
"""

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.general.equations import Equations
from sidesway.tasks.engines.general.model import Model
from sidesway.tasks.engines.general.statics import standing
from sidesway.tasks.engines.own.pushover import on_floors
from sidesway.tasks.engines.own.recording import Layout
from sidesway.tasks.engines.pushover import FirstMode, Pushover, trace

# Times the frame's own stiffness.
_STIFF = 1e3


def push(model: Model, layout: Layout, periods: Floats) -> Pushover:
    floors = [(node, layout.direction - 1) for node in layout.floor_nodes]
    mode, mass = _mode(Equations(model, layout), layout, periods[0])
    loads = dict(zip(floors[1:], mode.loads.tolist(), strict=True))
    equations = Equations(model, layout, pushed=loads)
    statics = standing(equations)
    row = statics.at["rows"][statics.plan.tables.first_plain_row - 1]
    values, weight = statics.values, mass * layout.gravity
    stiffness = values[row["slope"]] = _STIFF * mass * (2 * np.pi / periods[0]) ** 2
    statics.reassemble()
    roof = equations.reduced([{floors[0]: -1.0, floors[-1]: 1.0}]).toarray()[0]
    start, target = roof @ statics.displacements(), values[row["strain"]]
    reached, lever = 0.0, 1.0

    def advance(size: float) -> tuple[float, float] | None:
        nonlocal target, reached, lever
        target += size * lever
        values[row["intercept"]] = -stiffness * target
        if not statics.step(weight):
            return None
        before, reached = reached, roof @ statics.displacements() - start
        if reached > before:
            lever = min(max(lever * size / (reached - before), 0.25), 1.0)
        return float(reached), float(stiffness * (target - values[row["strain"]]))

    return trace(sum(layout.heights), weight, periods, mode, advance)


def _mode(equations: Equations, layout: Layout, period: float) -> tuple[FirstMode, float]:
    """The floors' masses with the mode of that period, and the whole mass."""
    found = standing(equations).modes()
    mode = found.shapes[:, abs(found.squares - (2 * np.pi / period) ** 2).argmin()]
    floors = [(node, layout.direction - 1) for node in layout.floor_nodes[1:]]
    shape = equations.reduced({floor: 1.0} for floor in floors)[:, : equations.size] @ mode
    masses = {node: mass for (node, _), mass in equations.lateral_masses.items()}
    points = {tag: node.at.tolist() for tag, node in equations.model.nodes.items()}
    return on_floors(masses, points, layout, shape), sum(masses.values())
