"""SelfCentering: the flag of Christopoulos et al. (2008), with a slipping fuse and a bearing.

Each side is elastic in a window between two lines of slope k2, which are β times the activation
stress apart, and drags the window along them. Past the slip strain the fuse takes the whole of a
step. Past the bearing strain the stress is on a line of its own, and the window stays.
"""

import math
from typing import Any

from sidesway.tasks.engines.fast.jit import Row, inline, rule
from sidesway.tasks.engines.fast.rules import Piece, between, point, reporting, toward
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, numbers
from sidesway.tasks.engines.materials.pieces import (
    EPSILON,
    mirrored,
    require,
    side_of,
    sign_of,
    unmoved,
    within,
)

SIDE = [("top", "f8")]  # of the window, in strain less slip
LAYOUT = layout(
    *("modulus", "hardening", "activation", "window"),
    *("slip", "bearing", "bearing_slope", "slipped"),
    ("positive", SIDE),
    ("negative", SIDE),
)


def start(row: Any, arguments: Arguments) -> None:
    given = [*numbers(arguments, 4, 5, 6, 7), 0.0, 0.0, 0.0]
    modulus, hardening, strength, beta, slip, bearing, ratio = given[:7]
    require(modulus > 0 and strength > 0, "a k1 or an activation stress that is not positive")
    require(0 <= beta <= 1, "a beta that is not from 0 to 1")
    row["modulus"] = row["tangent"] = modulus
    row["activation"] = row["positive"]["top"] = row["negative"]["top"] = strength / modulus
    row["hardening"], row["window"] = hardening, beta * strength / modulus
    row["slip"], row["bearing"] = slip or math.inf, bearing or math.inf
    row["bearing_slope"] = ratio * modulus
    first = min(row["slip"], row["bearing"])
    require(first >= row["activation"], "slip or bearing before activation")


@rule
def follow(row: Row, strain: float) -> Piece:
    if abs(strain - row.strain) < EPSILON and strain != 0:
        return unmoved(row)
    own = strain - row.slipped
    low, high = -_centered(row, row.negative), _centered(row, row.positive)
    if low <= own <= high:
        return between(row.modulus * own, row.modulus, row.slipped + low, row.slipped + high)
    sign = sign_of(own)
    return mirrored(_flag(row, sign, sign * strain), sign)


@inline
def _centered(row: Row, side: Row) -> float:
    """How far the first line goes on this side."""
    if side.top == row.activation and row.slipped == 0:
        return row.activation
    return row.activation - row.window


@inline
def _flag(row: Row, sign: float, strain: float) -> Piece:
    side, slipped = side_of(row, sign), sign * row.slipped
    own, foot = strain - slipped, slipped + row.activation - row.window + EPSILON
    if strain > row.bearing:
        stress = _upper(row, min(row.slip, row.bearing))
        stress += row.bearing_slope * (strain - row.bearing)
        return between(stress, row.bearing_slope, max(row.bearing + EPSILON, foot), math.inf)
    if own > row.slip:
        row.slipped += sign * strain - row.strain
        return reporting(point(_upper(row, row.slip), 0.0), row.tangent)
    top, side.top = side.top, min(max(side.top, own), own + row.window)
    stress = _upper(row, side.top) + row.modulus * (own - side.top)
    if side.top == top:
        piece = between(stress, row.modulus, slipped + top - row.window, slipped + top)
    elif side.top > top:
        piece = toward(stress, row.hardening, 1.0, slipped + row.slip)
    else:
        piece = toward(stress, row.hardening, -1.0, foot)
    return within(piece, -math.inf, row.bearing)


@inline
def _upper(row: Row, strain: float) -> float:
    return row.modulus * row.activation + row.hardening * (strain - row.activation)


MATERIAL = Material(("SelfCentering",), LAYOUT, start, follow)
