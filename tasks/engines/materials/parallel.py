"""Parallel: materials that share a strain. Their stresses add, each times its factor."""

import math
from typing import Any

import numpy as np

from sidesway.tasks.engines.fast.jit import Row, rule
from sidesway.tasks.engines.fast.rules import Piece, address_of, between, header_at, strained
from sidesway.tasks.engines.materials.holders import jointly, leading_tags, reader
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, numbers
from sidesway.tasks.engines.materials.pieces import require

LAYOUT = layout(("count", "i8"))
PARTS = LAYOUT.itemsize
_weight_at = reader(np.dtype([("factor", "f8")], align=True))


def factors(arguments: Arguments) -> list[float]:
    count = len(leading_tags(arguments))
    if len(arguments) == count:
        return [1.0] * count
    require(arguments[count] == "-factors", f"its argument {arguments[count]!r}")
    return numbers(arguments[count + 1 :], count)


def start(row: Any, arguments: Arguments) -> None:
    weights = factors(arguments)
    row["count"] = len(weights)
    row["tangent"] = sum(w * part["tangent"] for w, part in zip(weights, arguments, strict=False))


@rule
def follow(row: Row, strain: float) -> Piece:
    part, weights = address_of(row) + PARTS, address_of(row) + row.size - 8 * row.count
    stress = slope = tangent = 0.0
    promise = between(0.0, 0.0, -math.inf, math.inf)
    for index in range(row.count):
        piece, factor = strained(part, strain), _weight_at(weights + 8 * index).factor
        stress += factor * piece.stress
        slope += factor * piece.slope
        tangent += factor * piece.tangent
        promise = jointly(promise, piece.low, piece.high, piece.heading)
        part += header_at(part).size
    return Piece(stress, slope, tangent, promise.low, promise.high, promise.heading)


MATERIAL = Material(("Parallel",), LAYOUT, start, follow, leading_tags, trailer=factors)
