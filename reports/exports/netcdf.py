"""One netCDF-4 file: the fragility curves at the root, and the store's groups under it."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sidesway.reports.exports.curves import FragilitySet
from sidesway.storage.store import Store
from sidesway.tasks.labeled import labeled


def write_netcdf(store: Store, curves: FragilitySet | None, incomplete: str, path: Path) -> None:
    root = _curves(curves) if curves else xr.Dataset()
    root.attrs |= {"workflow": store.workflow, "study": store.study}
    groups = {"/": root} | {name: store.read(name) for name in store.groups}
    for name, group in groups.items():
        group.attrs = {key: attribute(value) for key, value in group.attrs.items()}
        if incomplete:
            group.attrs["incomplete"] = incomplete
        group.to_netcdf(path, mode="w" if name == "/" else "a", group=name, engine="h5netcdf")


def _curves(curves: FragilitySet) -> xr.Dataset:
    table, fits = curves.tabulated(), curves.states.values()
    # Not "sa" or "damage_state": a group may have its own, which must then agree with the root's.
    state, both = "state", ("state", "intensity")
    variables = {
        "probability": (both, table.probability, "1", "probability of reaching the state"),
        "lower": (both, table.lower, "1", "lower confidence bound of the probability"),
        "upper": (both, table.upper, "1", "upper confidence bound of the probability"),
        "median": (state, [fit.median for fit in fits], "g", "median of the lognormal curve"),
        "dispersion": (state, [fit.dispersion for fit in fits], "1", "its log standard deviation"),
        "intensity": ("intensity", table.sa, "g", "spectral acceleration at the period"),
        "state": (state, list(curves.states), "1", "damage state"),
    }
    described = {
        name: labeled(dims, values, long_name, units)
        for name, (dims, values, units, long_name) in variables.items()
        if values is not None
    }
    about = {"name": curves.name, "curve": curves.curve, "period": curves.period}
    return xr.Dataset(described, attrs=about)


def attribute(value: Any) -> Any:
    """netCDF holds text and numbers. All else goes in as JSON."""
    plain = isinstance(value, str | int | float | np.number | np.ndarray) and not isinstance(
        value, bool
    )
    return value if plain else json.dumps(value)
