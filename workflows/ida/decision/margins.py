"""The group `margins`: FEMA P695's check of the mean model."""

from dataclasses import asdict

import numpy as np
import xarray as xr

from sidesway.tasks.errors import InputError
from sidesway.tasks.fragility.capacities import Capacities
from sidesway.tasks.fragility.instability import RULE, held_capacities
from sidesway.tasks.labeled import labeled
from sidesway.tasks.motions.p695 import set_of
from sidesway.workflows.ida.decision.settings import MarginSettings

NO_PUSHOVER = "With no pushover there is no ACMR. Give ductility in [p695]."
_SET_SIZES = {"farfield": 44, "nearfield": 56}
_TWO_COMPONENTS = 1.2
_PERIODS = (0.25, 5.0)
_LABELS = {
    "sct": ("median collapse intensity of the normalized set, at the code period", "g"),
    "smt": ("maximum considered earthquake's Sa at the code period", "g"),
    "cmr": ("collapse margin ratio", "1"),
    "ssf": ("spectral shape factor", "1"),
    "acmr": ("adjusted collapse margin ratio", "1"),
    "total_uncertainty": ("total system collapse uncertainty", "1"),
    "acmr10": ("acceptable ACMR for a group's mean: 10% probability of collapse", "1"),
    "acmr20": ("acceptable ACMR for one building: 20% probability of collapse", "1"),
    "slope_rule_cmr": ("the CMR from collapse_sa", "1"),
    "slope_rule_acmr": ("the ACMR from collapse_sa", "1"),
    "period": ("code period", "s"),
    "ductility": ("period-based ductility", "1"),
}


def check_margins(settings: MarginSettings, records: xr.Dataset) -> tuple[str, float]:
    """The record set and the period to use, if P695 can be applied to this study at all."""
    sets = {set_of(name) for name in records["record"].to_numpy().tolist()}
    name = sets.pop() if len(sets) == 1 else None
    if name is None or records["normalization"].isnull().any():
        raise InputError(
            'FEMA P695\'s margins need records = ["farfield"] or ["nearfield"], and no others.'
        )
    period = settings.period or float(records["period"])
    if not _PERIODS[0] <= period <= _PERIODS[1]:
        raise InputError(
            f"FEMA P695's tables run from {_PERIODS[0]} to {_PERIODS[1]:g} s, but the period is "
            f"{period:.3g} s."
        )
    return name, period


def skipped(error: InputError) -> str:
    return f"{error} They were skipped."


def judge(
    instability: xr.Dataset,
    by_rules: Capacities,
    records: xr.Dataset,
    pushover: xr.Dataset | None,
    settings: MarginSettings,
) -> xr.Dataset:
    """The margins against sidesway instability. Only a `whole_set` passes or fails the building."""
    # The package takes a second to import, and few studies need it.
    from sidesway.tasks.fragility.margins import margins, median_scale

    try:
        record_set, period = check_margins(settings, records)
    except InputError as error:
        return xr.Dataset(attrs={"notices": [skipped(error)]})
    capacities = held_capacities(instability)
    known, unscaled = (
        capacities.cause[0] != 0,
        (records["sa"] * records["normalization"]).to_numpy(),
    )
    scale, with_slope = (
        median_scale((found.sa[0] / unscaled)[known], found.censored[0][known])
        if known.any()
        else np.nan
        for found in (capacities, by_rules)
    )
    if np.isnan(scale):
        reason = "Fewer than half of the records collapsed the mean model, so it has no margin."
        return xr.Dataset(attrs={"notices": [reason]})
    ductility, notices = _ductility(settings, pushover, period / float(records["period"]))
    if not (whole := bool(known.sum() == _SET_SIZES[record_set])):
        notices.append(
            f"The FEMA P695 margins come from {known.sum()} of the set's {_SET_SIZES[record_set]} "
            "records, so they neither pass nor fail the building."
        )
    if settings.period is None:
        notices.append(
            "FEMA P695 asks for the code's period, CuTa. None was given, so T1 was used."
        )
    ratings = (settings.design_requirements, settings.test_data, settings.modeling)
    found = margins(scale, record_set, period, ductility, settings.design_category, ratings)
    values = asdict(found) | {"period": period, "ductility": ductility}
    if "across" in records:
        values |= {name: values[name] * _TWO_COMPONENTS for name in ("cmr", "acmr")}
        notices.append(
            f"The CMR includes FEMA P695's factor of {_TWO_COMPONENTS} for two components at once."
            + " The whole set needs both_orientations = true in [study]." * (not whole)
        )
    values |= {f"slope_rule_{name}": values[name] * with_slope / scale for name in ("cmr", "acmr")}
    about = {"whole_set": whole, "collapse_rule": RULE, "incomplete": capacities.incomplete}
    return xr.Dataset(
        {name: labeled((), value, *_LABELS[name]) for name, value in values.items()},
        attrs=about | {"notices": notices},
    )


def _ductility(
    settings: MarginSettings, pushover: xr.Dataset | None, period_ratio: float
) -> tuple[float, list[str]]:
    """P695's equations 6-6 and 6-7, with the yield drift at the longer of the two periods."""
    if settings.ductility:
        return settings.ductility, []
    if pushover is None:
        return np.nan, [NO_PUSHOVER]
    ultimate = float(pushover["ultimate_roof_drift"])
    ratio = ultimate / (float(pushover["effective_yield_roof_drift"]) * max(period_ratio, 1) ** 2)
    short = "The pushover stopped before losing a fifth of its strength, so the ductility is low."
    return ratio, [] if ultimate < pushover["roof_drift"][-1] else [short]
