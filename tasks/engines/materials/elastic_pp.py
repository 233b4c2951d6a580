"""ElasticPP: elastic and perfectly plastic, with a yield strain each way and an initial strain."""

import math
from typing import Any

from sidesway.tasks.engines.fast.jit import Row, rule
from sidesway.tasks.engines.fast.rules import Piece, between, point, toward
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, numbers
from sidesway.tasks.engines.materials.pieces import EPSILON, require, sign_of


def start(row: Any, arguments: Arguments) -> None:
    modulus, tension, *given = numbers(arguments, 2, 3, 4)
    compression, row["unstressed"] = *given, *(tension, 0.0)[len(given) :]
    require(modulus > 0, "a modulus that is not positive")
    require(tension and compression, "a yield strain of zero")
    row["modulus"] = row["tangent"] = modulus
    row["tension"], row["compression"] = abs(tension), -abs(compression)


@rule
def follow(row: Row, strain: float) -> Piece:
    elastic = strain - row.unstressed
    low, high = row.compression + EPSILON, row.tension - EPSILON
    if low <= elastic <= high:
        stress = row.modulus * elastic
        return between(stress, row.modulus, row.unstressed + low, row.unstressed + high)
    sign = sign_of(elastic)
    elastic = row.tension if sign > 0 else row.compression
    row.unstressed = strain - elastic
    if strain == 0:
        # Yielded by its initial strain. Even a step that goes nowhere has to commit that.
        return point(row.modulus * elastic, 0.0)
    return toward(row.modulus * elastic, 0.0, sign, sign * math.inf)


LAYOUT = layout("modulus", "tension", "compression", "unstressed")
MATERIAL = Material(("ElasticPP",), LAYOUT, start, follow)
