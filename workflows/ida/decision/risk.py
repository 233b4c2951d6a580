"""The group `risk`: how often the building collapses at a site."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from sidesway.tasks.fragility import bootstrap
from sidesway.tasks.fragility.capacities import CURVES, Capacities
from sidesway.tasks.fragility.hazard import (
    Hazard,
    collapse_rate,
    extrapolated_share,
    period_notice,
    probability_in,
)
from sidesway.tasks.fragility.lognormal import Fragility
from sidesway.tasks.fragility.summary import leading_curve, replicates, stored_curve
from sidesway.tasks.labeled import labeled

# The maximum considered earthquake: 2% in 50 years.
_RARE_RATE = 1 / 2475


def assess(
    summary: xr.Dataset, capacities: Capacities, hazard: Hazard, years: float, period: float
) -> xr.Dataset:
    """Rates for the mean model's curve and the total, from the group `fragility`."""
    curves = [stored_curve(summary, name) for name in CURVES]
    rates = np.array([collapse_rate(curve, hazard) for curve in curves])
    bounds = np.array([_bounds(summary, name, hazard) for name in CURVES])
    counted = [_counted_rate(capacities, name, hazard) for name in CURVES]
    rare, bounded = hazard.intensity(_RARE_RATE), ("curve", "bound")
    within = f"probability of collapse in {years:g} years"
    variables = {
        "rate": labeled("curve", rates, "annual rate of collapse", "1/year"),
        "rate_bounds": labeled(bounded, bounds, "confidence bounds", "1/year"),
        "probability": labeled("curve", probability_in(years, rates), within),
        "probability_bounds": labeled(bounded, probability_in(years, bounds), "confidence bounds"),
        "counted_rate": labeled("curve", counted, "the rate with no lognormal fit", "1/year"),
        "rare_sa": labeled((), rare, "Sa exceeded once in 2,475 years", "g"),
        "rare_probability": labeled(
            "curve", [curve.probability(rare) for curve in curves], "probability of collapse there"
        ),
        "hazard": labeled("sa", hazard.rate, "annual rate of exceeding Sa", "1/year"),
    }
    coordinates = {
        "curve": list(CURVES),
        "bound": ["lower", "upper"],
        "sa": labeled("sa", hazard.sa, "spectral acceleration", "g"),
    }
    risk = xr.Dataset(variables, coordinates, {"years": years, "incomplete": capacities.incomplete})
    leading = leading_curve(summary)
    doubts = _doubts(risk.sel(curve=leading), stored_curve(summary, leading), hazard)
    return risk.assign_attrs(notices=[*filter(None, [period_notice(hazard, period)]), *doubts])


def _bounds(summary: xr.Dataset, name: str, hazard: Hazard) -> np.ndarray:
    rates = [collapse_rate(Fragility(*pair), hazard) for pair in replicates(summary, name).T]
    return bootstrap.interval(np.array(rates), summary.attrs["confidence"])


def _counted_rate(capacities: Capacities, curve: str, hazard: Hazard) -> float:
    logs, censored = capacities.of(curve)
    if censored.any() or not np.isfinite(logs).any():
        return np.nan
    return float(hazard.exceedance(np.exp(logs[np.isfinite(logs)])).mean())


def _doubts(risk: xr.Dataset, curve: Fragility, hazard: Hazard) -> Iterator[str]:
    if not curve.defined:
        yield "There is no fragility curve, and so no collapse rate."
        return
    if (share := extrapolated_share(curve, hazard)) > 0.05:
        yield (
            f"{share:.0%} of the collapse rate comes from outside the hazard curve's points, "
            f"{hazard.sa[0]:.3g} to {hazard.sa[hazard.rate > 0][-1]:.3g} g, where it was extended "
            "as a power law. Give a longer curve."
        )
    if (ratio := float(risk["counted_rate"]) / max(float(risk["rate"]), 1e-300)) > 1.25:
        yield (
            f"The capacities themselves give {ratio:.2g} times the collapse rate that their "
            "lognormal fit gives: the fit understates the weak end."
        )
