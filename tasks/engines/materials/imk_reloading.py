"""The peak-oriented and pinching rules of Ibarra, Medina and Krawinkler (2005).

Unloading is linear, and softens at each reversal. A change of sign weakens the side ahead, and
moves its peak, the farthest earlier rotation, outward. Reloading aims at that peak on the weakened
backbone, by way of the last reversal if that is steeper and lower. A pinching hinge first aims at
(1 − κd) of the peak's plastic rotation, with κf of the moment that it would have had there.

The hinge breaks at its ultimate rotation, when it has no strength left, or when its energy is used
up. `imk` has the deterioration.
"""

import math
from collections.abc import Sequence
from typing import Any

from sidesway.tasks.engines.fast.jit import Row, called, inline, rule
from sidesway.tasks.engines.fast.rules import Piece, between, point, reporting, toward
from sidesway.tasks.engines.materials import imk
from sidesway.tasks.engines.materials.imk import (
    broken,
    defined,
    residual_rotation,
    share,
    soften_unloading,
    stepped,
    turns_back,
    weaken,
)
from sidesway.tasks.engines.materials.material import layout
from sidesway.tasks.engines.materials.pieces import mirrored, side_of, sign_of

MODES = ("basic_mode", "post_capping_mode", "reloading_mode", "unloading_mode")
# What the hinge is doing. From TO_PINCH on it is loading, along a line that has an end.
ELASTIC, FAILED, UNLOADING, TO_PINCH, TO_TURN, TO_PEAK, TO_CAP, TO_RESIDUAL, RESIDUAL = range(9)

SIDE = [*imk.SIDE, *((name, "f8") for name in ("peak", "peak_moment", "turn", "turn_moment"))]
LAYOUT = layout(
    *imk.FIELDS,
    *("pinches", "pinch_force", "pinch_rotation"),
    *("pinch", "pinch_moment"),  # signed, since both sides share the last one
    *("sign", "slope", "end", "end_moment"),  # of the line that it is loading along
    ("leg", "i8"),
    *((mode, imk.MODE) for mode in MODES),
    ("positive", SIDE),
    ("negative", SIDE),
)


def start_hinge(row: Any, given: Sequence[float]) -> None:
    imk.start_hinge(row, given, MODES)
    for side in (row["positive"], row["negative"]):
        side["peak"] = side["turn"] = side["yield_moment"] / row["stiffness"]
        side["peak_moment"] = side["turn_moment"] = side["yield_moment"]


@rule
def follow(row: Row, rotation: float) -> Piece:
    if row.leg == FAILED:
        return reporting(broken(), row.tangent)
    step = rotation - row.strain
    if step:
        _choose_leg(row, rotation, step)
    return stepped(row, _piece(row, rotation, step), step)


@inline
def _choose_leg(row: Row, rotation: float, step: float) -> None:
    if row.leg > UNLOADING and turns_back(row, step):
        _reverse(row)
    if row.leg == ELASTIC:
        row.sign = sign_of(rotation)
        if abs(rotation) > side_of(row, row.sign).peak:
            _join_backbone(row)
    elif row.leg == UNLOADING:
        if row.stress * (row.stress + row.unloading * step) <= 0:
            _cross(row, sign_of(step))
        elif row.sign * rotation > side_of(row, row.sign).turn:
            _resume(row)
    while row.leg > UNLOADING and row.sign * rotation > row.end:
        _next_leg(row)
    heading = sign_of(step)
    if (
        heading * rotation > side_of(row, heading).ultimate
        or (row.leg == RESIDUAL and row.end_moment == 0)
        or row.positive.peak_moment == 0
        or row.negative.peak_moment == 0
    ):
        row.leg = FAILED


@inline
def _piece(row: Row, rotation: float, step: float) -> Piece:
    if row.leg == FAILED:
        return broken()
    if row.leg == ELASTIC:
        low = -min(row.negative.peak, row.negative.ultimate)
        high = min(row.positive.peak, row.positive.ultimate)
        return between(row.stiffness * rotation, row.stiffness, low, high)
    side, rotation = side_of(row, row.sign), row.sign * rotation
    if row.leg == UNLOADING:
        moment = row.sign * (row.stress + row.unloading * step)
        zero = max(rotation - moment / row.unloading, -side_of(row, -row.sign).ultimate)
        return mirrored(between(moment, row.unloading, zero, side.turn), row.sign)
    moment = row.end_moment + (row.slope * (rotation - row.end) if row.slope else 0.0)
    if moment <= 0 or row.end_moment < 0:
        return point(row.sign * moment, row.slope)
    return mirrored(toward(moment, row.slope, 1.0, min(row.end, side.ultimate)), row.sign)


