"""IMKPinching: the hinge of `imk_reloading`, with κf and κd as its last arguments."""

from typing import Any

from sidesway.tasks.engines.materials.imk import scaled_hinge
from sidesway.tasks.engines.materials.imk_reloading import LAYOUT, MODES, follow, start_hinge
from sidesway.tasks.engines.materials.material import Arguments, Factors, Material, Scaled, numbers

COUNT = 25


def start(row: Any, arguments: Arguments) -> None:
    *given, row["pinch_force"], row["pinch_rotation"] = numbers(arguments, COUNT)
    row["pinches"] = True
    start_hinge(row, given)


def scaled(arguments: Arguments, factors: Factors) -> Scaled:
    return scaled_hinge(arguments, factors, COUNT, len(MODES))


MATERIAL = Material(("IMKPinching",), LAYOUT, start, follow, scaled=scaled)
