"""Sections of `kind = "steel"`: a shape and a yield stress, from which the hinges follow."""

from typing import Literal, Self

from pydantic import NonNegativeFloat, PositiveFloat, model_validator

from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.frames.hinge import Hinge
from sidesway.tasks.frames.section import Placement, Properties
from sidesway.tasks.frames.steel import aisc, equations
from sidesway.tasks.frames.steel.shape import Shape, from_plates
from sidesway.tasks.frames.units import Units
from sidesway.tasks.inputs.settings import Settings

ELASTIC_MODULUS_MPA = 200_000.0
# Lb/ry of a beam that is braced as AISC 341 asks of highly ductile members.
BEAM_BRACING = 50.0
# A weak draw can leave a column no strength for bending. It keeps a trace, and the frame collapses.
HIGHEST_AXIAL_RATIO = 0.95

_WIDE_FLANGE = {"depth", "flange_width", "flange_thickness", "web_thickness"}
_BOX = {"depth", "wall_thickness"}


class SteelSection(Settings):
    """An AISC shape by name, or a wide-flange or box section by its plates."""

    kind: Literal["steel"]
    yield_stress: PositiveFloat
    elastic_modulus: PositiveFloat | None = None
    shape: str | None = None
    depth: PositiveFloat | None = None
    flange_width: PositiveFloat | None = None
    flange_thickness: PositiveFloat | None = None
    web_thickness: PositiveFloat | None = None
    wall_thickness: PositiveFloat | None = None
    flange_cut: NonNegativeFloat = 0.0
    doubler: NonNegativeFloat = 0.0
    unbraced_length: PositiveFloat | None = None

    @model_validator(mode="after")
    def _one_geometry(self) -> Self:
        given = {key for key in {"shape"} | _WIDE_FLANGE | _BOX if getattr(self, key) is not None}
        if given not in ({"shape"}, _WIDE_FLANGE, _BOX, _BOX | {"flange_width"}):
            raise InputError(
                f"gives {', '.join(sorted(given)) or 'no size'}. Give either shape; or depth, "
                "flange_width, flange_thickness and web_thickness; or, for a box, depth and "
                "wall_thickness (and flange_width unless it is square)."
            )
        if self.shape is not None:
            aisc.lookup(self.shape)
            return self
        depth, width, flange, web = self._plates()
        if 2 * flange >= depth or 2 * web >= width:
            raise InputError(
                f"has plates {flange:g} and {web:g} thick, which fill a section of {depth:g} by "
                f"{width:g}. Give all sizes in the frame's unit of length."
            )
        return self

    def geometry(self, units: Units) -> Shape:
        if self.shape is not None:
            return aisc.lookup(self.shape).scaled(1 / units.mm)
        return from_plates(*self._plates(), box=self.wall_thickness is not None)

    def overall_depth(self, units: Units) -> float:
        self._check_units(units)
        return self.geometry(units).depth

    def modulus(self, units: Units) -> float:
        return self.elastic_modulus or ELASTIC_MODULUS_MPA / units.mpa

    def strength(self, placement: Placement) -> float:
        """The yield stress of this sample."""
        return placement.sampled_yield_stress or self.yield_stress

    def properties(self, placement: Placement) -> Properties:
        units = placement.units
        self._check_units(units)
        shape = self.geometry(units)
        backbone = self._backbone(shape, placement)
        if placement.sampled_yield_stress is None:
            self._warn_outside_range(backbone, placement)
        cut = 2 * self.flange_cut * shape.flange_thickness * (shape.depth - shape.flange_thickness)
        moment = backbone.strength_ratio * (shape.plastic_modulus - cut) * self.strength(placement)
        hinge = Hinge(
            hysteresis="bilinear",
            yield_moment=(moment, moment),
            capping_ratio=(backbone.capping_ratio,) * 2,
            plastic_rotation=(backbone.plastic_rotation,) * 2,
            post_capping_rotation=(backbone.post_capping_rotation,) * 2,
            ultimate_rotation=(backbone.ultimate_rotation,) * 2,
            residual_ratio=(backbone.residual_ratio,) * 2,
            cumulative_rotation=backbone.cumulative_rotation,
            mode_ratio=backbone.mode_ratio,
        )
        return Properties(self.modulus(units), shape.area, shape.inertia, hinge)

    def _plates(self) -> tuple[float, float, float, float]:
        """Depth, width, and the thickness of a flange and of a web."""
        flange = self.flange_thickness or self.wall_thickness
        web = self.web_thickness or self.wall_thickness
        assert self.depth and flange and web
        return self.depth, self.flange_width or self.depth, flange, web

    def _backbone(self, shape: Shape, placement: Placement) -> equations.Backbone:
        mm, length = placement.units.mm, placement.clear_length
        in_mm, fy = shape.scaled(mm), self.strength(placement) * placement.units.mpa
        wide_flange_beam = placement.role == "beam" and not shape.box
        if self.flange_cut and not wide_flange_beam:
            raise InputError("flange_cut is for wide-flange beams only. Remove it.")
        if self.flange_cut > 0.25 * shape.flange_width * 1.01:
            raise InputError(
                f"flange_cut is {self.flange_cut:g}, but at most a quarter of the flange's width, "
                f"{shape.flange_width / 4:.4g}, may go from each edge. Give the cut at one edge."
            )
        if wide_flange_beam:
            unbraced = self.unbraced_length or min(length, BEAM_BRACING * shape.weak_radius)
            reduced = self.flange_cut > 0
            return equations.beam(in_mm, fy, length / 2 * mm, unbraced * mm, reduced=reduced)
        axial_ratio = self._axial_ratio(shape, placement)
        if shape.box:
            return equations.box_column(in_mm, fy, axial_ratio)
        return equations.wide_flange_column(
            in_mm, axial_ratio, (self.unbraced_length or length) * mm
        )

    def _axial_ratio(self, shape: Shape, placement: Placement) -> float:
        ratio = max(placement.axial_load, 0.0) / (shape.area * self.strength(placement))
        if ratio >= 1 and placement.sampled_yield_stress is None:
            raise InputError(
                f"its gravity load of {placement.axial_load:.4g} is {ratio:.2f} times its squash "
                "load. Use a larger section, or give frame.column_loads if other columns carry "
                "part of the floors."
            )
        return min(ratio, HIGHEST_AXIAL_RATIO)

    def _check_units(self, units: Units) -> None:
        units.check(self, "MPa", yield_stress=(100, 1500), elastic_modulus=(50_000, 500_000))
        units.check(self, "mm", depth=(50, 4000), doubler=(0, 200))

    def _warn_outside_range(self, backbone: equations.Backbone, placement: Placement) -> None:
        # Two digits, so that members that differ only slightly share one warning.
        outside = [
            f"{term.name} is about {float(f'{term.value:.2g}'):g} "
            f"(tests: {term.low:g} to {term.high:g})"
            for term in backbone.terms
            if not term.low * 0.995 <= term.value <= term.high * 1.005
        ]
        if placement.role == "beam" and self.geometry(placement.units).box:
            outside.append("they are for box columns")
        if outside:
            name = self.shape or "{:g} × {:g} welded".format(*self._plates())
            warn(
                f"The hinge equations are extrapolated for a {name} {placement.role}: "
                f"{'; '.join(outside)}."
            )
