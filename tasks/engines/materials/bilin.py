"""Bilin: the modified IMK hinge on the bilinear path, whose softening flattens as it weakens."""

from functools import partial

from sidesway.tasks.engines.materials.bilinear_hinge import LAYOUT, follow, start
from sidesway.tasks.engines.materials.material import Material
from sidesway.tasks.engines.materials.modified_imk import scaled

MATERIAL = Material(
    ("Bilin", "BilinMaterial"), LAYOUT, partial(start, flattens=True), follow, scaled=scaled
)
