"""The group `risk`: how often the building collapses at a site, under the records as they are."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from sidesway.tasks.arrays import Flags, Floats
from sidesway.tasks.fragility import bootstrap
from sidesway.tasks.fragility.capacities import CURVES, Capacities
from sidesway.tasks.fragility.damage import STATE, converted_curves, curve_variables
from sidesway.tasks.fragility.hazard import (
    Hazard,
    collapse_rate,
    extension_notice,
    extrapolated_share,
    probability_in,
)
from sidesway.tasks.fragility.instability import RULE, held_capacities
from sidesway.tasks.fragility.lognormal import Fragility
from sidesway.tasks.fragility.site import Site
from sidesway.tasks.fragility.summary import leading_curve, stored_curve
from sidesway.tasks.labeled import labeled

# The maximum considered earthquake: 2% in 50 years.
_RARE_RATE = 1 / 2475


def collapse_risk(
    instability: xr.Dataset, by_rules: Capacities, site: Site, seed: int
) -> xr.Dataset:
    """An IDA's rates of sidesway instability, and beside them those by the study's own rules."""
    capacities, hazard, years = held_capacities(instability), site.hazard, site.years
    tables = [_Converted(*capacities.of(name), site) for name in CURVES]
    curves, rates = [table.curve for table in tables], [table.rate for table in tables]
    resampling = (instability.attrs["confidence"], instability.sizes["replicate"], seed)
    bounds = np.array([table.bounds(*resampling) for table in tables])
    unmatched = [collapse_rate(stored_curve(instability, name), hazard) for name in CURVES]
    with_slope = [_Converted(*by_rules.of(name), site).rate for name in CURVES]
    rare, bounded = hazard.intensity(_RARE_RATE), ("curve", "bound")
    within = f"probability of collapse in {years:g} years"
    variables = {
        "rate": labeled("curve", rates, "annual rate of sidesway instability", "1/year"),
        "rate_bounds": labeled(bounded, bounds, "confidence bounds", "1/year"),
        "probability": labeled("curve", probability_in(years, rates), within),
        "probability_bounds": labeled(bounded, probability_in(years, bounds), "confidence bounds"),
        "counted_rate": labeled(
            "curve", [table.counted for table in tables], "the rate with no lognormal fit", "1/year"
        ),
        "slope_rule_rate": labeled("curve", with_slope, "the rate from collapse_sa", "1/year"),
        "unmatched_rate": labeled(
            "curve", unmatched, "the rate, were the hazard of the records' own Sa", "1/year"
        ),
        "median": labeled("curve", [c.median for c in curves], "on the hazard's Sa", "g"),
        "dispersion": labeled("curve", [c.dispersion for c in curves], "on the hazard's Sa"),
        "rare_sa": labeled((), rare, "Sa exceeded once in 2,475 years", "g"),
        "rare_probability": labeled(
            "curve", [curve.probability(rare) for curve in curves], "probability of collapse there"
        ),
    }
    risk = _with_hazard(variables, site, capacities.incomplete)
    risk = risk.assign_coords(curve=list(CURVES), bound=["lower", "upper"])
    leading = tables[list(CURVES).index(leading_curve(instability))]
    return risk.assign_attrs(notices=[*site.notices, *_doubts(leading, hazard)])


def damage_risk(damage: xr.Dataset, site: Site) -> xr.Dataset:
    """The rate of reaching each damage state."""
    curves, names = converted_curves(damage, site.conversion), damage[STATE].to_numpy()
    rates = [collapse_rate(curve, site.hazard) for curve in curves]
    within = f"probability of reaching the state in {site.years:g} years"
    variables = curve_variables(curves) | {
        "rate": labeled(STATE, rates, "annual rate of reaching the state", "1/year"),
        "probability": labeled(STATE, probability_in(site.years, rates), within),
    }
    notices = [
        notice
        for name, curve in zip(names, curves, strict=True)
        if curve.defined
        for notice in extension_notice(
            f"rate of {name}", extrapolated_share(curve, site.hazard), site.hazard
        )
    ]
    risk = _with_hazard(variables, site, damage.attrs["incomplete"]).assign_coords({STATE: names})
    return risk.assign_attrs(notices=[*site.notices, *notices])


def _with_hazard(variables: dict[str, xr.Variable], site: Site, incomplete: str) -> xr.Dataset:
    hazard = labeled("sa", site.hazard.rate, "annual rate of exceeding Sa", "1/year")
    return xr.Dataset(
        variables | {"hazard": hazard},
        {"sa": labeled("sa", site.hazard.sa, "spectral acceleration", "g")},
        {"years": site.years, "incomplete": incomplete, "collapse_rule": RULE},
    )


class _Converted:
    """Capacities (sample, record) and their curve, on the Sa of a site's hazard."""

    def __init__(self, logs: Floats, censored: Flags, site: Site) -> None:
        self._logs, self._censored = logs + site.conversion.by_record, censored
        self._hazard, self._conversion = site.hazard, site.conversion
        self.curve = site.conversion.of_capacities(logs, censored)
        self.rate = collapse_rate(self.curve, site.hazard)

    def bounds(self, confidence: float, count: int, seed: int) -> Floats:
        drawn = bootstrap.replicate(self._logs, self._censored, confidence, count, seed)
        curves = (self._conversion.widened(Fragility(*pair)) for pair in drawn.T)
        rates = [collapse_rate(curve, self._hazard) for curve in curves]
        return bootstrap.interval(np.array(rates), confidence)

    @property
    def counted(self) -> float:
        known = self._logs[np.isfinite(self._logs)]
        if self._censored.any() or not len(known):
            return np.nan
        z, weights = np.polynomial.hermite_e.hermegauss(9)
        rates = self._hazard.exceedance(np.exp(known[:, None] + self._conversion.unknown * z))
        return float(np.mean(rates @ weights) / weights.sum())


def _doubts(table: _Converted, hazard: Hazard) -> Iterator[str]:
    if not table.curve.defined:
        yield "There is no fragility curve, and so no collapse rate."
        return
    yield from extension_notice("collapse rate", extrapolated_share(table.curve, hazard), hazard)
    if (ratio := table.counted / max(table.rate, 1e-300)) > 1.25:
        yield (
            f"The capacities themselves give {ratio:.2g} times the collapse rate that their "
            "lognormal fit gives: the fit understates the weak end."
        )
