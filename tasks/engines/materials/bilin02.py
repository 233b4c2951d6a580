"""Bilin02: the modified IMK hinge on the bilinear path, whose softening keeps its slope."""

from functools import partial

from sidesway.tasks.engines.materials.bilinear_hinge import LAYOUT, follow, start
from sidesway.tasks.engines.materials.material import Material
from sidesway.tasks.engines.materials.modified_imk import scaled

MATERIAL = Material(("Bilin02",), LAYOUT, partial(start, flattens=False), follow, scaled=scaled)