@inline
def _reverse(row: Row) -> None:
    row.sign = sign_of(row.stress)
    side = side_of(row, row.sign)
    side.turn, side.turn_moment = row.sign * row.strain, row.sign * row.stress
    if side.turn > side.peak:
        side.peak, side.peak_moment = side.turn, side.turn_moment
    row.leg = FAILED if soften_unloading(row) else UNLOADING


@inline
def _cross(row: Row, sign: float) -> None:
    """Weaken the side `sign`, and set out toward it from zero moment."""
    lost, row.energy_at_crossing = max(row.energy - row.energy_at_crossing, 0.0), row.energy
    basic = defined(share(row.basic_mode, lost, row.energy))
    post_capping = defined(share(row.post_capping_mode, lost, row.energy))
    reloading = defined(share(row.reloading_mode, lost, row.energy))
    if max(basic, post_capping, reloading) > 1:
        row.leg = FAILED
        return
    row.sign, side = sign, side_of(row, sign)
    weaken(row, side, basic, post_capping, side.softening)
    side.peak *= 1 + reloading * side.rate
    side.peak_moment = max(_strength(row, side, side.peak), side.residual)
    zero = sign * (row.strain - row.stress / row.unloading)
    if row.pinches:
        pinch = (1 - row.pinch_rotation) * (side.peak - side.peak_moment / row.unloading)
        moment = row.pinch_force * side.peak_moment * (pinch - zero) / (side.peak - zero)
        row.pinch, row.pinch_moment = sign * pinch, sign * moment
        if zero < pinch:
            _aim(row, TO_PINCH, zero, 0.0, pinch, moment)
            return
    _aim_outward(row, zero, 0.0, True)


@inline
def _strength(row: Row, side: Row, rotation: float) -> float:
    yielding = side.yield_moment / row.stiffness
    if rotation < yielding:
        return row.stiffness * rotation
    if rotation < side.cap_rotation:
        return side.yield_moment + side.hardening * (rotation - yielding)
    return side.cap_moment - side.softening * (rotation - side.cap_rotation)


@inline
def _resume(row: Row) -> None:
    """Load on from the last reversal, by way of the pinching point if that is ahead and lower."""
    side = side_of(row, row.sign)
    pinch, moment = row.sign * row.pinch, row.sign * row.pinch_moment
    _aim(row, TO_PEAK, side.turn, side.turn_moment, side.peak, side.peak_moment)
    ahead = side.turn < pinch < side.peak and side.turn_moment < moment < side.peak_moment
    if row.pinches and ahead and (moment - side.turn_moment) / (pinch - side.turn) < row.slope:
        _aim(row, TO_PINCH, side.turn, side.turn_moment, pinch, moment)


@inline
def _next_leg(row: Row) -> None:
    side = side_of(row, row.sign)
    if row.leg == TO_PINCH:
        _aim_outward(row, row.end, row.end_moment, row.end_moment < side.turn_moment)
    elif row.leg == TO_TURN:
        _aim(row, TO_PEAK, side.turn, side.turn_moment, side.peak, side.peak_moment)
    elif row.leg == TO_PEAK:
        _join_backbone(row)
    elif row.leg == TO_CAP:
        row.leg, row.slope = TO_RESIDUAL, -side.softening
        row.end, row.end_moment = residual_rotation(side), side.residual
    else:
        row.leg, row.slope, row.end = RESIDUAL, 0.0, math.inf


@inline
def _join_backbone(row: Row) -> None:
    side = side_of(row, row.sign)
    row.leg, row.slope = TO_CAP, side.hardening
    row.end, row.end_moment = side.cap_rotation, side.cap_moment


@called
def _aim_outward(row: Row, rotation: float, moment: float, may_turn: bool) -> None:
    """Aim at the peak, or at the last reversal if that is steeper and lower."""
    side = side_of(row, row.sign)
    _aim(row, TO_PEAK, rotation, moment, side.peak, side.peak_moment)
    on_the_way = may_turn and rotation < side.turn and side.turn_moment < side.peak_moment
    if on_the_way and (side.turn_moment - moment) / (side.turn - rotation) > row.slope:
        _aim(row, TO_TURN, rotation, moment, side.turn, side.turn_moment)


@inline
def _aim(row: Row, leg: int, rotation: float, moment: float, end: float, end_moment: float) -> None:
    row.leg, row.end, row.end_moment = leg, end, end_moment
    row.slope = (end_moment - moment) / (end - rotation)
