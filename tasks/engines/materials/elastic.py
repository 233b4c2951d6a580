"""Elastic: a modulus in tension, and another in compression, and a viscosity."""

import math
from typing import Any

from sidesway.tasks.engines.fast.jit import Row, rule
from sidesway.tasks.engines.fast.rules import Piece, between
from sidesway.tasks.engines.materials.dashpot import DASHPOT, with_dashpot
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, numbers


def _read(arguments: Arguments) -> tuple[float, float, float]:
    modulus, viscosity, *rest = [*numbers(arguments, 1, 2, 3), 0.0][: max(len(arguments), 2)]
    return modulus, viscosity, rest[0] if rest else modulus


def linear(arguments: Arguments) -> tuple[float, float] | None:
    """The modulus and the viscosity, if it is alike both ways and so needs no rule."""
    tension, viscosity, compression = _read(arguments)
    return (tension, viscosity) if tension == compression else None


def start(row: Any, arguments: Arguments) -> None:
    row["tension"], row["viscosity"], row["compression"] = _read(arguments)
    row["tangent"] = row["tension"]


@rule
def follow(row: Row, strain: float) -> Piece:
    if row.tension == row.compression:
        piece = between(row.tension * strain, row.tension, -math.inf, math.inf)
    elif strain >= 0:
        piece = between(row.tension * strain, row.tension, 0.0, math.inf)
    else:
        piece = between(row.compression * strain, row.compression, -math.inf, 0.0)
    return with_dashpot(row, strain, piece)


MATERIAL = Material(
    ("Elastic",),
    layout("tension", "compression", *DASHPOT),
    start,
    follow,
    linear=linear,
    viscous=lambda arguments: _read(arguments)[1] != 0,
)
