"""Sections of `kind = "concrete"`: sizes and steel, from which the hinges follow."""

import math
from statistics import fmean
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.frames.concrete import equations
from sidesway.tasks.frames.hinge import Hinge, Pair, each
from sidesway.tasks.frames.section import Placement, Properties
from sidesway.tasks.frames.units import Units
from sidesway.tasks.inputs.settings import Settings

STEEL_MODULUS_MPA = 200_000.0
RESIDUAL_RATIO = 0.01
ULTIMATE_ROTATION = 0.4
# The column tests behind the equations reach no higher.
HIGHEST_TESTED_AXIAL_RATIO = 0.7

# The bound also catches a percentage given for a ratio.
SteelRatio = Annotated[float, Field(gt=0, le=0.08)]


class ConcreteSection(Settings):
    """A rectangular section. Positive bending puts the bottom steel in tension."""

    kind: Literal["concrete"]
    width: PositiveFloat
    depth: PositiveFloat
    cover: PositiveFloat
    concrete_strength: PositiveFloat
    concrete_modulus: PositiveFloat | None = None
    steel_yield: PositiveFloat
    steel_modulus: PositiveFloat | None = None
    bottom_ratio: SteelRatio
    top_ratio: SteelRatio
    web_ratio: Annotated[float, Field(ge=0, le=0.08)] = 0.0
    hoop_ratio: SteelRatio
    hoop_spacing: PositiveFloat
    buckling_coefficient: PositiveFloat
    bond_slip: bool = True
    gross_inertia: PositiveFloat | None = None
    stiffness_ratio: Annotated[float, Field(gt=0, le=1)] | None = None

    @model_validator(mode="after")
    def _bars_inside(self) -> Self:
        if 2 * self.cover >= self.depth:
            raise InputError(
                f"a cover of {self.cover:g} leaves no room in a depth of {self.depth:g}. Give the "
                "distance from the face to the bars' center, in the frame's unit of length."
            )
        return self

    def overall_depth(self, units: Units) -> float:
        self._check_units(units)
        return self.depth

    def properties(self, placement: Placement) -> Properties:
        units, length = placement.units, placement.clear_length
        self._check_units(units)
        axial, span = self._axial_ratio(placement), length / 2 / self.depth
        inertia = self.gross_inertia or self.width * self.depth**3 / 12
        modulus = self._modulus(units)
        moments = each(
            lambda tension, compression: self._yield_moment(tension, compression, placement),
            *self._faces(),
        )
        # Unequal strengths share one reference energy, which we take at their mean.
        mean = fmean(moments)
        rigidity = equations.yield_stiffness_ratio(axial, span) * modulus * inertia
        yield_rotation = mean * length / (6 * rigidity)
        capacity = equations.energy_capacity(axial, self.hoop_spacing / self.depth)
        hinge = Hinge(
            hysteresis="peak-oriented",
            yield_moment=moments,
            capping_ratio=(equations.capping_ratio(axial, self.concrete_strength * units.mpa),) * 2,
            plastic_rotation=self._plastic_rotation(axial, units),
            post_capping_rotation=(equations.post_capping_rotation(axial, self.hoop_ratio),) * 2,
            ultimate_rotation=(ULTIMATE_ROTATION,) * 2,
            residual_ratio=(RESIDUAL_RATIO,) * 2,
            cumulative_rotation=capacity * yield_rotation * mean / moments[0],
        )
        cracked = self.stiffness_ratio or equations.initial_stiffness_ratio(axial, span)
        return Properties(modulus, self.width * self.depth, cracked * inertia, hinge)

    def _faces(self) -> tuple[Pair, Pair]:
        """The steel ratios in tension and in compression, under positive and negative bending."""
        return (self.bottom_ratio, self.top_ratio), (self.top_ratio, self.bottom_ratio)

    def _modulus(self, units: Units) -> float:
        """Ec, by default 4700 √f'c in MPa (ACI 318)."""
        default = 4700 * math.sqrt(self.concrete_strength * units.mpa) / units.mpa
        return self.concrete_modulus or default

    def _yield_moment(self, tension: float, compression: float, placement: Placement) -> float:
        effective = self.depth - self.cover
        stress = equations.yield_moment(
            tension=tension,
            compression=compression,
            web=self.web_ratio,
            cover_ratio=self.cover / effective,
            axial_stress=placement.axial_load / (self.width * effective),
            concrete_strength=self.concrete_strength,
            concrete_modulus=self._modulus(placement.units),
            steel_yield=self.steel_yield,
            steel_modulus=self.steel_modulus or STEEL_MODULUS_MPA / placement.units.mpa,
        )
        return stress * self.width * effective**2

    def _plastic_rotation(self, axial: float, units: Units) -> Pair:
        symmetric = equations.plastic_rotation(
            axial,
            self.hoop_ratio,
            self.concrete_strength * units.mpa,
            self.buckling_coefficient,
            self.bottom_ratio + self.top_ratio + self.web_ratio,
            self.bond_slip,
        )
        strengths = self.steel_yield / self.concrete_strength
        return each(
            lambda tension, compression: (
                symmetric * equations.unequal_steel(tension, compression, strengths)
            ),
            *self._faces(),
        )

    def _axial_ratio(self, placement: Placement) -> float:
        ratio = placement.axial_load / (self.width * self.depth * self.concrete_strength)
        if ratio >= 1:
            raise InputError(
                f"its gravity load of {placement.axial_load:.4g} is {ratio:.2f} times Ag f'c. Use "
                "a larger section, or give frame.column_loads if other columns carry part of the "
                "floors."
            )
        if ratio > HIGHEST_TESTED_AXIAL_RATIO:
            warn(
                f"The concrete hinge equations are extrapolated for a column at {ratio:.2f} Ag f'c "
                f"(tests: up to {HIGHEST_TESTED_AXIAL_RATIO})."
            )
        return ratio

    def _check_units(self, units: Units) -> None:
        units.check(self, "MPa", concrete_strength=(5, 200), concrete_modulus=(3000, 100_000))
        units.check(self, "MPa", steel_yield=(100, 1500), steel_modulus=(50_000, 500_000))
        units.check(self, "mm", width=(50, 10_000), depth=(50, 10_000), hoop_spacing=(10, 2000))
