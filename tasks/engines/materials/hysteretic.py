"""Hysteretic: a backbone of two or three lines each way, with pinching and damage.

The rules are Filippou's, as the OpenSees manual gives them (Mazzoni et al. 2006). Unloading is at
the backbone's steepest slope times μ^−β, where μ is that side's ductility. From zero stress,
reloading aims at the farthest earlier strain by way of a pinching point, but is never steeper than
unloading. Each reversal from a yielded side moves the strain aimed at outward, by the share
damage1 (μ − 1) + damage2 (energy lost) / (area under both backbones). Past its last point the
backbone goes on if it is rising, and is level otherwise.
"""

import math
from itertools import pairwise
from typing import Any

from sidesway.tasks.engines.fast.jit import Row, called, inline, rule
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

# Where the stress is level, the tangent is this share of the elastic one.
LEVEL = 1e-9
FARTHEST = 1e16
# Two slopes this close are one.
SAME = 1 + 1e-12

SIDE = [
    ("strains", "f8", 3),
    ("stresses", "f8", 3),
    ("slopes", "f8", 3),
    ("steepest", "f8"),
    ("peak", "f8"),  # the strain that reloading aims at
    ("unloaded", "f8"),  # where the last unloading from this side reaches zero stress
]
LAYOUT = layout(
    *("pinch_strain", "pinch_stress", "ductility_damage", "energy_damage", "beta"),
    *("linear", "heading", "energy"),
    ("positive", SIDE),
    ("negative", SIDE),
)


def start(row: Any, arguments: Arguments) -> None:
    given = numbers(arguments, 12, 13, 16, 17)
    count = 6 if len(given) > 13 else 4
    pinch_strain, pinch_stress, by_ductility, by_energy, *beta = given[2 * count :]
    area = _start_side(row["positive"], given[:count])
    area += _start_side(row["negative"], [-number for number in given[count : 2 * count]])
    require(area > 0, "a backbone with no area under it")
    row["pinch_strain"], row["pinch_stress"], row["beta"] = pinch_strain, pinch_stress, sum(beta)
    require(row["beta"] >= 0, "a negative beta")
    row["ductility_damage"], row["energy_damage"] = by_ductility, by_energy / area
    row["tangent"] = modulus = row["positive"]["slopes"][0]
    others = (row["negative"]["slopes"][0], row["negative"]["steepest"])
    one_slope = all(slope == modulus for slope in (*others, row["positive"]["steepest"]))
    row["linear"] = one_slope and 0 <= pinch_strain <= 1 and 0 <= pinch_stress <= 1


def _start_side(side: Any, given: list[float]) -> float:
    """Fill one side from its stresses and strains in turn, and return the area under it."""
    if len(given) == 4:
        given[2:2] = (given[0] + given[2]) / 2, (given[1] + given[3]) / 2
    side["stresses"], side["strains"] = given[::2], given[1::2]
    legs = list(pairwise([(0.0, 0.0), *zip(given[1::2], given[::2], strict=True)]))
    require(all(a[0] < b[0] for a, b in legs), "backbone strains that do not grow")
    require(given[0] > 0, "a first stress of the wrong sign")
    side["slopes"] = slopes = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in legs]
    side["steepest"] = max(slopes)
    return sum((a[1] + b[1]) / 2 * (b[0] - a[0]) for a, b in legs)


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
    if row.linear and high == row.positive.strains[0] and low == -row.negative.strains[0]:
        return between(piece.stress, row.positive.steepest, low, high)
    return piece


@called
def _backbone(side: Row, strain: float) -> Piece:
    strains, slopes = side.strains, side.slopes
    if strain <= strains[0]:
        return toward(slopes[0] * strain, slopes[0], 1.0, strains[0])
    if strain > strains[2] and slopes[2] <= 0:
        return reporting(toward(side.stresses[2], 0.0, 1.0, math.inf), LEVEL * slopes[0])
    leg = 1 if strain <= strains[1] else 2
    stress = side.stresses[leg - 1] + slopes[leg] * (strain - strains[leg - 1])
    return toward(
        stress, slopes[leg], 1.0, math.inf if leg == 2 and slopes[2] > 0 else strains[leg]
    )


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
    ahead.peak = max(min(ahead.peak, FARTHEST), ahead.strains[0])
    # At the peak itself the stress is the backbone's, which may be a jump.
    last = ahead.peak * (1 - EPSILON)
    if strain < -behind.unloaded:
        stress += unloading * (strain - origin)
        end = min(-behind.unloaded, last)
        if stress >= 0:
            return reporting(toward(0.0, 0.0, 1.0, end), LEVEL * behind.steepest)
        return toward(stress, unloading, 1.0, min(end, strain - stress / unloading))
    release = -min(behind.unloaded, _exhausted(behind))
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
    if row.beta == 0 or side.peak <= side.strains[0]:
        return side.steepest
    return side.steepest / (side.peak / side.strains[0]) ** row.beta


@inline
def _damage(row: Row, side: Row, lost: float) -> float:
    if side.peak <= side.strains[0]:
        return 0.0
    return row.ductility_damage * (side.peak / side.strains[0] - 1) + row.energy_damage * lost


@inline
def _exhausted(side: Row) -> float:
    """Where the falling line that the peak is on reaches zero, if the backbone gets there."""
    leg = 1 if side.peak <= side.strains[1] else 2
    if side.peak <= side.strains[0] or side.slopes[leg] >= 0:
        return math.inf
    zero = side.strains[leg - 1] - side.stresses[leg - 1] / side.slopes[leg]
    return math.inf if _backbone(side, zero).stress > 0 else zero


MATERIAL = Material(("Hysteretic",), LAYOUT, start, follow)
