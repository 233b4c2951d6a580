"""The group `true_errors`: the surrogates against samples that were analyzed only to test them."""

import numpy as np
import xarray as xr

from sidesway.tasks.fragility.capacities import Capacities
from sidesway.tasks.labeled import labeled
from sidesway.tasks.surrogates.comparison import scores
from sidesway.tasks.surrogates.stored import stored_surrogate
from sidesway.tasks.surrogates.training import FEWEST_SAMPLES, usable_targets


def measure(surrogates: xr.Dataset, samples: xr.Dataset, capacities: Capacities) -> xr.Dataset:
    models, targets = (surrogates[name].to_numpy().tolist() for name in ("model", "target"))
    observed, z = usable_targets(capacities), samples["z"].to_numpy()
    predicted = np.full((len(models), *observed.shape), np.nan)
    for row, column in np.argwhere(surrogates["rmse_cv"].notnull().to_numpy()):
        predicted[row, column] = stored_surrogate(surrogates, targets[column], models[row]).predict(
            z
        )
    variables = {
        **scores(predicted, observed, "fresh", "on fresh samples"),
        "observed": labeled(("target", "sample"), observed, "the fresh sample's analyzed value"),
        "predicted": labeled(("model", "target", "sample"), predicted, "its prediction"),
    }
    notices = [f"Of the fresh samples, {capacities.incomplete}"] if capacities.incomplete else []
    if (usable := int(np.isfinite(observed).any(axis=0).sum())) < FEWEST_SAMPLES:
        variables["r_fresh"].values[:] = np.nan
        notices.append(f"The true errors rest on only {usable} fresh samples, too few to give R.")
    incomplete = surrogates.attrs["incomplete"] or capacities.incomplete
    coordinates = {"model": models, "target": targets, "sample": np.arange(len(z))}
    return xr.Dataset(variables, coordinates, {"notices": notices, "incomplete": incomplete})
