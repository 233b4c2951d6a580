"""The backbones of Hysteretic and HystereticSM, and how they fill a row."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

from sidesway.tasks.engines.materials.hysteresis import LAYOUT, LEG_SIZE, follow
from sidesway.tasks.engines.materials.material import Arguments, Material, offset_of
from sidesway.tasks.engines.materials.pieces import require


class Leg(NamedTuple):
    """A line of the backbone, by its far end, in its side's direction.

    While the peak is on it, reloading the other way starts no sooner than at `exhausted`.
    """

    strain: float
    stress: float
    slope: float
    exhausted: float = math.inf


class Loops(NamedTuple):
    """`shares` are pinchX, pinchY, damage1 and damage2."""

    positive: list[Leg]
    negative: list[Leg]
    shares: tuple[float, ...]
    beta: float


def legs(points: list[tuple[float, float]]) -> list[Leg]:
    """From the origin through these strains and stresses."""
    pairs = list(pairwise([(0.0, 0.0), *points]))
    require(all(a[0] < b[0] for a, b in pairs), "backbone strains that do not grow")
    require(points[0][1] > 0, "a first stress of the wrong sign")
    return [Leg(*b, (b[1] - a[1]) / (b[0] - a[0])) for a, b in pairs]


def _area(side: list[Leg]) -> float:
    pairs = pairwise([Leg(0.0, 0.0, 0.0), *side])
    return sum((a.stress + b.stress) / 2 * (b.strain - a.strain) for a, b in pairs)


def height(side: list[Leg], strain: float) -> float:
    """The backbone's stress."""
    for before, leg in pairwise([Leg(0.0, 0.0, 0.0), *side]):
        if strain <= leg.strain or (leg is side[-1] and leg.slope > 0):
            return before.stress + leg.slope * (strain - before.strain)
    return side[-1].stress


def material(name: str, read: Callable[[Arguments], Loops]) -> Material:
    return Material(
        (name,),
        LAYOUT,
        lambda row, arguments: _start(row, read(arguments)),
        follow,
        trailer=lambda arguments: [n for side in read(arguments)[:2] for leg in side for n in leg],
    )


def _start(row: Any, loops: Loops) -> None:
    pinch_strain, pinch_stress, by_ductility, by_energy = loops.shares
    area = _area(loops.positive) + _area(loops.negative)
    require(area > 0, "a backbone with no area under it")
    require(loops.beta >= 0, "a negative beta")
    row["pinch_strain"], row["pinch_stress"], row["beta"] = pinch_strain, pinch_stress, loops.beta
    row["ductility_damage"], row["energy_damage"] = by_ductility, by_energy / area
    row["tangent"], place, slopes = loops.positive[0].slope, LAYOUT.itemsize, set[float]()
    for name, side in (("positive", loops.positive), ("negative", loops.negative)):
        first, steepest = place - offset_of(LAYOUT, name), max(leg.slope for leg in side)
        last = first + LEG_SIZE * (len(side) - 1)
        row[name] = first, last, side[0].strain, side[0].slope, steepest, 0.0, 0.0
        place, slopes = place + LEG_SIZE * len(side), slopes | {side[0].slope, steepest}
    row["linear"] = len(slopes) == 1 and 0 <= pinch_strain <= 1 and 0 <= pinch_stress <= 1
