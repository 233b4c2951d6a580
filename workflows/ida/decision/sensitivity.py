"""The group `sensitivity`: each variable's share of a target's variance, by its best surrogate."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from sidesway.tasks.arrays import Floats
from sidesway.tasks.fragility.samples import TARGETS
from sidesway.tasks.labeled import labeled
from sidesway.tasks.surrogates.sensitivity import shapley_effects, sobol_indices
from sidesway.tasks.surrogates.stored import stored_surrogate

# Shares of a surrogate that explains less of the variance than this would be its own artifacts.
_LEAST_EXPLAINED = 0.5
_LABELS = {
    "sobol_first": "first-order Sobol index of the variable's Z",
    "sobol_total": "total Sobol index of the variable's Z",
    "shapley": "Shapley effect of the variable itself, correlations included",
    "shapley_error": "its standard error from sampling, the surrogate's own error aside",
}


def shares(surrogates: xr.Dataset, target: str, cholesky: Floats, seed: int) -> Floats:
    """(measure, variable), or NaN if no surrogate is good enough."""
    if not _explained(surrogates, target) >= _LEAST_EXPLAINED:
        return np.full((len(_LABELS), len(cholesky)), np.nan)
    function = stored_surrogate(surrogates, target).predict
    sobol = sobol_indices(function, len(cholesky), seed)
    return np.array([*sobol, *shapley_effects(function, cholesky, seed)])


def gather_shares(surrogates: xr.Dataset, by_target: Sequence[Floats]) -> xr.Dataset:
    explained = [_explained(surrogates, target) for target in TARGETS]
    variables = {
        name: labeled(("target", "variable"), values, long_name)
        for (name, long_name), values in zip(
            _LABELS.items(), np.swapaxes(by_target, 0, 1), strict=True
        )
    }
    about = "share of the variance that the surrogate explains in cross-validation"
    notices = [
        f"No surrogate explains even half of the variance of {label} in cross-validation, so its "
        "sensitivities are not given. Use more samples."
        for (label, _), share in zip(TARGETS.values(), explained, strict=True)
        if share < _LEAST_EXPLAINED
    ]
    return xr.Dataset(
        variables | {"explained": labeled("target", explained, about)},
        {name: surrogates[name].to_numpy() for name in ("target", "variable")},
        {"notices": notices, "incomplete": surrogates.attrs["incomplete"]},
    )


def _explained(surrogates: xr.Dataset, target: str) -> float:
    scores = surrogates.sel(target=target)
    if not scores["best"].item():
        return np.nan
    return float(1 - scores["mse_cv"].min() / scores["observed"].var())
