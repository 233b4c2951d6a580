"""Pinching4's backbone, and its path from a reversal to the farthest earlier strain ahead.

The path has three legs (Lowes, Mitra and Altoontash 2003): unloading, to uForce of the backbone's
strength; slipping, to rDisp and rForce of the target; and reloading. Where those points would make
it run backward, fall, or rise faster than unloading, it is simplified.
"""

import math

from sidesway.tasks.engines.fast.jit import Row, called, inline
from sidesway.tasks.engines.fast.rules import Piece, toward
from sidesway.tasks.engines.materials.pieces import side_of

Point = tuple[float, float]

SIDE = [
    ("strains", "f8", 6),  # the four given, between one near the origin and one far away
    ("stresses", "f8", 6),
    *((name, "f8") for name in ("reload_strain", "reload_stress", "unload_stress", "by_ratio")),
    ("modulus", "f8"),
    ("stiffness", "f8"),  # the modulus, damaged
    ("strength", "f8"),  # the share that is left
    ("demand", "f8"),  # the farthest strain so far
]
PATH = [("strains", "f8", 4), ("stresses", "f8", 4)]


@called
def backbone(side: Row, strain: float) -> Piece:
    """On a level leg, OpenSees follows the line of the next leg that is not level."""
    strains, leg = side.strains, 0
    while leg < 4 and strain > strains[leg + 1]:
        leg += 1
    end = strains[leg + 1] if leg < 4 else math.inf
    while leg < 4 and side.strength * side.stresses[leg] == side.strength * side.stresses[leg + 1]:
        leg += 1
    stress, slope = _along(side, leg, strain)
    return toward(side.strength * stress, side.strength * slope, 1.0, end)


@called
def on_path(path: Row, heading: float, strain: float) -> Piece:
    """On a level leg, OpenSees follows the line of the leg at the path's positive end."""
    leg = 0
    while leg < 2 and strain > path.strains[leg + 1]:
        leg += 1
    end = path.strains[leg + 1]
    if path.stresses[leg] == path.stresses[leg + 1] and path.stresses[0] != path.stresses[3]:
        leg = 2 if heading > 0 else 0
    stress, slope = _along(path, leg, strain)
    return toward(stress, slope, 1.0, end)


@inline
def _along(line: Row, leg: int, strain: float) -> Point:
    start = (line.strains[leg], line.stresses[leg])
    slope = _slope(start, (line.strains[leg + 1], line.stresses[leg + 1]))
    return start[1] + slope * (strain - start[0]), slope


@called
def lay_path(row: Row) -> None:
    """Find the two inner points of the path, from its ends."""
    strains, stresses = row.path.strains, row.path.stresses
    start, target = (strains[0], stresses[0]), (strains[3], stresses[3])
    first = second = target
    if start[0] < 0:
        first, second = _pinched(row, start, target)
        if not (_rises(start, first) and _rises(first, second) and _rises(second, target)):
            # The secant that decides is that of the path's negative end.
            secant = _slope((0.0, 0.0), start if row.heading > 0 else target)
            first = second = (0.0, 0.0) if 1e-8 < _slope(start, target) < secant else target
    strains[1], stresses[1] = first
    strains[2], stresses[2] = second


@inline
def _pinched(row: Row, start: Point, target: Point) -> tuple[Point, Point]:
    side, unloading = side_of(row, row.heading), side_of(row, -row.heading).stiffness
    softened = side.demand > side.strains[3]
    strength = side.strength * side.stresses[4 if softened else 3]
    reloaded = _reloading_point(side, target, target[1] if softened else strength)
    if reloaded[0] < start[0]:
        return target, target
    stress = side.unload_stress * strength
    unloaded = (start[0] + (stress - start[1]) / unloading, stress)
    if unloaded[0] < start[0]:
        return _midway(start, reloaded), reloaded
    slip = _slope(unloaded, reloaded)
    if slip > max(unloading, side.stiffness):
        return target, target
    if not (reloaded[0] < unloaded[0] or slip < 0):
        return unloaded, reloaded
    if unloaded[0] > 0:
        return _midway(start, reloaded), reloaded
    if reloaded[0] < 0:
        return unloaded, _midway(unloaded, target)
    # Slide both along their own lines to just either side of their mean stress.
    mean = (unloaded[1] + reloaded[1]) / 2
    spread = abs(mean) / 100
    return _at_stress(start, unloaded, mean - spread), _at_stress(target, reloaded, mean + spread)


@inline
def _reloading_point(side: Row, target: Point, strength: float) -> Point:
    stress = side.reload_stress * target[1]
    if not side.by_ratio:
        stress = (1 + 1e-6) * max(side.unload_stress * strength, side.strength * side.stresses[4])
    reloaded = (side.reload_strain * target[0], stress)
    if _slope(reloaded, target) > side.stiffness:
        return target[0] - (target[1] - stress) / side.stiffness, stress
    return reloaded


@inline
def _slope(a: Point, b: Point) -> float:
    return (b[1] - a[1]) / (b[0] - a[0])


@inline
def _rises(a: Point, b: Point) -> bool:
    return b[0] >= a[0] and b[1] >= a[1]


@inline
def _midway(a: Point, b: Point) -> Point:
    return (a[0] + b[0]) / 2, (a[1] + b[1]) / 2


@inline
def _at_stress(a: Point, b: Point, stress: float) -> Point:
    return a[0] + (stress - a[1]) / _slope(a, b), stress
