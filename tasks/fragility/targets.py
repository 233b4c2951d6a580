"""What a site's ground motions are like at each intensity: its targets for SaRatio and duration."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError
from sidesway.tasks.fragility.components import Conversion
from sidesway.tasks.fragility.hazard import Hazard
from sidesway.tasks.fragility.scenario import Scenario, conditional
from sidesway.tasks.inputs.settings import Settings

PREDICTORS = ("sa_ratio", "d5_75")
Deviation = Annotated[float, Field(ge=0, le=1.5)]


class Target(Settings):
    """One of [[hazard.targets]]: medians, and deviations of their logarithms, at one intensity."""

    sa: float | None = Field(default=None, gt=0, le=100)
    return_period: float | None = Field(default=None, ge=1)
    sa_ratio: float = Field(ge=0.1, le=20)
    sa_ratio_log_std: Deviation
    d5_75: float | None = Field(default=None, ge=0.1, le=500)
    d5_75_log_std: Deviation | None = None
    correlation: float = Field(default=0, ge=-1, le=1)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.sa is None) == (self.return_period is None):
            raise ValueError("give either sa, in g, or return_period, in years.")
        if (self.d5_75 is None) != (self.d5_75_log_std is None):
            raise ValueError("d5_75 and d5_75_log_std go together. Give both, or neither.")
        return self

    def intensity(self, hazard: Hazard) -> float:
        sa = hazard.intensity(1 / self.return_period) if self.return_period else self.sa
        if sa is None or math.isnan(sa):
            rates = hazard.rate[hazard.rate > 0]
            raise InputError(
                f"hazard.targets: return_period = {self.return_period:g} is outside the hazard "
                f"curve, which runs from {1 / rates[0]:.3g} to {1 / rates[-1]:.3g} years. Give sa."
            )
        return sa


@dataclass(frozen=True, eq=False)
class Targets:
    """Given the hazard's Sa, a record's logarithms are normal: `mean` (sa, k), `covariance`.

    The first is of the record's own Sa over the hazard's, and the others are of `PREDICTORS`.
    """

    sa: Floats
    mean: Floats
    covariance: Floats
    epsilon: Floats | None = None

    @property
    def predictors(self) -> tuple[str, ...]:
        return PREDICTORS[: self.mean.shape[1] - 1]


def site_targets(
    given: Scenario | Sequence[Target],
    hazard: Hazard,
    conversion: Conversion,
    period: float,
    sa: Floats,
) -> Targets:
    if isinstance(given, Scenario):
        mean, covariance, epsilon = conditional(given, period, sa)
    else:
        mean, covariance, epsilon = *_interpolated(given, hazard, sa), None
    size = 1 + mean.shape[1]
    full = np.zeros((len(sa), size, size))
    full[:, 1:, 1:] = covariance
    full += np.array(conversion.covariance)[:size, :size]
    return Targets(sa, np.column_stack([np.full(len(sa), -conversion.bias), mean]), full, epsilon)


def target_levels(targets: Sequence[Target], hazard: Hazard) -> Floats:
    """Each target's Sa in g."""
    levels = np.array([target.intensity(hazard) for target in targets])
    if len(set(levels.round(6))) < len(levels):
        raise InputError("hazard.targets: two are at one intensity. Remove one of them.")
    if len({target.d5_75 is None for target in targets}) > 1:
        raise InputError("hazard.targets: give d5_75 in every target, or in none.")
    return levels


def _interpolated(targets: Sequence[Target], hazard: Hazard, sa: Floats) -> tuple[Floats, Floats]:
    """Straight in ln Sa between the targets, and level beyond them."""
    levels = target_levels(targets, hazard)
    order = levels.argsort()
    names = PREDICTORS[: 1 if targets[0].d5_75 is None else 2]

    def along(keys: Sequence[str], scale: np.ufunc = np.positive) -> Floats:
        columns = [scale([getattr(targets[index], key) for index in order]) for key in keys]
        return np.transpose([np.interp(np.log(sa), np.log(levels[order]), c) for c in columns])

    std = along([f"{name}_log_std" for name in names])
    rho = np.where(np.eye(len(names)), 1, along(["correlation"])[:, :, None])
    return along(names, np.log), rho * std[:, :, None] * std[:, None, :]
