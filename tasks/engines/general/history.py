"""A script's analysis one step at a time, with every spring's loops."""

from collections.abc import Sequence

import numpy as np

from sidesway.tasks.engines.commands import Command
from sidesway.tasks.engines.general.bank import Bank
from sidesway.tasks.engines.general.engine import GeneralEngine
from sidesway.tasks.engines.general.equations import Equations
from sidesway.tasks.engines.general.reading import read_model
from sidesway.tasks.engines.ground import components
from sidesway.tasks.engines.history import History
from sidesway.tasks.engines.own.springs import places
from sidesway.tasks.motions.record import Record


def follows_all(engine: GeneralEngine) -> bool:
    """Whether all that can yield in the model is a spring."""
    return all(place.spring is not None for place in places(engine._commands))


def follow(
    engine: GeneralEngine, record: Record, scale: float, dt: float | None, limit: float
) -> History:
    """Springs that nothing can strain stay at zero. Fiber members' ends are left out."""
    shape = len(engine.layout.directions(record)), len(engine.layout.heights)
    commands = engine._commands
    equations = Equations(read_model(commands), engine.layout)
    names, rows, factors = _springs(commands, equations)
    at = engine.plan.at["rows"]
    strains, slopes, intercepts = (at[field][rows] for field in ("strain", "slope", "intercept"))
    stories = at["strain"][len(equations.rows) - len(equations.drifts) :][: shape[0] * shape[1]]
    dt, ground = components(record, dt)
    bank, count, steps = Bank(engine.plan), ground.shape[1] - 1, 0
    engine.start(bank, 0, dt, ground, scale, limit, pause=True)
    values = bank.state(0).values
    drifts, loops = np.empty((count, len(stories))), np.empty((count, 2, len(names)), np.float32)
    ended = False
    while steps < count and not ended:
        ended = bool(bank.run())
        if bank.steps(0) > steps:
            drifts[steps], strain = values[stories], values[strains]
            loops[steps] = strain, values[slopes] * strain + values[intercepts]
            steps += 1
    deformations, forces = loops[:steps].swapaxes(0, 1)
    return History(
        dt * np.arange(1, steps + 1, dtype=float),
        drifts[:steps].reshape(steps, *shape),
        names,
        deformations * np.not_equal(factors, 0),
        forces * np.array(factors, np.float32),
    )


def _springs(
    commands: Sequence[Command], equations: Equations
) -> tuple[list[str], list[int], list[float]]:
    """Each one's name, its row, and what turns that row's force into its material's."""
    numbers = {id(row.shape): number for number, row in enumerate(equations.rows)}
    names, rows, factors = [], [], []
    for place in places(commands):
        if place.spring is not None:
            spring = equations.model.elements[place.element].springs[place.spring]
            names.append(place.probe.name)
            rows.append(numbers.get(id(spring.shape), 0))
            factors.append(1 / spring.weight if id(spring.shape) in numbers else 0.0)
    return names, rows, factors
