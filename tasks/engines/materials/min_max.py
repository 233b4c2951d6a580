"""MinMax: another material, which breaks for good once the strain reaches either limit."""

import math
from typing import Any

from sidesway.tasks.engines.fast.jit import Row, rule
from sidesway.tasks.engines.fast.rules import Piece, address_of, between, reporting, strained
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, numbers
from sidesway.tasks.engines.materials.pieces import require, within

LAYOUT = layout("low", "high", "broken_tangent", "broken")
PART = LAYOUT.itemsize
OPTIONS = {"-min": "low", "-Min": "low", "-MIN": "low"}
OPTIONS |= {"-max": "high", "-Max": "high", "-MAX": "high"}


def start(row: Any, arguments: Arguments) -> None:
    part, *options = arguments
    require(len(options) % 2 == 0, "an option without its value")
    limits = {"low": -1e16, "high": 1e16}
    for option, value in zip(options[::2], options[1::2], strict=True):
        require(option in OPTIONS, f"its argument {option!r}")
        (limits[OPTIONS[option]],) = numbers([value], 1)
    row["low"] = math.nextafter(limits["low"], math.inf)
    row["high"] = math.nextafter(limits["high"], -math.inf)
    row["tangent"], row["broken_tangent"] = part["tangent"], 1e-8 * part["tangent"]


@rule
def follow(row: Row, strain: float) -> Piece:
    if row.broken or strain < row.low or strain > row.high:
        row.broken = 1.0
        return reporting(between(0.0, 0.0, -math.inf, math.inf), row.broken_tangent)
    return within(strained(address_of(row) + PART, strain), row.low, row.high)


def parts(arguments: Arguments) -> range:
    require(arguments and not isinstance(arguments[0], str), "no material to hold")
    return range(1)


MATERIAL = Material(("MinMax",), LAYOUT, start, follow, parts)
