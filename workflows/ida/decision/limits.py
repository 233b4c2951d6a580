"""The groups `limits` and `average_sa`: the fragility by other criteria, and on another measure."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from sidesway.tasks.errors import InputError
from sidesway.tasks.fragility.capacities import CURVES, Capacities
from sidesway.tasks.fragility.criteria import at_drift, average_sa, capacities_by
from sidesway.tasks.fragility.total import Pooled, pool
from sidesway.tasks.ida.settings import IdaSettings
from sidesway.tasks.labeled import labeled
from sidesway.tasks.motions.dataset import from_dataset


def criteria(
    rules: IdaSettings, drift_limits: Sequence[float]
) -> tuple[dict[str, IdaSettings], list[str]]:
    """By name, each drift limit and the study's rules with one switched; and what was skipped."""
    found, notices = {}, []
    for drift in sorted(drift_limits):
        try:
            found[f"drift of {100 * drift:g}%"] = at_drift(rules, drift)
        except InputError as error:
            notices.append(str(error))
    for key, name in (("slope_rule", "slope"), ("lost_rule", "lost-solution")):
        used = getattr(rules, key)
        label = f"collapse {'without' if used else 'with'} the {name} rule"
        found[label] = rules.model_copy(update={key: not used})
    return found, notices


def fit_criterion(ida: xr.Dataset, rules: IdaSettings) -> list[Pooled]:
    return _pooled(capacities_by(ida, rules))


def gather_limits(
    fits: Mapping[str, list[Pooled]], notices: list[str], incomplete: str
) -> xr.Dataset:
    limits = xr.concat([_curves(fit) for fit in fits.values()], "criterion")
    limits = limits.assign_coords(criterion=list(fits))
    return limits.assign_attrs(notices=notices, incomplete=incomplete)


def on_average_sa(
    capacities: Capacities, records: xr.Dataset, multiples: tuple[float, float]
) -> xr.Dataset:
    """Scaling a record scales its whole spectrum, so each capacity converts by a fixed ratio."""
    periods = [multiple * float(records["period"]) for multiple in multiples]
    averaged = average_sa(
        from_dataset(records), periods[0], periods[1], records.attrs.get("components")
    )
    ratio = averaged / records["sa"].to_numpy()
    curves = _curves(_pooled(Capacities(capacities.sa * ratio, capacities.cause)))
    curves = curves.assign_coords(record=records["record"].to_numpy())
    curves["ratio"] = labeled("record", ratio, "averaged Sa over Sa(T1)")
    return curves.assign_attrs(periods=periods, incomplete=capacities.incomplete)


def _pooled(capacities: Capacities) -> list[Pooled]:
    return [pool(*capacities.of(name)) for name in CURVES]


def _curves(pooled: list[Pooled]) -> xr.Dataset:
    medians, dispersions = np.transpose([(p.curve.median, p.curve.dispersion) for p in pooled])
    variables = {
        "median": labeled("curve", medians, "median capacity", "g"),
        "dispersion": labeled("curve", dispersions, "σ of ln capacity"),
        "record_dispersion": labeled(
            (), pooled[1].record_dispersion, "the records' part of the total"
        ),
        "model_dispersion": labeled(
            (), pooled[1].model_dispersion, "the models' part of the total"
        ),
    }
    return xr.Dataset(variables, {"curve": list(CURVES)})
