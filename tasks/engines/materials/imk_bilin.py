"""IMKBilin: the bilinear hinge of Lignos and Krawinkler (2011). `imk` has the deterioration.

The moment follows the unloading stiffness until it meets the backbone ahead, which never falls
below the residual. Leaving the backbone softens the unloading stiffness, and once the residual has
been reached sets it to half the elastic one. A change of sign weakens the side ahead. Its
post-capping slope flattens with the strength left above the residual, and its hardening line is
turned about the cap if reloading would meet it below the residual.

A side ruptures at its ultimate rotation, or on running out of strength, and leaves the other side
only its residual. The hinge is broken when both have ruptured, or when its energy is used up.
"""

import math
from typing import Any

from sidesway.tasks.engines.fast.jit import Row, called, inline, rule
from sidesway.tasks.engines.fast.rules import Piece, between, point, reporting, toward
from sidesway.tasks.engines.materials import imk
from sidesway.tasks.engines.materials.imk import (
    broken,
    residual_rotation,
    share,
    soften_unloading,
    stepped,
    turns_back,
    weaken,
)
from sidesway.tasks.engines.materials.material import (
    Arguments,
    Factors,
    Material,
    Scaled,
    layout,
    numbers,
)
from sidesway.tasks.engines.materials.pieces import mirrored, require, side_of, sign_of, within

COUNT = 21
MODES = ("basic_mode", "post_capping_mode", "unloading_mode")
# `flattening` is the post-capping slope for each unit of strength above the residual.
SIDE = [*imk.SIDE, ("flattening", "f8")]
LAYOUT = layout(
    *imk.FIELDS,
    "ruptured",  # the sign of that side
    *((mode, imk.MODE) for mode in MODES),
    ("positive", SIDE),
    ("negative", SIDE),
    *((flag, "?") for flag in ("yielded", "on_backbone", "spent", "failed")),
)


def start(row: Any, arguments: Arguments) -> None:
    imk.start_hinge(row, numbers(arguments, COUNT), MODES)
    for side in (row["positive"], row["negative"]):
        reserve = side["yield_moment"] - side["residual"]
        require(reserve > 0, "a residual strength that is not below the yield strength")
        side["flattening"] = side["softening"] / reserve


def scaled(arguments: Arguments, factors: Factors) -> Scaled:
    return imk.scaled_hinge(arguments, factors, COUNT, len(MODES))


@rule
def follow(row: Row, rotation: float) -> Piece:
    if row.failed:
        return reporting(broken(), row.tangent)
    step = rotation - row.strain
    if step == 0:
        return reporting(_at_rest(row), row.tangent)
    heading = sign_of(step)
    if row.on_backbone and turns_back(row, step):
        row.on_backbone, row.failed = False, soften_unloading(row)
        if row.spent:
            row.unloading = row.stiffness / 2
    moment = row.stress + row.unloading * step
    if row.yielded and not row.on_backbone and row.stress * moment <= 0:
        _cross(row, heading)
    piece = broken() if row.failed else _advance(row, heading, heading * rotation, heading * moment)
    return stepped(row, mirrored(piece, heading), step)


@inline
def _at_rest(row: Row) -> Piece:
    if not row.yielded:
        return _elastic(row, 1.0, row.strain, row.stress)
    return between(row.stress, row.unloading, row.strain, row.strain)


@inline
def _cross(row: Row, heading: float) -> None:
    """Weaken the side ahead. A β of NaN leaves it no backbone at all, as in OpenSees."""
    lost, row.energy_at_crossing = max(row.energy - row.energy_at_crossing, 0.0), row.energy
    basic = share(row.basic_mode, lost, row.energy)
    post_capping = share(row.post_capping_mode, lost, row.energy)
    row.failed |= basic > 1 or post_capping > 1
    side = side_of(row, heading)
    reserve = side.yield_moment * (1 - basic * side.rate) - side.residual
    weaken(row, side, basic, post_capping, 0.0 if reserve < 0 else side.flattening * reserve)
    if side.cap_moment < side.residual:
        side.yield_moment = side.cap_moment = side.residual
        side.hardening = side.softening = side.cap_rotation = 0.0
        return
    at_residual = heading * row.strain + (side.residual - heading * row.stress) / row.unloading
    to_cap = (side.cap_moment - side.residual) / (side.cap_rotation - at_residual)
    if 0 < to_cap < side.hardening:
        side.hardening = to_cap


