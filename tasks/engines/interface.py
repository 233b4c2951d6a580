"""What every engine does, and what it returns."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple, Protocol

from sidesway.tasks.arrays import Floats
from sidesway.tasks.motions.record import Record


class Outcome(IntEnum):
    """How a time history ended. Stores hold these numbers, so they never change."""

    STABLE = 1
    COLLAPSE = 2
    LOST = 3


class Demands(NamedTuple):
    """A row for each component of the record, and a column for each story or floor, from below.

    None has a sign. Peaks are those of the record's steps, up to the last converged one. Floors
    start with the base, and their accelerations (g) and velocities (m/s) are absolute. Residual
    drifts are NaN unless the structure comes to rest.
    """

    story_drifts: Floats
    residual_drifts: Floats
    floor_accelerations: Floats
    floor_velocities: Floats


@dataclass(frozen=True)
class Response:
    """The peak story drift ratio up to the last converged step, and the record's steps taken."""

    max_drift: float
    outcome: Outcome
    steps: int
    demands: Demands | None = field(default=None, compare=False)


class Engine(Protocol):
    """One model, ready to be analyzed any number of times."""

    def periods(self) -> Floats:
        """Natural periods with P-Δ, in seconds, longest first.

        Raises `UnstableError` if the model cannot stand under gravity.
        """

    def respond(
        self, record: Record, scale: float, *, dt: float | None = None, collapse_drift: float = 0.1
    ) -> Response:
        """Run the scaled record from rest, stopping once a story drift passes `collapse_drift`."""


class Request(NamedTuple):
    """An analysis that someone waits for."""

    engine: Engine
    record: Record
    scale: float
    dt: float | None
    collapse_drift: float

    def respond(self) -> Response:
        return self.engine.respond(
            self.record, self.scale, dt=self.dt, collapse_drift=self.collapse_drift
        )
