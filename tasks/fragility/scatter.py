"""The groups `measures` and `scatter`: fragility on other measures, with no new analyses.

Scaling a record scales PGV and its like by a known power, so each capacity converts exactly.
Duration and SaRatio do not scale. For them the curve stays on Sa, for records of one given value.
"""

import math
from collections.abc import Callable

import numpy as np
import xarray as xr

from sidesway.tasks.arrays import Flags, Floats
from sidesway.tasks.errors import InputError
from sidesway.tasks.fragility.capacities import Capacities
from sidesway.tasks.fragility.damage import STATE, tables
from sidesway.tasks.fragility.samples import TARGETS
from sidesway.tasks.fragility.total import pool
from sidesway.tasks.fragility.trend import fit_trend
from sidesway.tasks.inputs.names import match, quote, suggest
from sidesway.tasks.labeled import labeled
from sidesway.tasks.motions.dataset import from_dataset
from sidesway.tasks.motions.measures import MEASURES, measure, sa_ratio

# Each one's label, units and power of the scale factor.
SCALES = {"sa": ("Sa(T1)", "g", 1), "sa_avg": ("Averaged Sa", "g", 1)} | {
    name: (about.label, about.units, about.power) for name, about in MEASURES.items()
}


def record_measures(records: xr.Dataset) -> xr.Dataset:
    """The group `measures`, from the group `records`."""
    period, motions, sa = float(records["period"]), from_dataset(records), records["sa"].to_numpy()
    values = {name: np.array([measure(r, name, period) for r in motions]) for name in MEASURES}
    if (kind := records.attrs.get("components")) == "rotd50":
        values["sa_ratio"] = np.array([sa_ratio(r, period, kind=kind) for r in motions])
    values |= {"sa": sa, "sa_avg": sa / values["sa_ratio"]}
    variables = {
        name: labeled("record", values[name], f"{label}, as recorded", units)
        for name, (label, units, _) in SCALES.items()
    }
    return xr.Dataset(variables, {"record": records["record"].to_numpy()}, {"period": period})


def measure_named(name: str, at: float | None) -> str:
    """The key in `SCALES` that a user means."""
    if (key := match(name, SCALES)) is None:
        raise InputError(f"There is no measure {quote(name)}. {suggest(name, SCALES)}")
    if at is not None and (SCALES[key][2] or not 0 < at < math.inf):
        fixed = ", ".join(name for name, (*_, power) in SCALES.items() if not power)
        raise InputError(
            f"at = {at:g} must be above 0, and is only for {fixed}, which do not scale."
        )
    return key


def log_measure(measures: xr.Dataset, name: str) -> Floats:
    values = measures[name].to_numpy()
    return np.log(np.where(values > 0, values, np.nan))


def on_measure(
    logs: Floats, censored: Flags, measures: xr.Dataset, name: str, at: float | None = None
) -> Floats:
    """ln Sa (sample, record) as ln of a measure, or as ln Sa had each record the value `at`."""
    x = log_measure(measures, name)
    if power := SCALES[name][2]:
        return x + power * (logs - log_measure(measures, "sa"))
    slope = fit_trend(logs, censored, x[:, None]).coefficients[1]
    return logs + slope * ((x.mean() if at is None else math.log(at)) - x)


def refit_on(
    capacities: Capacities,
    measures: xr.Dataset,
    name: str,
    at: float | None,
    summarize: Callable[[Capacities], xr.Dataset],
) -> xr.Dataset:
    """What `summarize` gives, with the measure wherever it has Sa."""
    values = np.exp(on_measure(capacities.logs, capacities.censored, measures, name, at))
    summary = summarize(Capacities(np.where(capacities.sa == 0, 0, values), capacities.cause))
    label, units, power = SCALES[name]
    if not power:
        at = at or math.exp(log_measure(measures, name).mean())
        return summary.assign_attrs(measure=name, at=at)
    for variable in summary.variables.values():
        if variable.attrs.get("units") == "g":
            variable.attrs["units"] = units
    summary["sa"].attrs["long_name"] = label
    renamed = {"sa": name} | {key: key.replace("_sa", f"_{name}") for key in TARGETS}
    return summary.rename(renamed).assign_attrs(measure=name)


def scatter(damage: xr.Dataset, measures: xr.Dataset) -> xr.Dataset:
    """Each damage state's curve on each measure, and the scatter that the measure leaves."""
    fits = np.array([[_fit(*table, measures, name) for table in tables(damage)] for name in SCALES])
    about = {
        "median": "median capacity, in the measure's units",
        "dispersion": "σ of ln capacity",
        "scatter": "the records' part of it, as σ of ln scale factor",
        "slope": "of ln Sa on ln measure, for one that does not scale",
    }
    variables = {
        name: labeled(("measure", STATE), values, long_name)
        for (name, long_name), values in zip(about.items(), np.moveaxis(fits, 2, 0), strict=True)
    }
    units = [unit if power else "g" for _, unit, power in SCALES.values()]
    coordinates = {
        "measure": list(SCALES),
        "median_units": labeled("measure", np.array(units, dtype=object), "units of the median"),
        STATE: damage[STATE].to_numpy(),
    }
    return xr.Dataset(variables, coordinates, {"incomplete": damage.attrs["incomplete"]})


def _fit(logs: Floats, censored: Flags, measures: xr.Dataset, name: str) -> list[float]:
    if power := SCALES[name][2]:
        found = pool(on_measure(logs, censored, measures, name), censored)
        return [found.curve.median, found.curve.dispersion, found.record_dispersion / power, np.nan]
    x = log_measure(measures, name)
    (constant, slope), dispersion, records = fit_trend(logs, censored, x[:, None])
    return [math.exp(constant + slope * x.mean()), dispersion, records, slope]
