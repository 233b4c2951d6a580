"""Our springs as OpenSees materials."""

from typing import Any

from sidesway.tasks.frames.hinge import Hinge, PanelZone

# A reference energy of zero is documented to turn a mode off, but IMKPeakOriented then softens.
_NO_DETERIORATION = 1e15


def hinge_material(hinge: Hinge, stiffness: float, tag: int) -> list[Any]:
    """The arguments of `uniaxialMaterial`."""
    positive, negative = zip(
        hinge.plastic_rotation,
        hinge.post_capping_rotation,
        hinge.ultimate_rotation,
        hinge.yield_moment,
        hinge.capping_ratio,
        hinge.residual_ratio,
        strict=True,
    )
    backbone, energy = [tag, stiffness, *positive, *negative], hinge.cumulative_rotation
    others = hinge.mode_ratio * energy
    if hinge.hysteresis == "bilinear":
        return ["IMKBilin", *backbone, energy, others, others, *[1.0] * 5]
    off = _NO_DETERIORATION
    return ["IMKPeakOriented", *backbone, energy, others, off, off, *[1.0] * 6]


def panel_material(panel: PanelZone, tag: int) -> list[Any]:
    """The arguments of `uniaxialMaterial`."""
    points, strain, moment = [], 0.0, 0.0
    for slope, corner in zip(panel.slopes, (*panel.strains, 100.0), strict=True):
        strain, moment = corner, moment + slope * (corner - strain)
        points += [strain, moment]
    return ["MultiLinear", tag, *points]
