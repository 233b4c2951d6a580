"""ElasticMultiLinear: lines through given points, which go on past the ends, and a viscosity.

The row is followed by a `LEG` for each line.
"""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from sidesway.tasks.engines.fast.jit import Row, rule
from sidesway.tasks.engines.fast.rules import Piece, address_of, between
from sidesway.tasks.engines.materials.dashpot import DASHPOT, with_dashpot
from sidesway.tasks.engines.materials.holders import reader
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, numbers
from sidesway.tasks.engines.materials.pieces import require
from sidesway.tasks.engines.options import ANY_COUNT, split

LEG = np.dtype([(name, "f8") for name in ("low", "high", "slope", "intercept")])
LAYOUT = layout(*DASHPOT, ("place", "i8"))  # of the last leg used, in bytes from the row
LEG_SIZE = LEG.itemsize
_leg_at = reader(LEG)


def _read(arguments: Arguments) -> tuple[float, list[list[float]]]:
    """The viscosity and the legs."""
    viscosity, given = split(arguments, [0, 1], {"-strain": ANY_COUNT, "-stress": ANY_COUNT})
    require(list(given) == ["-strain", "-stress"], "anything but -strain and then -stress")
    strains = given["-strain"]
    points = list(zip(strains, numbers(given["-stress"], len(strains)), strict=True))
    require(len(points) > 1, "fewer than two points")
    require(all(a < b for a, b in pairwise(strains)), "strains that do not grow")
    legs = []
    for (low, stress), (high, next_stress) in pairwise(points):
        slope = (next_stress - stress) / (high - low)
        legs.append([low, high, slope, stress - slope * low])
    legs[0][0], legs[-1][1] = -math.inf, math.inf
    return sum(viscosity), legs


def start(row: Any, arguments: Arguments) -> None:
    row["viscosity"], legs = _read(arguments)
    row["tangent"] = next(slope for _, high, slope, _ in legs if high > 0)
    row["place"] = LAYOUT.itemsize


@rule
def follow(row: Row, strain: float) -> Piece:
    while strain < _leg_at(address_of(row) + row.place).low:
        row.place -= LEG_SIZE
    while _leg_at(address_of(row) + row.place).high <= strain < math.inf:
        row.place += LEG_SIZE
    leg = _leg_at(address_of(row) + row.place)
    piece = between(leg.intercept + leg.slope * strain, leg.slope, leg.low, leg.high)
    return with_dashpot(row, strain, piece)


MATERIAL = Material(
    ("ElasticMultiLinear",),
    LAYOUT,
    start,
    follow,
    trailer=lambda arguments: np.ravel(_read(arguments)[1]).tolist(),
    viscous=lambda arguments: _read(arguments)[0] != 0,
)
