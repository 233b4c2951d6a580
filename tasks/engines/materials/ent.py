"""ENT: elastic in compression. In tension it carries nothing, or a E tanh(b ε) if given a and b."""

import math
import sys
from typing import Any

from sidesway.tasks.engines.fast.jit import Row, rule
from sidesway.tasks.engines.fast.rules import Piece, between, point
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, numbers

LEAST_TENSION = sys.float_info.min


def start(row: Any, arguments: Arguments) -> None:
    modulus, *given = numbers(arguments, 1, 2, 3)
    share, row["rate"] = *given, *(0.0, 1.0)[len(given) :]
    row["modulus"] = row["tangent"] = modulus
    row["strength"] = share * modulus


@rule
def follow(row: Row, strain: float) -> Piece:
    if strain <= 0:
        return between(row.modulus * strain, row.modulus, -math.inf, 0.0)
    if row.strength == 0:
        return between(0.0, 0.0, LEAST_TENSION, math.inf)
    share = math.tanh(row.rate * strain)
    return point(row.strength * share, row.strength * row.rate * (1 - share * share))


MATERIAL = Material(("ENT",), layout("modulus", "strength", "rate"), start, follow)
