"""What every engine does, and what it returns."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple, Protocol

from sidesway.tasks.arrays import Floats
from sidesway.tasks.motions.record import Record


class Outcome(IntEnum):
    """How a time history ended. Stores hold these numbers, so they never change."""

    STABLE = 1
    COLLAPSE = 2
    LOST = 3


@dataclass(frozen=True)
class Response:
    """The peak story drift ratio up to the last converged step, and the number of steps taken."""

    max_drift: float
    outcome: Outcome
    steps: int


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
