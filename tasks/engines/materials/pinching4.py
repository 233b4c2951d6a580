"""Pinching4: the pinched, degrading spring of Lowes, Mitra and Altoontash (2003).

Unloading stiffness, the strain aimed at and strength each have a damage index,
δ = g1 (demand / ultimate strain)^g3 + g2 (energy lost / capacity, or cycles)^g4, up to a limit.
Unloading stays at least as steep as the secants to the farthest strains. The indices stop changing
beyond the ultimate strain, and take effect at reversals: the stiffness behind and the strength
ahead at once, and the other two a step later. `pinching4_path` has the shape of a cycle.

Two habits of OpenSees are left out. There, a trial strain that reverses leaves its damage behind
even if it is not committed, and with g4 = 0 rounding decides whether an elastic cycle does damage.
"""

import math
from itertools import pairwise
from typing import Any

from sidesway.tasks.engines.fast.jit import Row, called, inline, rule
from sidesway.tasks.engines.fast.rules import Piece, between, point
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, numbers
from sidesway.tasks.engines.materials.pieces import mirrored, require, side_of, sign_of, within
from sidesway.tasks.engines.materials.pinching4_path import PATH, SIDE, backbone, lay_path, on_path

# A smaller step is no reversal, and does no work.
LEAST_STEP = 1e-12
# While it is elastic, the work done and the energy stored differ by no more than this share. In
# OpenSees that soon counts as a loss, which is all that an index with an exponent of 0 asks for.
ROUNDING = 1e-11
BY_CYCLES = dict.fromkeys(("cycle", "Cycle", "DamageCycle", "damageCycle"), True)
BY_CYCLES |= dict.fromkeys(("energy", "Energy", "DamageEnergy", "damageEnergy"), False)

INDICES = ("stiffness_damage", "strain_damage", "strength_damage")
FACTORS = ("by_demand", "by_use", "demand_power", "use_power", "limit")
# The demand seldom grows, so its term is kept, with the demand that it is for.
INDEX = [(name, "f8") for name in (*FACTORS, "demand", "of_demand")]
LAYOUT = layout(
    *("ultimate", "capacity", "heading", "energy", "cycles", "stiffness_left"),
    # What the indices follow from. Their powers are dear, and are only taken on turning back.
    *("assessed_demand", "assessed_work", "assessed_stress", "assessed_stiffness"),
    "least_stiffness",
    *((index, INDEX) for index in INDICES),
    ("positive", SIDE),
    ("negative", SIDE),
    ("path", PATH),
    *((flag, "?") for flag in ("by_cycles", "degrades", "on_path", "exhausted", "secants_known")),
)


def start(row: Any, arguments: Arguments) -> None:
    given = numbers(arguments[:-1], 27, 38)
    require(arguments[-1] in BY_CYCLES, f"its kind of damage, {arguments[-1]!r}")
    if len(given) == 27:
        given = [*given[:8], *(-number for number in given[:8]), *given[8:11], *given[8:]]
    positive, negative = given[:8], [-number for number in given[8:16]]
    require(min(*positive[:2], *negative[:2]) > 0, "a first point of the wrong sign")
    row["tangent"] = modulus = max(positive[0] / positive[1], negative[0] / negative[1])
    near = 1e-4 * max(positive[1], negative[1])
    areas = (
        _start_side(row["positive"], [modulus * near, near, *positive], given[16:19]),
        _start_side(row["negative"], [modulus * near, near, *negative], given[19:22]),
    )
    if given[18] == 0:
        row["positive"]["by_ratio"] = True
    for index, first in zip(INDICES, (22, 27, 32), strict=True):
        row[index] = (*given[first : first + 5], 0.0, 0.0)
    require(min(given[22:]) >= 0, "a negative damage parameter")
    row["ultimate"], row["capacity"] = max(positive[7], negative[7]), given[37] * max(areas)
    row["by_cycles"] = BY_CYCLES[arguments[-1]]
    row["degrades"] = any(row[index]["limit"] for index in INDICES)


def _start_side(side: Any, given: list[float], pinching: list[float]) -> float:
    """Fill one side from its stresses and strains in turn, and return the area under it."""
    stresses, strains = given[::2], given[1::2]
    legs = list(pairwise([(0.0, 0.0), *zip(strains, stresses, strict=True)]))
    # A backbone of three points is written with one of them twice. OpenSees looks past a level
    # leg for its slope, so the leg before such a point must not be level.
    require(
        all(b[0] < c[0] or (b == c and a[1] != b[1]) for (a, b), (_, c) in pairwise(legs)),
        "backbone strains that do not grow",
    )
    far, last_leg = 1e6 * strains[4], strains[4] - strains[3]
    slope = (stresses[4] - stresses[3]) / last_leg if last_leg else 0.0
    last = stresses[4] + slope * (far - strains[4]) if slope > 0 else 1.1 * stresses[4]
    side["strains"], side["stresses"] = [*strains, far], [*stresses, last]
    side["reload_strain"], side["reload_stress"], side["unload_stress"] = pinching
    side["by_ratio"] = pinching[1] - pinching[2] > 1e-8
    side["modulus"] = side["stiffness"] = stresses[1] / strains[1]
    side["strength"], side["demand"] = 1.0, strains[1]
    return sum((a[1] + b[1]) / 2 * (b[0] - a[0]) for a, b in legs)


