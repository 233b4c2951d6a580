"""Working on from a finished study's store. Nothing in the store is run."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import xarray as xr

from sidesway.arguments import StoreLike, location_of
from sidesway.storage.store import open_store
from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.inputs.paths import PathName

if TYPE_CHECKING:
    from sidesway.tasks.surrogates.surrogate import Surrogate


def report(store: StoreLike, out: PathName | None = None) -> Path:
    """Write the study's HTML report, by default beside the store, and return its path.

    `store` is a store's location, or the results that `run` or `open` returned.
    """
    from sidesway.reports.write import write_report

    return write_report(open_store(location_of(store)), out)


def export(
    store: StoreLike,
    to: str,
    out: PathName,
    *,
    curve: str | None = None,
    drifts: Sequence[float] = (),
    sa: float | None = None,
) -> None:
    """Write the study's fragility as "csv", "netcdf", "pelicun" or "openquake".

    `curve` is "total", "mean_model" or "sidesway", or for a stripes study a method. Each of
    `drifts` adds a damage state at that story drift ratio to an IDA study's collapse. With
    "openquake-vulnerability" it writes the vulnerability `curve` "generic" or "site".

    "pelicun-demands" is every sample's and record's demands at the intensity `sa`, in g.
    """
    from sidesway.reports.export import write_export

    write_export(open_store(location_of(store)), to, out, curve, drifts, sa)


def refit(
    store: StoreLike,
    *,
    drift: float | None = None,
    slope_ratio: float | None = None,
    slope_rule: bool | None = None,
    lost_rule: bool | None = None,
    measure: str | None = None,
    at: float | None = None,
    demand: str | None = None,
    limit: float | None = None,
    level: int | None = None,
) -> xr.Dataset:
    """An IDA study's fragility by other rules, from its stored points, like its `fragility` group.

    `drift` is a story drift ratio that takes the place of the collapse drift, and can be no
    higher. The other arguments are the keys of [ida]. Those not given stay as the study has them.

    `measure` takes the place of Sa(T1): "sa_avg", "pga", "pgv", "arias", "cav" or "fiv3". With
    "sa_ratio", "d5_75" or "d5_95", which do not scale, the curve is on Sa(T1) for records that have
    the value `at`, by default their geometric mean.

    `demand`, `limit` and `level` are as in an item of [demands] limits, and take the place of the
    rules. For a stripes study they give the `median`, the `dispersion` and the shares `counted`.
    """
    from sidesway.reports.demands.refit import refit_demand
    from sidesway.reports.ida.results import Results

    changes = {"slope_ratio": slope_ratio, "slope_rule": slope_rule, "lost_rule": lost_rule}
    given = {key: value for key, value in changes.items() if value is not None}
    opened, keys = (
        open_store(location_of(store)),
        {"demand": demand, "limit": limit, "level": level},
    )
    if keys := {key: value for key, value in keys.items() if value is not None}:
        if given or drift is not None:
            raise InputError("refit: give either a demand and its limit, or a drift and rules.")
        return _marked(refit_demand(opened, keys, measure, at))
    return _marked(Results(opened).refit(drift, measure, at, **given))


def load_surrogate(
    store: StoreLike, target: str = "mean_ln_sa", model: str | None = None
) -> "Surrogate":
    """A study's surrogate of "mean_sa", "mean_ln_sa" or "std_ln_sa".

    `model` is "rsm", "mlp", "gmdh", "gp" or "ensemble"; by default the best in cross-validation.
    """
    from sidesway.tasks.surrogates.stored import stored_surrogate

    return stored_surrogate(
        _marked(open_store(location_of(store)).read("surrogates")), target, model
    )


def _marked(group: xr.Dataset) -> xr.Dataset:
    if group.attrs["incomplete"]:
        warn(f"Incomplete data: {group.attrs['incomplete']}")
    return group
