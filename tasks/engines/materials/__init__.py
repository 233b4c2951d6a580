"""OpenSees' uniaxial materials, a module each, and the table that lists them."""

from sidesway.tasks.engines.materials import (
    bilin,
    bilin02,
    clough,
    elastic,
    elastic_pp,
    elastic_pp_gap,
    ent,
    hysteretic,
    imk_bilin,
    imk_peak_oriented,
    imk_pinching,
    min_max,
    mod_imk_peak_oriented,
    parallel,
    pinching4,
    series,
    steel01,
    steel02,
)

_MODULES = (
    bilin,
    bilin02,
    clough,
    elastic,
    elastic_pp,
    elastic_pp_gap,
    ent,
    hysteretic,
    imk_bilin,
    imk_peak_oriented,
    imk_pinching,
    min_max,
    mod_imk_peak_oriented,
    parallel,
    pinching4,
    series,
    steel01,
    steel02,
)
MATERIALS = {name: module.MATERIAL for module in _MODULES for name in module.MATERIAL.names}
