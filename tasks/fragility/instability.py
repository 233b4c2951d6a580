"""The group `instability`: collapse as sidesway instability, on which rates and margins rest.

The slope rule marks where an IDA curve flattens. A structure may stand far beyond that.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from sidesway.tasks.fragility.capacities import Capacities
from sidesway.tasks.fragility.criteria import capacities_by
from sidesway.tasks.fragility.summary import summarize
from sidesway.tasks.ida.capacity import Cause
from sidesway.tasks.ida.settings import IdaSettings
from sidesway.tasks.labeled import flagged, labeled

# Even a brittle frame is seldom near collapse under this story drift ratio.
SMALL_DRIFT = 0.02
# The attribute `collapse_rule` of the rates and margins that rest on it.
RULE = "sidesway instability"
_CELLS = ("sample", "record")


def without_slope(rules: IdaSettings) -> IdaSettings:
    return rules.model_copy(update={"slope_rule": False})


def instability(
    ida: xr.Dataset, rules: IdaSettings, confidence: float, count: int, seed: int
) -> xr.Dataset:
    """Like the group `fragility`, with each capacity, and the drift at each slope capacity."""
    found = capacities_by(ida, without_slope(rules))
    at_knee = (ida["sa"] == ida["collapse_sa"]) & (ida["collapse_cause"] == Cause.SLOPE)
    drift = ida["max_drift"].where(at_knee, 0).sum("run").where(at_knee.any("run")).to_numpy()
    small = f"whether the slope rule set collapse_sa at a drift under {SMALL_DRIFT:g}"
    group = summarize(found, confidence, count, seed).assign(
        capacity_variables(found, _CELLS, "Sa at sidesway instability")
        | {
            "slope_drift": labeled(_CELLS, drift, "drift at which the slope rule set collapse_sa"),
            "small_drift": flagged(_CELLS, drift < SMALL_DRIFT, small),
        }
    )
    group = group.assign_coords(record=ida["record"].to_numpy())
    return group.assign_attrs(notices=list(_doubts(ida, group)))


def capacity_variables(
    found: Capacities, dims: tuple[str, ...], about: str
) -> dict[str, xr.Variable]:
    meanings = " ".join(["no_curve", *(cause.name.lower() for cause in Cause)])
    return {
        "capacity": labeled(dims, found.sa, f"{about}; a lower bound if censored", "g"),
        "cause": flagged(dims, found.cause, "what set the capacity", meanings),
    }


def held_capacities(group: xr.Dataset) -> Capacities:
    return Capacities(group["capacity"].to_numpy(), group["cause"].to_numpy())


def _doubts(ida: xr.Dataset, group: xr.Dataset) -> Iterator[str]:
    if count := int(group["small_drift"].sum()):
        cell = np.unravel_index(np.nanargmin(group["slope_drift"].to_numpy()), group["cause"].shape)
        yield (
            f"The slope rule set {count:,} of {int((group['cause'] != 0).sum()):,} capacities at a "
            f"story drift under {SMALL_DRIFT:.0%}, which is hardly collapse. The least is "
            f"{float(group['slope_drift'][cell]):.2%}, for sample {cell[0]} under "
            f"{group['record'][cell[1]].item()}: {float(ida['collapse_sa'][cell]):.3g} g, where "
            f"instability takes {float(group['capacity'][cell]):.3g} g. They lower the collapse "
            "fragility, but no rate, margin or loss. The store's instability.small_drift has them."
        )
    for cause, what in (
        (Cause.CENSORED, "never became unstable, and gave a lower bound. Raise max_sa in [ida]"),
        (Cause.LOST, "ended in a lost solution, so instability may be put too low"),
    ):
        if more := int(((group["cause"] == cause) & (ida["collapse_cause"] != cause)).sum()):
            yield f"Of the curves that met the slope rule and went on, {more:,} {what}."
