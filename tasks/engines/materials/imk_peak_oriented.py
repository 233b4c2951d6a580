"""IMKPeakOriented: the hinge of `imk_reloading`, without pinching."""

from typing import Any

from sidesway.tasks.engines.materials.imk import scaled_hinge
from sidesway.tasks.engines.materials.imk_reloading import LAYOUT, MODES, follow, start_hinge
from sidesway.tasks.engines.materials.material import Arguments, Factors, Material, Scaled, numbers

COUNT = 23


def start(row: Any, arguments: Arguments) -> None:
    start_hinge(row, numbers(arguments, COUNT))


def scaled(arguments: Arguments, factors: Factors) -> Scaled:
    return scaled_hinge(arguments, factors, COUNT, len(MODES))


MATERIAL = Material(("IMKPeakOriented",), LAYOUT, start, follow, scaled=scaled)
