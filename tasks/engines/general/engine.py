"""A script's commands as an engine."""

from collections.abc import Iterator, Sequence

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.commands import Command, UnsupportedError
from sidesway.tasks.engines.general.bank import Bank, State
from sidesway.tasks.engines.general.equations import Equations
from sidesway.tasks.engines.general.pushover import push
from sidesway.tasks.engines.general.reading import read_model
from sidesway.tasks.engines.general.statics import standing
from sidesway.tasks.engines.ground import components
from sidesway.tasks.engines.interface import Response
from sidesway.tasks.engines.own.modes import Modes, checked_periods
from sidesway.tasks.engines.own.recording import Layout
from sidesway.tasks.engines.pushover import Pushover
from sidesway.tasks.engines.rest import tail
from sidesway.tasks.motions.record import Record

# Of the peak inertial load, on the forces that the matrix leaves out.
TOLERANCE = 1e-5
# A pivot this small beside its diagonal entry has lost so many digits that a step is solved twice.
_WEAK_PIVOT, _NO_PIVOT = 1e-9, 1e-14
_USUAL_STEP = 0.01
# What the static steps leave that is no part of a time history.
_FORGOTTEN = {
    "grounds": ("velocity",),
    "stories": ("peak",),
    "floors": ("top_velocity", "top_acceleration"),
}


class GeneralEngine:
    """Applies gravity at once.

    Raises `UnsupportedError` for what it cannot do as OpenSees does, and `UnstableError` for a
    model that buckles. It holds addresses of machine code, so it stays in its process.
    """

    def __init__(self, commands: Sequence[Command], layout: Layout) -> None:
        self._commands, self.layout = commands, layout
        equations = Equations(read_model(commands), layout)
        statics = standing(equations)
        self.plan, self._standing = statics.plan, statics.state.copy()
        found = statics.modes()
        self._modes = Modes(checked_periods(found.squares, lambda: ""), found.shares)
        self._period = float(self.periods()[0])
        self._mass = sum(equations.lateral_masses.values())
        freedoms = [f for f in equations.unknowns.freedoms if f[1] < equations.model.dimensions]
        self._freedoms = np.array(freedoms)
        self._moved = equations.reduced({f: 1.0} for f in freedoms) @ statics.displacements()
        self._at_rest: dict[float, State] = {}
        contrast = statics.least_pivot(self.at_rest(_USUAL_STEP))
        if contrast < _NO_PIVOT:
            raise UnsupportedError(
                "the fast engine cannot take parts that are over 10¹⁴ times as stiff as those "
                "that hold them, or a freedom with neither stiffness nor mass"
            )
        self._fewest = 1 if contrast > _WEAK_PIVOT else 2 if contrast > 1e3 * _NO_PIVOT else 4

    def periods(self) -> Floats:
        return self._modes.lateral_periods()

    def displacements(self) -> Iterator[tuple[int, int, float]]:
        """Each node's under gravity, along each axis."""
        return zip(*self._freedoms.T.tolist(), self._moved.tolist(), strict=True)

    def pushover(self) -> Pushover:
        return push(read_model(self._commands), self.layout, self.periods())

    def respond(
        self, record: Record, scale: float, *, dt: float | None = None, collapse_drift: float = 0.1
    ) -> Response:
        self.layout.directions(record)
        bank = Bank(self.plan)
        self.start(bank, 0, *components(record, dt), scale, collapse_drift)
        return bank.run()[0]

    def start(
        self,
        bank: Bank,
        lane: int,
        dt: float,
        ground: Floats,
        scale: float,
        limit: float,
        *,
        pause: bool = False,
    ) -> None:
        """Put an analysis into a lane of a bank of this model's plan. `ground` is in g."""
        gravity = self.layout.gravity
        shaking = TOLERANCE * abs(scale) * max(ground.max(), -ground.min())
        bank.load(lane, self.at_rest(dt))
        bank.start(
            lane,
            ground[:, 1:],
            (shaking + 1e-12) * gravity * self._mass,
            scale=scale,
            gravity=gravity,
            limit=limit,
            fewest=self._fewest,
            tail=tail(self._period, dt),
            pause=pause,
        )

    def at_rest(self, dt: float) -> State:
        if dt not in self._at_rest:
            state, at, rate = self._standing.copy(), self.plan.at, 2 / dt
            values = state.values
            values[at["head"]["rate"]] = values[at["head"]["next_rate"]] = rate
            values[at["rows"]["memory"]] = rate * values[at["rows"]["strain"]]
            for table, fields in _FORGOTTEN.items():
                for field in fields:
                    values[at[table][field]] = 0.0
            self._at_rest[dt] = state
        return self._at_rest[dt]
