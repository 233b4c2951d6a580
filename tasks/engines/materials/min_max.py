"""MinMax: another material, which breaks for good once the strain reaches either limit."""

import math
from typing import Any

from sidesway.tasks.engines.fast.jit import Row, rule
from sidesway.tasks.engines.fast.rules import Piece, address_of, between, reporting, strained
from sidesway.tasks.engines.materials.holders import first_tag
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, options
from sidesway.tasks.engines.materials.pieces import within

LAYOUT = layout("low", "high", "broken_tangent", "broken")
PART = LAYOUT.itemsize
SPELLINGS = {"-Min": "-min", "-MIN": "-min", "-Max": "-max", "-MAX": "-max"}


def start(row: Any, arguments: Arguments) -> None:
    part, *given = arguments
    limits = options([SPELLINGS.get(word, word) for word in given], {"-min": -1e16, "-max": 1e16})
    row["low"] = math.nextafter(limits["-min"], math.inf)
    row["high"] = math.nextafter(limits["-max"], -math.inf)
    row["tangent"], row["broken_tangent"] = part["tangent"], 1e-8 * part["tangent"]


@rule
def follow(row: Row, strain: float) -> Piece:
    if row.broken or strain < row.low or strain > row.high:
        row.broken = 1.0
        return reporting(between(0.0, 0.0, -math.inf, math.inf), row.broken_tangent)
    return within(strained(address_of(row) + PART, strain), row.low, row.high)


MATERIAL = Material(("MinMax",), LAYOUT, start, follow, first_tag)