@inline
def _advance(row: Row, heading: float, rotation: float, elastic: float) -> Piece:
    side = side_of(row, heading)
    bound = _backbone(row, heading, rotation)
    yields = elastic > bound.stress
    moment = bound.stress if yields else elastic
    row.on_backbone |= yields
    if rotation > side.ultimate or (row.on_backbone and moment <= 0):
        row.failed, row.ruptured = row.ruptured == -heading, heading
        row.yielded = row.spent = True
        if row.failed:
            return broken()
        return toward(0.0, 0.0, 1.0, math.inf) if row.on_backbone else point(0.0, 0.0)
    row.spent |= _is_spent(side, rotation, moment)
    row.spent |= _is_spent(side_of(row, -heading), -rotation, -moment)
    row.yielded |= row.on_backbone or row.spent
    if not yields:
        return _elastic(row, heading, rotation, moment)
    return within(bound, -math.inf, side.ultimate if bound.slope <= row.unloading else -math.inf)


@inline
def _backbone(row: Row, sign: float, rotation: float) -> Piece:
    side = side_of(row, sign)
    if row.ruptured:
        return toward(0.0 if row.ruptured == sign else side.residual, 0.0, 1.0, math.inf)
    rising = rotation < side.cap_rotation
    slope, end = (side.hardening, side.cap_rotation) if rising else (-side.softening, math.inf)
    moment = side.cap_moment + slope * (rotation - side.cap_rotation)
    if slope * (side.residual - moment) > 0 or (slope < 0 and moment == side.residual):
        end = min(end, rotation + (side.residual - moment) / slope)
    if moment < side.residual:
        return toward(side.residual, 0.0, 1.0, end)
    return toward(moment, slope, 1.0, end)


@inline
def _is_spent(side: Row, rotation: float, moment: float) -> bool:
    return moment == side.residual if side.softening == 0 else rotation >= residual_rotation(side)


@called
def _elastic(row: Row, heading: float, rotation: float, moment: float) -> Piece:
    """On the unloading line, which holds both ways unless the hinge is nearly spent."""
    slope = row.unloading
    zero = rotation - moment / slope
    low, high = -_reach(row, -heading, -zero), _reach(row, heading, zero)
    if row.yielded and moment == 0:
        return point(moment, slope)
    if row.yielded:
        low, high = (max(low, zero), high) if moment > 0 else (low, min(high, zero))
    if row.on_backbone or rotation < low:
        return toward(moment, slope, 1.0, high)
    return between(moment, slope, low, high) if rotation <= high else point(moment, slope)


@called
def _reach(row: Row, sign: float, zero: float) -> float:
    """How far the unloading line through `zero` can go toward a side with nothing happening."""
    side, slope = side_of(row, sign), row.unloading
    reach = zero if row.ruptured == sign else zero + side.residual / slope
    if not row.ruptured and slope > side.hardening:
        gap = side.cap_moment - slope * (side.cap_rotation - zero)
        meeting = side.cap_rotation + min(
            gap / (slope - side.hardening), gap / (slope + side.softening)
        )
        if meeting > reach:
            reach = meeting
    if not row.spent and side.softening > 0 and residual_rotation(side) < reach:
        reach = residual_rotation(side)
    return min(reach, side.ultimate)


MATERIAL = Material(("IMKBilin",), LAYOUT, start, follow, scaled=scaled)
