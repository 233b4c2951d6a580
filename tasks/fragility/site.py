"""The group `site`: hazard-consistent IDA (Chandramohan 2016; Zhong and others 2022).

The records are not the site's. But capacity follows their spectral shape and duration, so a fit
on those gives the fragility under motions like the site's, at each intensity.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy import special

from sidesway.tasks.arrays import Floats
from sidesway.tasks.fragility import bootstrap
from sidesway.tasks.fragility.components import Conversion
from sidesway.tasks.fragility.damage import STATE, converted_curves, tables
from sidesway.tasks.fragility.hazard import (
    Hazard,
    collapse_rate,
    occurrence,
    probability_in,
    rate_grid,
)
from sidesway.tasks.fragility.scatter import log_measure
from sidesway.tasks.fragility.scenario import Scenario, modeled_band
from sidesway.tasks.fragility.site_doubts import site_doubts
from sidesway.tasks.fragility.targets import Target, Targets, site_targets, target_levels
from sidesway.tasks.fragility.trend import fit_trend, resampled_trends
from sidesway.tasks.fragility.weighting import weighted_probability
from sidesway.tasks.labeled import labeled
from sidesway.tasks.motions.dataset import from_dataset
from sidesway.tasks.motions.measures import SHAPE_BAND, sa_ratio

_ALONG = ("sa", "predictor")


@dataclass(frozen=True)
class Site:
    """A hazard curve, the way to its Sa, the years to count over, and what its motions are like.

    `notices` say why the curve may not suit the study.
    """

    hazard: Hazard
    conversion: Conversion
    years: float
    motions: Scenario | Sequence[Target] = ()
    notices: Sequence[str] = ()


def site_probability(coefficients: Floats, dispersion: Floats | float, targets: Targets) -> Floats:
    """Φ((ln s − c0 − c·m) / √(σ² + c·Σc)) as (..., sa), for `coefficients` (..., term)."""
    constant, pull = coefficients[..., :1], -coefficients
    pull[..., 0] = 1  # The record's own Sa over the hazard's.
    spread = np.einsum("...i,sij,...j->...s", pull, targets.covariance, pull)
    margin = np.log(targets.sa) - constant + pull @ targets.mean.T
    return special.ndtr(margin / np.sqrt(np.asarray(dispersion)[..., None] ** 2 + spread))


def site_risk(
    damage: xr.Dataset,
    measures: xr.Dataset,
    records: xr.Dataset,
    site: Site,
    confidence: float,
    seed: int,
) -> xr.Dataset:
    """Each damage state's curve and rate at the site, and a direct check of the last state's."""
    period, hazard = float(records["period"]), site.hazard
    generic = converted_curves(damage, site.conversion)
    sa = rate_grid(generic)
    targets = site_targets(site.motions, hazard, site.conversion, period, sa)
    x, states = _predictors(measures, records, site, targets), list(tables(damage))
    trends = [fit_trend(*table, x) for table in states]
    curves = np.array([site_probability(t.coefficients, t.dispersion, targets) for t in trends])
    often = occurrence(hazard, sa)
    drawn = [resampled_trends(*table, x, confidence, seed) for table in states]
    bounds = np.array(
        [bootstrap.interval(site_probability(*each, targets) @ often, confidence) for each in drawn]
    )
    rates, within = curves @ often, f"probability of reaching the state in {site.years:g} years"
    std = np.sqrt(np.diagonal(targets.covariance, axis1=1, axis2=2)[:, 1:])
    variables = {
        "rate": labeled(STATE, rates, "annual rate of reaching the state", "1/year"),
        "rate_bounds": labeled((STATE, "bound"), bounds, "confidence bounds", "1/year"),
        "probability": labeled(STATE, probability_in(site.years, rates), within),
        "fragility": labeled((STATE, "sa"), curves, "probability of reaching the state at Sa"),
        "generic_rate": labeled(
            STATE, [collapse_rate(c, hazard) for c in generic], "under the records", "1/year"
        ),
        "generic_fragility": labeled(
            (STATE, "sa"), [c.probability(sa) for c in generic], "under the records as they are"
        ),
        "occurrence": labeled("sa", often, "annual rate of shaking at about this Sa", "1/year"),
        "coefficients": labeled(
            (STATE, "term"), [t.coefficients for t in trends], "of ln Sa, on the logarithms"
        ),
        "dispersion": labeled(STATE, [t.dispersion for t in trends], "σ of ln Sa about the fit"),
        "record_dispersion": labeled(
            STATE, [t.record_dispersion for t in trends], "the records' part of it"
        ),
        "value": labeled(("record", "predictor"), np.exp(x), "the record's SaRatio, or seconds"),
        "target": labeled(_ALONG, np.exp(targets.mean[:, 1:]), "the site's median, given Sa"),
        "target_log_std": labeled(_ALONG, std, "σ of its logarithm"),
    }
    if targets.epsilon is not None:
        variables["epsilon"] = labeled("sa", targets.epsilon, "deviations above the scenario's Sa")
    coordinates = {
        STATE: damage[STATE].to_numpy(),
        "sa": labeled("sa", sa, "Sa(T1), as the hazard curve defines it", "g"),
        "record": measures["record"].to_numpy(),
        "predictor": list(targets.predictors),
        "term": ["constant", *targets.predictors],
        "bound": ["lower", "upper"],
    }
    about = {"years": site.years, "confidence": confidence}
    about |= {key: damage.attrs[key] for key in ("curve", "collapse", "incomplete")}
    group = xr.Dataset(variables, coordinates, about)
    group = group.assign(dict(_checks(group, *states[-1], x, targets)))
    given = () if isinstance(site.motions, Scenario) else target_levels(site.motions, hazard)
    return group.assign_attrs(notices=list(site_doubts(group, hazard, np.array(given))))


def _predictors(measures: xr.Dataset, records: xr.Dataset, site: Site, targets: Targets) -> Floats:
    """(record, predictor). SaRatio is taken over the same periods as the target's."""
    x = np.transpose([log_measure(measures, name) for name in targets.predictors])
    period = float(records["period"])
    if isinstance(site.motions, Scenario) and len(band := modeled_band(period)) < len(SHAPE_BAND):
        kind = records.attrs.get("components")
        x[:, 0] = np.log([sa_ratio(record, period, band, kind) for record in from_dataset(records)])
    return x


