"""A script's commands as an engine."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.commands import Command, UnsupportedError
from sidesway.tasks.engines.general.bank import Bank, State
from sidesway.tasks.engines.general.equations import Equations, Floors
from sidesway.tasks.engines.general.modes import Solution, solve_modes
from sidesway.tasks.engines.general.reading import read_model
from sidesway.tasks.engines.general.statics import Statics
from sidesway.tasks.engines.ground import ground_motion
from sidesway.tasks.engines.interface import Response
from sidesway.tasks.engines.own.layout import Layout
from sidesway.tasks.motions.record import Record

# Of the peak inertial load, on the forces that the matrix leaves out.
TOLERANCE = 1e-4
# A pivot this small beside its diagonal entry has lost so many digits that a step is solved twice.
_WEAK_PIVOT, _NO_PIVOT = 1e-9, 1e-14
_USUAL_STEP = 0.01


class GeneralEngine:
    """Applies gravity at once. Raises `UnsupportedError` for what it cannot do as OpenSees does."""

    def __init__(self, commands: Iterable[Command], layout: Layout) -> None:
        self.layout, self.model = layout, read_model(commands)
        self._floors = Floors(layout.floor_nodes, layout.heights, layout.direction - 1)
        self.equations = Equations(self.model, self._floors)
        statics = standing(self.equations)
        self.plan, self._modes = statics.plan, _modes(statics)
        self._displacements, self._standing = statics.displacements(), statics.state.copy()
        self.mass = sum(self.equations.lateral_masses.values())
        self._at_rest: dict[float, State] = {}
        contrast = statics.least_pivot(self.at_rest(_USUAL_STEP))
        if contrast < _NO_PIVOT:
            raise UnsupportedError(
                "the fast engine cannot take parts that are over 10¹⁴ times as stiff as those "
                "that hold them, or a freedom with neither stiffness nor mass"
            )
        self._fewest = 1 if contrast > _WEAK_PIVOT else 2 if contrast > 1e3 * _NO_PIVOT else 4

    def periods(self) -> Floats:
        from sidesway.tasks.engines.own.modes import Modes, _periods

        return Modes(_periods(self._modes.squares), self._modes.shares).lateral_periods()

    def displacements(self, freedoms: Sequence[tuple[int, int]]) -> Floats:
        """Under gravity."""
        return self.equations.reduced({freedom: 1.0} for freedom in freedoms) @ self._displacements

    def respond(
        self, record: Record, scale: float, *, dt: float | None = None, collapse_drift: float = 0.1
    ) -> Response:
        bank = Bank(self.plan)
        self.start(bank, 0, *ground_motion(record, dt), scale, collapse_drift)
        return bank.run()[0]

    def start(
        self, bank: Bank, lane: int, dt: float, ground: Floats, scale: float, limit: float
    ) -> None:
        """Put an analysis into a lane of a bank of this model's plan. `ground` is in g."""
        gravity = self.layout.gravity
        shaking = TOLERANCE * abs(scale) * max(ground.max(), -ground.min())
        tolerance = (shaking + 1e-12) * gravity * self.mass
        bank.load(lane, self.at_rest(dt))
        bank.start(
            lane, ground[1:], tolerance, scale=scale * gravity, limit=limit, fewest=self._fewest
        )

    def at_rest(self, dt: float) -> State:
        if dt not in self._at_rest:
            state, at, rate = self._standing.copy(), self.plan.at, 2 / dt
            values = state.values
            values[at["rows"]["memory"]] = rate * values[at["rows"]["strain"]]
            moved = values[at["unknowns"]["displacement"][self.plan.movers]]
            values[at["movers"]["position_memory"]] = rate * moved
            self.plan.assemble(values, rate)
            self._at_rest[dt] = state
        return self._at_rest[dt]


def standing(equations: Equations) -> Statics:
    """The model after its script's static analyses, with its modal damping."""
    statics, model = Statics(equations), equations.model
    ratios, after = model.modal_damping or ([], -1)
    found = None
    for count, factors in enumerate([*model.steps, model.held]):
        if count == after:
            found = _modes(statics, len(ratios))
        statics.load(factors)
        if count < len(model.steps) and not statics.step():
            raise UnsupportedError("the fast engine finds no equilibrium under the gravity loads")
    statics.reassemble()
    if found:
        statics.damp_modes(ratios, found)
    return statics


def _modes(statics: Statics, fewest: int = 0) -> Solution:
    equations = statics.equations
    return solve_modes(statics.stiffness(), equations.mass, equations.shaking, fewest)
