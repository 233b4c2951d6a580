"""Fragility on a limit that the study did not list."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from sidesway.reports.ida.results import Results
from sidesway.reports.write import missing
from sidesway.storage.progress import read_progress
from sidesway.storage.store import Store
from sidesway.tasks.demands.limits import capacities_at, counted
from sidesway.tasks.demands.settings import Limit
from sidesway.tasks.demands.source import Source
from sidesway.tasks.errors import InputError
from sidesway.tasks.fragility.scatter import measure_named
from sidesway.tasks.inputs.settings import validate


def refit_demand(
    store: Store, keys: Mapping[str, Any], measure: str | None, at: float | None
) -> xr.Dataset:
    limit, source = validate(Limit, keys, "refit"), Source(store)
    try:
        limit.check(source.stories, source.stop_drift)
    except InputError as error:
        raise InputError(f"refit: {error}") from None
    name = measure_named(measure or "sa", at)
    if source.is_ida:
        return Results(store).summarize_on(capacities_at(source, [limit])[0], name, at)
    if name != "sa":
        raise InputError("refit: a stripes study's demands are on Sa(T1). Give no measure.")
    fitted = counted(source, [limit]).isel(limit=0)
    return fitted.assign_attrs(incomplete=missing(read_progress(store)))
