"""The section on the surrogates: the four comparisons of Bayari, Shabakhty and Izadi (2020)."""

import numpy as np
import xarray as xr

from sidesway.reports.ida.results import Results
from sidesway.reports.ida.sampling import design
from sidesway.reports.ida.surrogate_plots import (
    MODELS,
    fragility_plots,
    predicted_curves,
    surrogate_plots,
)
from sidesway.reports.page import Block, Code, Section, Table, number
from sidesway.tasks.fragility.samples import TARGETS


def surrogates_section(results: Results) -> Section:
    surrogates, fresh = results.group("surrogates"), results.group("true_errors")
    if not surrogates or surrogates["rmse_cv"].isnull().all():
        return Section("Surrogates", [])
    fitted = surrogates.dropna("target", subset=["rmse_cv"])
    best = "; ".join(
        f"{MODELS[own['best'].item()]} for {_label(own)} "
        f"(R = {float(own['r_cv'].sel(model=own['best'].item())):.3f})"
        for own in _each(fitted, "target")
    )
    parity, errors, histograms = surrogate_plots(fitted, fresh)
    blocks: list[Block] = [
        "A surrogate predicts a model's fragility from its random variables, with no analysis. "
        "Training scores flatter, so judge by those of cross-validation, in which every choice of "
        f"terms is made again without the rows being predicted. The best are: {best}.",
        *fragility_plots(results),
        *_totals(results),
        _scores(fitted, fresh),
        parity,
        errors,
        _at_mean_model(surrogates, trained=design(results) == "central-composite"),
        _percentiles(fitted),
        histograms,
        *_equations(fitted),
    ]
    return Section("Surrogates", blocks)


def _each(dataset: xr.Dataset, dimension: str) -> list[xr.Dataset]:
    return [dataset.isel({dimension: index}) for index in range(dataset.sizes[dimension])]


def _label(own: xr.Dataset) -> str:
    return TARGETS[own["target"].item()][0]


def _scores(fitted: xr.Dataset, fresh: xr.Dataset) -> Table:
    header = ["R, fit", "MSE, fit", "RMSE, fit", "R, CV", "RMSE, CV"]
    names = ["r_fit", "mse_fit", "rmse_fit", "r_cv", "rmse_cv"]
    caption = "Agreement with the analyses: on the training samples, and in cross-validation (CV)."
    if fresh:
        fitted = fitted.assign(fresh[["r_fresh", "rmse_fresh"]].sel(target=fitted["target"]))
        header, names = [*header, "R, fresh", "RMSE, fresh"], [*names, "r_fresh", "rmse_fresh"]
        caption += f" The true errors are on {fresh.sizes['sample']:,} fresh samples."
    rows = [
        [
            _label(own),
            MODELS[own["model"].item()] + " ★" * (own["model"].item() == own["best"].item()),
            *(_correlation(float(own[n])) if n.startswith("r_") else float(own[n]) for n in names),
        ]
        for by_target in _each(fitted, "target")
        for own in _each(by_target, "model")
    ]
    return Table(f"{caption} ★ has the least error in CV.", ["Target", "Model", *header], rows)


def _correlation(value: float) -> str:
    return "–" if np.isnan(value) else f"{value:.4f}"


def _at_mean_model(surrogates: xr.Dataset, *, trained: bool) -> Table:
    rows = [["Analyzed", *surrogates["mean_model"].values, *surrogates["mean_model_sa"].values]]
    for own in _each(surrogates, "model"):
        at_zero = own["fitted"].sel(sample=0).to_numpy()
        rows.append([MODELS[own["model"].item()], *at_zero, *own["predicted_sa"].to_numpy()])
    header = [label + f", {units}" * (units != "1") for label, units in TARGETS.values()]
    header += [f"Sa at {percentile}%, g" for percentile in surrogates["percentile"].to_numpy()]
    which = "is the center of the design" if trained else "no surrogate was trained on"
    return Table(f"The mean model, Z = 0, which {which}.", ["", *header], rows)


def _totals(results: Results) -> list[Block]:
    surrogates = results.group("surrogates")
    predicted = {MODELS[m]: curve for m, curve in predicted_curves(surrogates, "total").items()}
    curves = {"Analyzed": results.curve("total")} | predicted
    rows = [[label, curve.median, curve.dispersion] for label, curve in curves.items()]
    count = surrogates.attrs["predictions"]
    caption = f"The total curve: as analyzed, and over {count:,} predicted samples."
    return [Table(caption, ["", "Median, g", "Dispersion"], rows)] if predicted else []


def _percentiles(fitted: xr.Dataset) -> Table:
    rows = []
    for by_target in _each(fitted, "target"):
        observed = by_target["observed_percentile"].to_numpy()
        rows.append([_label(by_target), "Analyzed", *observed, None, None])
        for own in _each(by_target, "model"):
            predicted = own["predicted_percentile"].to_numpy()
            gaps = np.abs(predicted - observed)
            with np.errstate(divide="ignore", invalid="ignore"):
                relative = number(100 * np.max(gaps / np.abs(observed)))
            rows.append(["", MODELS[own["model"].item()], *predicted, gaps.max(), relative])
    header = [f"{percentile}%" for percentile in fitted["percentile"].to_numpy()]
    caption = (
        f"Percentiles over {fitted.attrs['predictions']:,} predicted samples, against those of the "
        "analyzed ones. A percentage error means little where mean ln Sa is near zero."
    )
    return Table(caption, ["Target", "Model", *header, "Worst error", "Worst error, %"], rows)


def _equations(fitted: xr.Dataset) -> list[Block]:
    lines = [
        f"{_label(own)} = {own['equation'].item()}"
        for own in _each(fitted, "target")
        if own["equation"].item()
    ]
    key = ", ".join(f"z{i}: {name}" for i, name in enumerate(fitted["variable"].to_numpy(), 1))
    text = "\n\n".join([*lines, f"The z are the independent standard normals. {key}."])
    return [Code(text, "The response surfaces' equations")] if lines else []
