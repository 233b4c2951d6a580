"""The group `loss`: a vulnerability curve, and the average annual loss that follows from it."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
import xarray as xr
from pydantic import Field, model_validator

from sidesway.tasks.arrays import Floats
from sidesway.tasks.fragility.components import Conversion
from sidesway.tasks.fragility.damage import STATE, converted_curves, curve_variables
from sidesway.tasks.fragility.hazard import extension_notice, occurrence, rate_grid
from sidesway.tasks.fragility.site import Site
from sidesway.tasks.inputs.settings import Settings
from sidesway.tasks.labeled import labeled

_CURVES = ("basis", "sa")


class LossSettings(Settings):
    """[loss]. A ratio is the cost of repair over that of replacement, one for each drift limit."""

    ratios: list[Annotated[float, Field(ge=0)]] = Field(max_length=50)
    drift_limits: list[Annotated[float, Field(gt=0, lt=0.5)]] | None = None
    collapse_ratio: float = Field(default=1.0, gt=0)
    replacement_cost: float | None = Field(default=None, gt=0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        ratios = [*self.ratios, self.collapse_ratio]
        if max(ratios) > 1:
            raise ValueError(f"a loss ratio of {max(ratios):g} is over 1. Give 0.1 for 10%.")
        if any(low > high for low, high in pairwise(ratios)):
            raise ValueError(
                "ratios must not fall, nor pass collapse_ratio. List the mildest first."
            )
        if any(low >= high for low, high in pairwise(self.drift_limits or [])):
            raise ValueError("drift_limits must rise. List them from the mildest state up.")
        return self


def in_each_state(exceeded: Floats) -> Floats:
    """From the probability of reaching each state (..., state, sa), that of ending in it.

    Fitted curves may cross, but whatever reaches a state has reached the milder ones.
    """
    reached = np.flip(np.maximum.accumulate(np.flip(exceeded, -2), axis=-2), -2)
    return -np.diff(reached, axis=-2, append=0)


def loss(
    damage: xr.Dataset, specific: xr.Dataset | None, site: Site | None, settings: LossSettings
) -> xr.Dataset:
    """`specific` is the group `site`. Without a `site` there is no annual loss."""
    curves = converted_curves(damage, site.conversion if site else Conversion())
    sa = rate_grid(curves)
    exceeded = {"generic": [c.probability(sa) if c.defined else sa * np.nan for c in curves]}
    if specific is not None:
        exceeded["site"] = list(specific["fragility"].to_numpy())
    ratios = np.append(settings.ratios, settings.collapse_ratio)[: len(curves)]
    shares = in_each_state(np.array(list(exceeded.values())))
    mean = ratios @ shares
    std = np.sqrt(np.maximum(ratios**2 @ shares - mean**2, 0))
    variables = curve_variables(curves) | {
        "ratio": labeled(STATE, ratios, "cost of the state, over that of replacement"),
        "mean": labeled(_CURVES, mean, "mean loss ratio"),
        "std": labeled(_CURVES, std, "its standard deviation, from not knowing the state"),
    }
    if site:
        parts = ratios * (shares @ occurrence(site.hazard, sa))
        variables |= {
            "annual": labeled("basis", parts.sum(axis=1), "average annual loss ratio", "1/year"),
            "annual_by_state": labeled(("basis", STATE), parts, "each state's part", "1/year"),
        }
    coordinates = {
        "basis": list(exceeded),
        STATE: damage[STATE].to_numpy(),
        "sa": labeled("sa", sa, "Sa(T1), as the hazard curve defines it", "g"),
    }
    about = {key: damage.attrs[key] for key in ("curve", "incomplete")}
    group = xr.Dataset(variables, coordinates, about)
    return group.assign_attrs(notices=list(_doubts(group, damage, site, settings)))


def _doubts(
    group: xr.Dataset, damage: xr.Dataset, site: Site | None, settings: LossSettings
) -> Iterator[str]:
    if group["mean"][0].isnull().any():
        lacking = group[STATE].to_numpy()[~(group["dispersion"] > 0).to_numpy()]
        yield f"There is no vulnerability curve, for want of a fragility of {', '.join(lacking)}."
        return
    if not damage.attrs["collapse"] and settings.ratios[-1] < settings.collapse_ratio:
        yield (
            "This study has no curve of collapse, so a collapse costs only the last of loss.ratios "
            "and the loss is too low. Add collapse_drift to stripes.drift_limits, with its ratio."
        )
    if site and group["annual"][0] > 0:
        sa = group["sa"].to_numpy()
        parts = group["mean"][0].to_numpy() * occurrence(site.hazard, sa)
        share = parts @ site.hazard.extended(sa) / parts.sum()
        yield from extension_notice("average annual loss", share, site.hazard)
