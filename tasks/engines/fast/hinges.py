"""The modified Ibarra-Medina-Krawinkler hinge (Ibarra et al. 2005; Lignos and Krawinkler 2011).

`follow` takes a hinge from its last converged point to a trial rotation, and returns the segment
that it is on there. It is called only when a segment ends. Each side of a hinge is worked out as
if its moments were positive. Where the papers are silent, the rules are those that OpenSees'
IMKPeakOriented and IMKBilin were seen to follow; docs/engine.md lists them.
"""

import math
from typing import Any

import numpy as np

from sidesway.tasks.engines.fast.jit import Row, called, inline
from sidesway.tasks.engines.fast.segment import Segment, limp, line, onward, signed
from sidesway.tasks.frames.hinge import Hinge

SIDE = np.dtype(
    [
        (name, "f8")
        for name in (
            "yield_moment",
            "hardening",
            "cap_rotation",
            "intercept",  # of the post-capping line, on the moment axis
            "softening",  # that line's slope, as a magnitude
            "residual",
            "ultimate",
            "peak_rotation",  # the largest so far
            "turn_rotation",  # the last reversal
            "turn_moment",
        )
    ],
    align=True,
)
HINGE = np.dtype(
    [
        ("positive", SIDE),
        ("negative", SIDE),
        ("sign", "f8"),  # of the side that the moment is on
        ("stiffness", "f8"),
        ("unloading", "f8"),
        ("capacity", "f8"),  # the reference energy
        ("other_capacity", "f8"),  # that of post-capping strength and unloading stiffness
        ("energy", "f8"),
        ("energy_at_crossing", "f8"),
        ("rotation", "f8"),  # the last converged point that the hinge was told of
        ("moment", "f8"),
        ("elastic_limit", "f8"),  # where that side leaves the unloading line
        ("limit_moment", "f8"),
        ("bilinear", "?"),
        ("yielded", "?"),
        ("loading", "?"),
        ("spent", "?"),  # has been down to its residual strength
        ("failed", "?"),
    ],
    align=True,
)


def new_hinge(hinge: Hinge, stiffness: float) -> tuple[Any, ...]:
    """A row of `HINGE`, at rest."""
    sides = []
    for side, strength in enumerate(hinge.yield_moment):
        peak, yielding = strength * hinge.capping_ratio[side], strength / stiffness
        hardening = (peak - strength) / hinge.plastic_rotation[side]
        softening = peak / hinge.post_capping_rotation[side]
        cap = yielding + hinge.plastic_rotation[side]
        backbone = (strength, hardening, cap, peak + softening * cap, softening)
        limits = (strength * hinge.residual_ratio[side], hinge.ultimate_rotation[side])
        sides.append((*backbone, *limits, yielding, yielding, strength))
    capacity = hinge.cumulative_rotation * hinge.yield_moment[0]
    flags = (hinge.hysteresis == "bilinear", False, False, False, False)
    capacities = (capacity, hinge.mode_ratio * capacity)
    return (*sides, 1.0, stiffness, stiffness, *capacities, *[0.0] * 6, *flags)


@inline
def settle(hinge: Row, rotation: float, moment: float) -> None:
    """Tell the hinge of a converged point, reached in a straight line from the last."""
    hinge.energy += (hinge.moment + moment) / 2 * (rotation - hinge.rotation)
    hinge.rotation, hinge.moment = rotation, moment


@called
def follow(hinge: Row, rotation: float) -> Segment:
    if hinge.failed:
        return limp()
    if not hinge.yielded:
        high, low = hinge.positive.peak_rotation, -hinge.negative.peak_rotation
        if low <= rotation <= high:
            return line(0.0, 0.0, hinge.stiffness, low, high)
        _first_yield(hinge, rotation)
    elif hinge.loading and hinge.sign * (rotation - hinge.rotation) < 0:
        _reverse(hinge)
        if hinge.failed:
            return limp()
    if not hinge.loading:
        zero = hinge.rotation - hinge.moment / hinge.unloading
        if hinge.sign * (rotation - zero) < 0:
            _cross(hinge, zero)
        zero *= hinge.sign
        if hinge.failed:
            return signed(onward(zero, 0.0, 0.0, zero, math.inf), hinge.sign)
        if hinge.sign * rotation <= hinge.elastic_limit:
            return signed(line(zero, 0.0, hinge.unloading, zero, hinge.elastic_limit), hinge.sign)
        hinge.loading = True
    if hinge.bilinear:
        piece = _backbone(hinge, hinge.sign * rotation, hinge.elastic_limit)
    else:
        piece = _toward_peak(hinge, hinge.sign * rotation)
    return signed(piece, hinge.sign)


@inline
def _first_yield(hinge: Row, rotation: float) -> None:
    hinge.sign = math.copysign(1.0, rotation)
    hinge.yielded = hinge.loading = True
    hinge.elastic_limit, hinge.limit_moment = _side(hinge).peak_rotation, _side(hinge).yield_moment


@inline
def _reverse(hinge: Row) -> None:
    """Start to unload from the last converged point."""
    side, rotation, moment = _side(hinge), hinge.sign * hinge.rotation, hinge.sign * hinge.moment
    hinge.loading = False
    hinge.elastic_limit = side.turn_rotation = rotation
    hinge.limit_moment = side.turn_moment = moment
    side.peak_rotation = max(side.peak_rotation, rotation)
    if hinge.bilinear:
        lost = hinge.energy - moment**2 / (2 * hinge.unloading)
        beta = _deterioration(hinge, lost, hinge.other_capacity)
        hinge.unloading = hinge.stiffness / 2 if hinge.spent else hinge.unloading * (1 - beta)
        hinge.failed = beta >= 1


