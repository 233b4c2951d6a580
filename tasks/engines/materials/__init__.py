"""OpenSees' uniaxial materials, a module each, and the table that lists them."""

from sidesway.tasks.engines.materials import (
    bilin,
    bilin02,
    clough,
    elastic,
    mod_imk_peak_oriented,
)

_MODULES = (
    bilin,
    bilin02,
    clough,
    elastic,
    mod_imk_peak_oriented,
)
MATERIALS = {name: module.MATERIAL for module in _MODULES for name in module.MATERIAL.names}
