"""The four comparisons of Bayari, Shabakhty and Izadi (2020), cross-validated and on fresh rows."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import xarray as xr
from scipy import special

from sidesway.tasks.arrays import Floats
from sidesway.tasks.fragility.samples import TARGETS
from sidesway.tasks.labeled import labeled
from sidesway.tasks.sampling import latin_hypercube
from sidesway.tasks.surrogates.mlp import MLP
from sidesway.tasks.surrogates.response_surface import ResponseSurface
from sidesway.tasks.surrogates.stored import pack
from sidesway.tasks.surrogates.surrogate import Trained, members
from sidesway.tasks.surrogates.training import Training

PERCENTILES = (16, 50, 84)
_BINS = 30
_SCORED = ("model", "target")

Fits = Mapping[tuple[str, str], Trained]


def compare(
    training: Training, fits: Fits, models: Sequence[str], new_samples: int, seed: int
) -> xr.Dataset:
    """The group `surrogates`, from fits by kind and target. The fourth test draws `new_samples`."""
    new_z = latin_hypercube(new_samples, len(training.variables), np.random.SeedSequence([seed, 2]))
    observed = np.full(training.targets.shape, np.nan)
    held_out = {}
    for (kind, target), fit in fits.items():
        rows = training.rows(target)
        observed[list(TARGETS).index(target), rows] = training.values(target)[rows]
        held_out[kind, target] = np.full(len(training.z), np.nan)
        held_out[kind, target][rows] = fit.held_out
    left_out = _by_model(held_out, models, len(training.z))
    fitted, new = (_predictions(fits, models, z) for z in (training.z, new_z))
    by_sample = (*_SCORED, "sample")
    variables = {
        **scores(fitted, observed, "fit", "on the training samples"),
        **scores(left_out, observed, "cv", "in cross-validation"),
        "observed": labeled(by_sample[1:], observed, "the analyzed value, where it was trained on"),
        "fitted": labeled(by_sample, fitted, "prediction of the fit to all samples"),
        "held_out": labeled(by_sample, left_out, "prediction of the fit without the sample's fold"),
        **_at_mean_model(fitted[:, :, 0], training.targets[:, 0]),
        **_distributions(new, observed),
        **_totals(new),
        "equation": labeled("target", _equations(training, fits), "the response surface, in Z"),
        "parameters": pack({key: fit.member for key, fit in fits.items()}),
    }
    errors = variables["rmse_cv"].to_numpy().T
    best = [models[int(row.argmin())] if np.isfinite(row).all() else "" for row in errors]
    variables["best"] = labeled("target", best, "the model of least cross-validated error")
    coordinates = {
        "model": list(models),
        "target": list(TARGETS),
        "sample": np.arange(len(training.z)),
        "variable": list(training.variables),
        "percentile": list(PERCENTILES),
    }
    notices = list(dict.fromkeys([*training.notices(), *_reductions(fits)]))
    about = {"predictions": new_samples, "notices": notices, "incomplete": training.incomplete}
    return xr.Dataset(variables, coordinates, about)


def _predictions(fits: Fits, models: Sequence[str], z: Floats) -> Floats:
    """(model, target, row), NaN for a target that has no fits."""
    return _by_model({key: fit.member.predict(z) for key, fit in fits.items()}, models, len(z))


def scores(predicted: Floats, observed: Floats, suffix: str, where: str) -> dict[str, xr.Variable]:
    """R, MSE and RMSE of (model, target, row) against (target, row), over the known rows."""
    guess = xr.DataArray(predicted, dims=(*_SCORED, "row"))
    truth = xr.DataArray(observed, dims=("target", "row"))
    mse = ((guess - truth) ** 2).mean("row").to_numpy()
    with np.errstate(divide="ignore", invalid="ignore"):
        r = xr.corr(guess, truth, "row").to_numpy()
    return {
        f"r_{suffix}": labeled(_SCORED, r, f"correlation with the analyses, {where}"),
        f"mse_{suffix}": labeled(_SCORED, mse, f"mean squared error, {where}"),
        f"rmse_{suffix}": labeled(_SCORED, np.sqrt(mse), f"root mean squared error, {where}"),
    }


def _by_model(
    by_kind: Mapping[tuple[str, str], Floats], models: Sequence[str], rows: int
) -> Floats:
    unknown = np.full(rows, np.nan)
    return np.array(
        [
            [
                np.mean([by_kind.get((kind, target), unknown) for kind in members(model)], axis=0)
                for target in TARGETS
            ]
            for model in models
        ]
    )


def _at_mean_model(predicted: Floats, analyzed: Floats) -> dict[str, xr.Variable]:
    def intensities(targets: Floats) -> Floats:
        normals = special.ndtri(np.divide(PERCENTILES, 100))
        return np.exp(targets[..., 1, None] + targets[..., 2, None] * normals)

    return {
        "mean_model": labeled("target", analyzed, "the mean model's value, as analyzed"),
        "mean_model_sa": labeled("percentile", intensities(analyzed), "its Sa, as analyzed", "g"),
        "predicted_sa": labeled(
            ("model", "percentile"), intensities(predicted), "Sa predicted at Z = 0", "g"
        ),
    }


def _totals(new: Floats) -> dict[str, xr.Variable]:
    """Each model's one curve over records and new samples, by the law of total variance."""
    mean, std = new[:, 1], new[:, 2]
    dispersion = np.sqrt(mean.var(axis=1) + np.mean(std**2, axis=1))
    about = "median of the total curve, over the new samples' predictions"
    return {
        "total_median": labeled("model", np.exp(mean.mean(axis=1)), about, "g"),
        "total_dispersion": labeled("model", dispersion, "that curve's σ of ln capacity"),
    }