@rule
def follow(row: Row, strain: float) -> Piece:
    step = strain - row.strain if abs(strain - row.strain) >= LEAST_STEP else 0.0
    if row.heading == 0 and abs(strain) > row.positive.strains[0]:
        row.heading = sign_of(strain)
    damaged = step * row.heading < 0 and _reverse(row, strain)
    piece = _piece(row, strain)
    row.energy += (row.stress + piece.stress) / 2 * step
    if row.degrades:
        _assess(row, strain, piece.stress, step)
        if damaged and _spread_damage(row):
            return point(piece.stress, piece.slope)
        if row.heading * strain < row.ultimate:
            # The indices are those of the last step short of the ultimate strain.
            end = row.ultimate * (1 - 1e-15)
            piece = (
                within(piece, -end, math.inf) if row.heading < 0 else within(piece, -math.inf, end)
            )
    return piece


@called
def _piece(row: Row, strain: float) -> Piece:
    heading = row.heading
    if heading == 0:
        near = row.positive.strains[0]
        modulus = row.positive.stresses[0] / near
        reach = 0.0 if row.by_cycles and row.degrades else near
        if abs(strain) > reach:
            return point(modulus * strain, modulus)
        return between(modulus * strain, modulus, -reach, reach)
    row.on_path &= heading * strain <= row.path.strains[3]
    if row.on_path:
        return mirrored(on_path(row.path, heading, heading * strain), heading)
    return mirrored(backbone(side_of(row, heading), heading * strain), heading)


@inline
def _reverse(row: Row, strain: float) -> bool:
    """Turn toward the other side, and say whether the damage so far has taken effect."""
    row.heading = heading = -row.heading
    row.secants_known = False
    ahead, behind = side_of(row, heading), side_of(row, -heading)
    use = _use(row)
    growth = 1 + _damage(row, row.strain_damage, use)
    target = growth * ahead.demand
    if not row.on_path:
        behind.demand = max(growth * behind.demand, -heading * row.strain)
    elif heading * strain > target:
        row.on_path = False
        return False
    ahead.strength = 1 - _damage(row, row.strength_damage, use)
    row.stiffness_left = max(1 - _damage(row, row.stiffness_damage, use), row.least_stiffness)
    behind.stiffness = behind.modulus * row.stiffness_left
    row.on_path = True
    row.path.strains[0], row.path.stresses[0] = heading * row.strain, heading * row.stress
    row.path.strains[3], row.path.stresses[3] = target, backbone(ahead, target).stress
    lay_path(row)
    return True


@inline
def _spread_damage(row: Row) -> bool:
    """Bring both sides to the same damage, and say whether that changes either."""
    ahead, behind = side_of(row, row.heading), side_of(row, -row.heading)
    stiffness = ahead.modulus * row.stiffness_left
    if behind.strength == ahead.strength and ahead.stiffness == stiffness:
        return False
    behind.strength, ahead.stiffness, row.secants_known = ahead.strength, stiffness, False
    lay_path(row)
    return True


@inline
def _assess(row: Row, strain: float, stress: float, step: float) -> None:
    demand = max(row.positive.demand, row.negative.demand)
    if row.by_cycles:
        row.cycles += abs(step) / (4 * demand)
    if abs(strain) >= row.ultimate:
        return
    row.assessed_demand, row.assessed_work = demand, row.cycles if row.by_cycles else row.energy
    row.assessed_stress, row.assessed_stiffness = stress, side_of(row, strain).stiffness
    row.exhausted = row.energy >= row.capacity
    if not row.secants_known:
        secant = max(_secant_ratio(row.positive), _secant_ratio(row.negative))
        row.least_stiffness, row.secants_known = min(secant, 1.0), True


@inline
def _use(row: Row) -> float:
    """The cycles, or the share of its energy that it has lost; negative if it has lost none."""
    work = row.assessed_work
    if row.by_cycles or not row.assessed_demand:
        return work
    lost = work - row.assessed_stress**2 / (2 * row.assessed_stiffness)
    return max(lost, 0.0) / row.capacity if lost > -ROUNDING * abs(work) else -1.0


@called
def _damage(row: Row, index: Row, use: float) -> float:
    if not row.assessed_demand:
        return 0.0
    if index.by_demand and index.demand != row.assessed_demand:
        index.demand = row.assessed_demand
        index.of_demand = index.by_demand * (index.demand / row.ultimate) ** index.demand_power
    value = index.of_demand
    if index.by_use and use >= 0:
        value += index.by_use * use**index.use_power
    return index.limit if row.exhausted else min(value, index.limit)


@inline
def _secant_ratio(side: Row) -> float:
    return backbone(side, side.demand).stress / side.demand / side.modulus


MATERIAL = Material(("Pinching4",), LAYOUT, start, follow)
