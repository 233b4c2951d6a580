"""Published regressions for the hinges of steel members, in mm and MPa.

Each gives the rotations of the whole member, and the terms that its tests covered.
"""

from dataclasses import dataclass
from math import prod

from sidesway.tasks.frames.steel.shape import Shape

# Lignos and Krawinkler (2011). Rows are θp, θpc and Λ.
# fmt: off
#                coefficient  h/tw    bf/2tf  Lb/ry   L/d    d/533   Fy/355
_SHALLOW_BEAM = ((0.0865,    -0.365, -0.140,  0.0,   0.340, -0.721, -0.230),
                 (5.63,      -0.565, -0.800,  0.0,   0.0,   -0.280, -0.430),
                 (495.0,     -1.34,  -0.595,  0.0,   0.0,    0.0,   -0.360))
_DEEP_BEAM =    ((0.318,     -0.550, -0.345, -0.023, 0.090, -0.330, -0.130),
                 (7.50,      -0.610, -0.710, -0.110, 0.0,   -0.161, -0.320),
                 (536.0,     -1.26,  -0.525, -0.130, 0.0,    0.0,   -0.291))
_REDUCED_BEAM = ((0.19,      -0.314, -0.100, -0.185, 0.113, -0.760, -0.070),
                 (9.52,      -0.513, -0.863, -0.108, 0.0,    0.0,   -0.360),
                 (585.0,     -1.14,  -0.632, -0.205, 0.0,    0.0,   -0.391))

_BEAM_TERMS =     ("h/tw",   "bf/2tf",   "Lb/ry",  "L/d",      "d (mm)",   "Fy (MPa)")
_BEAM_RANGES =    ((20, 55), (4, 8),     (20, 80), (2.5, 7),   (102, 914), (240, 450))
_REDUCED_RANGES = ((21, 55), (4.5, 7.5), (20, 65), (2.3, 6.3), (533, 914), (262, 435))
# fmt: on


@dataclass(frozen=True)
class Term:
    """One input of a regression, and the range over which it was calibrated."""

    name: str
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Backbone:
    """A hinge's values; `strength_ratio` is My over the plastic moment Z·Fy."""

    strength_ratio: float
    capping_ratio: float
    plastic_rotation: float
    post_capping_rotation: float
    cumulative_rotation: float
    residual_ratio: float
    ultimate_rotation: float
    terms: tuple[Term, ...]
    mode_ratio: float = 1.0


def beam(shape: Shape, fy: float, shear_span: float, unbraced: float, *, reduced: bool) -> Backbone:
    """A wide-flange beam, with or without a reduced section (Lignos and Krawinkler 2011)."""
    ratios = (
        shape.web_slenderness,
        shape.flange_width / (2 * shape.flange_thickness),
        unbraced / shape.weak_radius,
        shear_span / shape.depth,
    )
    table = _REDUCED_BEAM if reduced else _SHALLOW_BEAM if shape.depth < 533 else _DEEP_BEAM
    plastic, post_capping, cumulative = (
        coefficient * prod(map(pow, (*ratios, shape.depth / 533, fy / 355), powers))
        for coefficient, *powers in table
    )
    ranges = _REDUCED_RANGES if reduced else _BEAM_RANGES
    terms = zip(_BEAM_TERMS, (*ratios, shape.depth, fy), ranges, strict=True)
    return Backbone(
        strength_ratio=1.06 if reduced else 1.17,
        capping_ratio=1.09 if reduced else 1.11,
        plastic_rotation=plastic,
        post_capping_rotation=post_capping,
        cumulative_rotation=cumulative,
        residual_ratio=0.4,
        ultimate_rotation=0.2,
        terms=tuple(Term(name, value, *limits) for name, value, limits in terms),
    )


def wide_flange_column(shape: Shape, axial_ratio: float, unbraced: float) -> Backbone:
    """A wide-flange column under P/Py = `axial_ratio` (Lignos et al. 2019)."""
    web, member, q = shape.web_slenderness, unbraced / shape.weak_radius, 1 - axial_ratio
    if axial_ratio <= 0.35:
        cumulative = 25_500 * web**-2.14 * member**-0.53 * q**4.92
    else:
        cumulative = 268_000 * web**-2.30 * member**-1.30 * q**1.19
    return Backbone(
        strength_ratio=_column_strength_ratio(axial_ratio),
        capping_ratio=min(max(12.5 * web**-0.2 * member**-0.4 * q**0.4, 1.0), 1.3),
        plastic_rotation=min(294 * web**-1.7 * member**-0.7 * q**1.6, 0.20),
        post_capping_rotation=min(90 * web**-0.8 * member**-0.8 * q**2.5, 0.30),
        cumulative_rotation=min(cumulative, 3.0),
        residual_ratio=0.5 - 0.4 * axial_ratio,
        ultimate_rotation=0.15,
        terms=(
            Term("h/tw", web, 3.71, 57.5),
            Term("Lb/ry", member, 38.4, 120),
            Term("P/Py", axial_ratio, 0, 0.75),
        ),
        # Post-capping strength and unloading stiffness deteriorate faster than the yield strength.
        mode_ratio=0.9,
    )


def box_column(shape: Shape, fy: float, axial_ratio: float) -> Backbone:
    """A square tube (Lignos and Krawinkler 2010); its more slender wall governs.

    Only the three rotations are theirs. The strength follows the wide-flange column's rule, and the
    capping ratio, the residual and the ultimate rotation are our assumptions.
    """
    wall = max(shape.depth / shape.web_thickness, shape.flange_width / shape.flange_thickness)
    q, f = 1 - axial_ratio, fy / 380
    return Backbone(
        strength_ratio=_column_strength_ratio(axial_ratio),
        capping_ratio=1.05,
        plastic_rotation=0.614 * wall**-1.05 * q**1.18 * f**-0.11,
        post_capping_rotation=13.82 * wall**-1.22 * q**3.04 * f**-0.15,
        cumulative_rotation=3012 * wall**-2.49 * q**3.51 * f**-0.20,
        residual_ratio=0.25,
        ultimate_rotation=0.15,
        terms=(
            Term("D/t", wall, 20, 40),
            Term("P/Py", axial_ratio, 0, 0.5),
            Term("Fy (MPa)", fy, 276, 500),
            Term("depth/width", shape.depth / shape.flange_width, 1, 1),
        ),
    )


def _column_strength_ratio(axial_ratio: float) -> float:
    return 1.15 * (1 - axial_ratio / 2 if axial_ratio <= 0.2 else 9 / 8 * (1 - axial_ratio))
