"""Elastic: a modulus in tension, and another in compression."""

import math
from typing import Any

from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.fast.jit import Row, rule
from sidesway.tasks.engines.fast.rules import Piece, between
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, numbers


def _read(arguments: Arguments) -> tuple[float, float, float]:
    modulus, viscosity, *rest = [*numbers(arguments, 1, 2, 3), 0.0][: max(len(arguments), 2)]
    return modulus, viscosity, rest[0] if rest else modulus


def linear(arguments: Arguments) -> tuple[float, float] | None:
    """The modulus and the viscosity, if it is alike both ways and so needs no rule."""
    tension, viscosity, compression = _read(arguments)
    return (tension, viscosity) if tension == compression else None


def start(row: Any, arguments: Arguments) -> None:
    row["tension"], viscosity, row["compression"] = _read(arguments)
    if viscosity:
        raise UnsupportedError("its damping tangent, with two moduli or inside another material")
    row["tangent"] = row["tension"]


@rule
def follow(row: Row, strain: float) -> Piece:
    if row.tension == row.compression:
        return between(row.tension * strain, row.tension, -math.inf, math.inf)
    if strain >= 0:
        return between(row.tension * strain, row.tension, 0.0, math.inf)
    return between(row.compression * strain, row.compression, -math.inf, 0.0)


MATERIAL = Material(("Elastic",), layout("tension", "compression"), start, follow)
