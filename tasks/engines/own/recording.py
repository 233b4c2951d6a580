"""What running a script yields, as plain data."""

from dataclasses import dataclass
from typing import Any

from sidesway.tasks.engines.commands import Command
from sidesway.tasks.errors import InputError
from sidesway.tasks.motions.record import Record


@dataclass(frozen=True)
class Layout:
    """Where drifts are measured, and how the model is shaken.

    `up` is the index of the upward coordinate, if the model has one. `vertical` is that of the
    coordinate along which the heights were measured; None if they were given. `across` is the
    other horizontal direction of a 3D model, counted from one as `direction` is.
    """

    floor_nodes: list[int]
    heights: list[float]
    gravity: float
    direction: int
    vertical: int | None
    constraints: tuple[Any, ...]
    up: int | None = None
    across: int | None = None

    def directions(self, record: Record) -> tuple[int, ...]:
        """The direction of each of the record's components."""
        if record.across is None:
            return (self.direction,)
        if self.across is None:
            raise InputError(
                f"{record.name} has two components, but the model has one horizontal direction. "
                "Give it one component, or build it in 3D."
            )
        return self.direction, self.across


@dataclass(frozen=True)
class Recording:
    """`commands`, and then `loadConst -time 0`, leave the model standing at `displacements`."""

    commands: list[Command]
    layout: Layout
    displacements: dict[int, list[float]]
