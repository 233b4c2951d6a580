"""Elastic: a modulus in tension, and another in compression."""

import math
from typing import Any

from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.fast.jit import Row, rule
from sidesway.tasks.engines.fast.rules import Piece, between, point
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, numbers


def start(row: Any, arguments: Arguments) -> None:
    modulus, viscosity, *rest = [*numbers(arguments, 1, 2, 3), 0.0][: max(len(arguments), 2)]
    if viscosity:
        raise UnsupportedError("its damping tangent")
    row["tension"], row["compression"] = modulus, rest[0] if rest else modulus
    row["tangent"] = max(row["tension"], row["compression"])


@rule
def follow(row: Row, strain: float) -> Piece:
    if row.tension == row.compression:
        return between(row.tension * strain, row.tension, -math.inf, math.inf)
    if strain > 0:
        return between(row.tension * strain, row.tension, 0.0, math.inf)
    if strain < 0:
        return between(row.compression * strain, row.compression, -math.inf, 0.0)
    return point(0.0, max(row.tension, row.compression))


MATERIAL = Material(("Elastic",), layout("tension", "compression"), start, follow)