def _checks(
    group: xr.Dataset, logs: Floats, censored: np.ndarray, x: Floats, targets: Targets
) -> Iterator[tuple[str, xr.Variable]]:
    """For the last state: how much of its rate is extrapolated, and what counting gives."""
    rates = (group["fragility"][-1] * group["occurrence"]).to_numpy()
    counted, effective = np.full((2, len(rates)), np.nan)
    if rates.sum() > 0:
        counted, effective = weighted_probability(logs, censored, x, targets)
    known = np.isfinite(counted)
    outside = (targets.mean[:, 1:] < x.min(axis=0)) | (targets.mean[:, 1:] > x.max(axis=0))
    with np.errstate(invalid="ignore"):
        shares, covered = rates / rates.sum(), rates[known].sum()
        ratio = counted[known] @ group["occurrence"].to_numpy()[known] / covered
        count = effective[known] @ rates[known] / covered
    beyond = "share of the rate whose target is outside the records' range"
    yield "outside_share", labeled("predictor", shares @ outside, beyond)
    yield "weighted_fragility", labeled("sa", counted, "share of the matched records that reach it")
    yield "weighted_share", labeled((), shares[known].sum(), "share of the rate that they cover")
    yield "weighted_ratio", labeled((), ratio, "their rate over the fitted one, where they do")
    yield "weighted_records", labeled((), count, "their effective number")
