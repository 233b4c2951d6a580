"""The loops of Hysteretic and HystereticSM: a backbone of lines each way, pinching and damage.

The rules are Filippou's, as the OpenSees manual gives them (Mazzoni et al. 2006). Unloading is at
the backbone's steepest slope times μ^−β, where μ is that side's ductility. From zero stress,
reloading aims at the farthest earlier strain by way of a pinching point, but is never steeper than
unloading. Each reversal from a yielded side moves the strain aimed at outward, by the share
damage1 (μ − 1) + damage2 (energy lost) / (area under both backbones). Past its last point the
backbone goes on if it is rising, and is level otherwise.

The row is followed by a `LEG` for each line of each side.
"""

import math

import numpy as np

from sidesway.tasks.engines.fast.jit import Row, called, inline, rule
from sidesway.tasks.engines.fast.rules import Piece, address_of, between, point, reporting, toward
from sidesway.tasks.engines.materials.holders import reader
from sidesway.tasks.engines.materials.material import layout
from sidesway.tasks.engines.materials.pieces import (
    EPSILON,
    mirrored,
    side_of,
    sign_of,
    unmoved,
    within,
)

# Where the stress is level, the tangent is this share of the elastic one.
LEVEL = 1e-9
FARTHEST = 1e16
# Two slopes this close are one.
SAME = 1 + 1e-12

LEG = np.dtype([(name, "f8") for name in ("strain", "stress", "slope", "exhausted")])
LEG_SIZE = LEG.itemsize
_leg_at = reader(LEG)
SIDE = [
    *((name, "i4") for name in ("first", "last")),  # legs, in bytes from the side
    *((name, "f8") for name in ("yielding", "modulus", "steepest")),
    ("peak", "f8"),  # the strain that reloading aims at
    ("unloaded", "f8"),  # where the last unloading from this side reaches zero stress
]
LAYOUT = layout(
    *("pinch_strain", "pinch_stress", "ductility_damage", "energy_damage", "beta"),
    *("linear", "heading", "energy"),
    ("positive", SIDE),
    ("negative", SIDE),
)


@rule
def follow(row: Row, strain: float) -> Piece:
    step = strain - row.strain
    if abs(step) < EPSILON:
        return unmoved(row)
    outward = 1.0 if strain >= row.positive.peak else -1.0
    side = side_of(row, outward)
    if outward * strain >= side.peak:
        side.peak, row.heading = abs(strain), outward
        piece = mirrored(_backbone(side, abs(strain)), outward)
    else:
        heading = sign_of(step)
        piece = mirrored(_inside(row, heading, heading * strain), heading)
    row.energy += (row.stress + piece.stress) / 2 * step
    low, high = -row.negative.peak, row.positive.peak
    if row.linear and high == row.positive.yielding and low == -row.negative.yielding:
        return between(piece.stress, row.positive.steepest, low, high)
    return piece


@inline
def _leg_place(side: Row, strain: float) -> int:
    place = side.first
    while place < side.last and strain > _leg_at(address_of(side) + place).strain:
        place += LEG_SIZE
    return place


@called
def _backbone(side: Row, strain: float) -> Piece:
    if strain <= side.yielding:
        return toward(side.modulus * strain, side.modulus, 1.0, side.yielding)
    place = _leg_place(side, strain)
    before, leg = _leg_at(address_of(side) + place - LEG_SIZE), _leg_at(address_of(side) + place)
    if strain > leg.strain and leg.slope <= 0:
        return reporting(toward(leg.stress, 0.0, 1.0, math.inf), LEVEL * side.modulus)
    end = math.inf if place == side.last and leg.slope > 0 else leg.strain
    return toward(before.stress + leg.slope * (strain - before.strain), leg.slope, 1.0, end)


@inline
def _inside(row: Row, heading: float, strain: float) -> Piece:
    """Between the two peaks, on the way to the one ahead."""
    ahead, behind = side_of(row, heading), side_of(row, -heading)
    origin, stress = heading * row.strain, heading * row.stress
    unloading, reloading = _unloading(row, behind), _unloading(row, ahead)
    if row.heading == -heading and stress <= 0:
        behind.unloaded = stress / unloading - origin
        ahead.peak *= 1 + _damage(row, behind, row.energy - stress**2 / (2 * unloading))
    row.heading = heading
    ahead.peak = max(min(ahead.peak, FARTHEST), ahead.yielding)
    # At the peak itself the stress is the backbone's, which may be a jump.
    last = ahead.peak * (1 - EPSILON)
    if strain < -behind.unloaded:
        stress += unloading * (strain - origin)
        end = min(-behind.unloaded - EPSILON, last)
        if stress >= 0:
            return reporting(toward(0.0, 0.0, 1.0, end), LEVEL * behind.steepest)
        return toward(stress, unloading, 1.0, min(end, strain - stress / unloading))
    exhausted = _leg_at(address_of(behind) + _leg_place(behind, behind.peak)).exhausted
    release = -min(behind.unloaded, exhausted)
    piece = _reload(row, ahead, release, reloading, strain, stress + reloading * (strain - origin))
    # Damage that has just moved the peak changes the slope from the next step on.
    return within(piece, -math.inf, last if _unloading(row, ahead) == reloading else -math.inf)


@inline
def _reload(
    row: Row, side: Row, release: float, steepest: float, strain: float, elastic: float
) -> Piece:
    """The pinched path from zero stress at `release`, or the `elastic` stress if that is lower."""
    strength = _backbone(side, side.peak).stress
    unpinched = side.peak - (1 - row.pinch_stress) * strength / steepest
    pinch = release + (unpinched - release) * row.pinch_strain
    if strain >= pinch:
        slope, end = (1 - row.pinch_stress) * strength / (side.peak - pinch), side.peak
        stress = row.pinch_stress * strength + slope * (strain - pinch)
    elif strain > release:
        slope, end = row.pinch_stress * strength / (pinch - release), pinch
        stress = slope * (strain - release)
    else:
        return reporting(toward(0.0, 0.0, 1.0, release), LEVEL * side.steepest)
    if elastic < stress:
        if steepest > slope * SAME:
            end = min(end, strain + (stress - elastic) / (steepest - slope))
        return toward(elastic, steepest, 1.0, end)
    return toward(stress, slope, 1.0, end) if slope <= steepest * SAME else point(stress, slope)


@inline
def _unloading(row: Row, side: Row) -> float:
    if row.beta == 0 or side.peak <= side.yielding:
        return side.steepest
    return side.steepest / (side.peak / side.yielding) ** row.beta


@inline
def _damage(row: Row, side: Row, lost: float) -> float:
    if side.peak <= side.yielding:
        return 0.0
    return row.ductility_damage * (side.peak / side.yielding - 1) + row.energy_damage * lost