def _distributions(new: Floats, observed: Floats) -> dict[str, xr.Variable]:
    edges = np.full((len(TARGETS), _BINS + 1), np.nan)
    density = np.full((*new.shape[:2], _BINS), np.nan)
    analyzed = np.full((len(TARGETS), len(PERCENTILES)), np.nan)
    for target, values in enumerate(observed):
        if len(values := values[np.isfinite(values)]):
            analyzed[target] = np.percentile(values, PERCENTILES)
            ends = [values.min(), values.max(), *np.percentile(new[:, target], [0.2, 99.8])]
            edges[target] = np.linspace(min(ends), max(ends), _BINS + 1)
            counts = [np.histogram(row, edges[target])[0] for row in new[:, target]]
            density[:, target] = counts / np.diff(edges[target]) / new.shape[2]
    predicted = np.moveaxis(np.percentile(new, PERCENTILES, axis=2), 0, 2)
    return {
        "observed_percentile": labeled(("target", "percentile"), analyzed, "over the samples"),
        "predicted_percentile": labeled((*_SCORED, "percentile"), predicted, "over new samples"),
        "edges": labeled(("target", "edge"), edges, "the histograms' bin edges"),
        "density": labeled((*_SCORED, "bin"), density, "histogram of the new samples' predictions"),
    }


def _equations(training: Training, fits: Fits) -> list[str]:
    names = [f"z{number}" for number in range(1, len(training.variables) + 1)]
    surfaces = {
        target: fit.member.estimator
        for (kind, target), fit in fits.items()
        if kind == "rsm" and isinstance(fit.member.estimator, ResponseSurface)
    }
    return [surfaces[target].equation(names) if target in surfaces else "" for target in TARGETS]


def _reductions(fits: Fits) -> Iterator[str]:
    for fit in fits.values():
        estimator, inputs = fit.member.estimator, fit.member.estimator.n_features_in_
        full = (inputs + 1) * (inputs + 2) // 2
        if isinstance(estimator, ResponseSurface) and estimator.n_candidates_ < full:
            yield (
                f"With so few samples, the response surface starts from {estimator.n_candidates_} "
                f"terms and not from all {full}."
            )
        if isinstance(estimator, MLP) and estimator.n_hidden_ < estimator.hidden_units:
            yield (
                f"With so few samples, the MLP has {estimator.n_hidden_} of its "
                f"{estimator.hidden_units} hidden units."
            )
