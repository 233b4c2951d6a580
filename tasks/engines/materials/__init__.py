"""OpenSees' uniaxial materials, a module each, and the table that lists them."""

from sidesway.tasks.engines.materials import (
    clough,
    elastic,
)

_MODULES = (
    clough,
    elastic,
)
MATERIALS = {name: module.MATERIAL for module in _MODULES for name in module.MATERIAL.names}