@inline
def _cross(hinge: Row, zero: float) -> None:
    """Pass through zero moment at the rotation `zero`, and weaken the side that now loads."""
    beta = _deterioration(hinge, hinge.energy, hinge.capacity)
    post_capping = _deterioration(hinge, hinge.energy, hinge.other_capacity)
    hinge.energy_at_crossing = hinge.energy
    hinge.sign = -hinge.sign
    side, zero = _side(hinge), hinge.sign * zero
    if beta > 1 or post_capping > 1:
        hinge.failed = True
        return
    reserve = side.yield_moment - side.residual
    side.yield_moment *= 1 - beta
    side.hardening *= 1 - beta
    side.intercept *= 1 - post_capping
    if hinge.bilinear and reserve > 0:
        side.softening *= max(side.yield_moment - side.residual, 0.0) / reserve
    start = side.yield_moment * (1 - side.hardening / hinge.stiffness)
    side.cap_rotation = (side.intercept - start) / (side.hardening + side.softening)
    hinge.elastic_limit, hinge.limit_moment = zero, 0.0
    if hinge.bilinear:
        _meet_backbone(hinge, zero)


@inline
def _deterioration(hinge: Row, energy: float, capacity: float) -> float:
    """β: the energy since the last crossing, over what is left of the reference energy."""
    return max(max(energy - hinge.energy_at_crossing, 0.0) / (capacity - energy), 0.0)


@inline
def _side(hinge: Row) -> Row:
    return hinge.positive if hinge.sign > 0 else hinge.negative


@inline
def _meet_backbone(hinge: Row, zero: float) -> None:
    """Find where the unloading line through `zero` meets a bilinear hinge's backbone."""
    side, slope = _side(hinge), hinge.unloading
    cap_moment = side.intercept - side.softening * side.cap_rotation
    at_residual = zero + side.residual / slope
    if cap_moment - side.hardening * (side.cap_rotation - at_residual) < side.residual:
        side.hardening = (cap_moment - side.residual) / (side.cap_rotation - at_residual)
    gap = cap_moment - side.hardening * (side.cap_rotation - zero)
    at_hardening = zero + gap / (slope - side.hardening) if slope > side.hardening else math.inf
    at_softening = (side.intercept + slope * zero) / (slope + side.softening)
    hinge.elastic_limit = min(max(at_residual, min(at_hardening, at_softening)), side.ultimate)


@inline
def _toward_peak(hinge: Row, rotation: float) -> Segment:
    """Reload to the largest earlier rotation, by way of the last reversal if that is steeper."""
    side, start, moment = _side(hinge), hinge.elastic_limit, hinge.limit_moment
    end = side.peak_rotation
    if rotation > end:
        return _backbone(hinge, rotation, max(start, end))
    end_moment = _strength(side, end)
    turn, turn_moment = side.turn_rotation, side.turn_moment
    steeper = (turn_moment - moment) * (end - start) > (end_moment - moment) * (turn - start)
    if start < turn < end and turn_moment < end_moment and steeper:
        if rotation <= turn:
            end, end_moment = turn, turn_moment
        else:
            start, moment = turn, turn_moment
    return onward(start, moment, (end_moment - moment) / (end - start), start, end)


@inline
def _strength(side: Row, rotation: float) -> float:
    softened = side.intercept - side.softening * rotation
    cap_moment = side.intercept - side.softening * side.cap_rotation
    hardened = cap_moment + side.hardening * (rotation - side.cap_rotation)
    return max(side.residual, min(hardened, softened))


@inline
def _backbone(hinge: Row, rotation: float, start: float) -> Segment:
    """The piece at `rotation` of the backbone from `start` on."""
    side = _side(hinge)
    cap, ultimate, residual = side.cap_rotation, side.ultimate, side.residual
    if rotation > ultimate:
        _rupture(hinge)
        return onward(0.0, 0.0, 0.0, max(start, ultimate), math.inf)
    cap_moment = side.intercept - side.softening * cap
    if rotation <= cap and (cap_moment > residual or not hinge.bilinear):
        return onward(cap, cap_moment, side.hardening, start, min(cap, ultimate))
    # A cap that has sunk below the residual is followed by a climb back to it.
    slope = -side.softening if cap_moment > residual else hinge.stiffness
    floor = cap + (residual - cap_moment) / slope if slope else math.inf
    if cap_moment > residual or not hinge.bilinear:
        if rotation <= floor:
            return onward(cap, cap_moment, slope, max(start, cap), min(floor, ultimate))
        start = max(start, floor)
    hinge.spent = True
    return onward(0.0, residual, 0.0, start, ultimate)


@inline
def _rupture(hinge: Row) -> None:
    """Past its ultimate rotation, only a bilinear hinge has anything left: the other residual."""
    hinge.spent, hinge.failed = True, not hinge.bilinear
    _side(hinge).residual = 0.0
    for side in (hinge.positive, hinge.negative):
        side.intercept = side.softening = side.yield_moment = 0.0
