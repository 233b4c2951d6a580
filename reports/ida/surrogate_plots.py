"""The surrogates' fragility curves, parity plots, errors and histograms."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sidesway.reports.figures import COLORS, GRAY, Plot
from sidesway.reports.ida.results import LABELS, Results
from sidesway.tasks.fragility.lognormal import Fragility
from sidesway.tasks.fragility.samples import TARGETS

MODELS = {"rsm": "RSM", "mlp": "MLP", "gmdh": "GMDH", "gp": "GP", "ensemble": "Ensemble"}
_COLORS = dict(zip(MODELS, COLORS, strict=False))
_MOST_POINTS = 1000
# Line styles as well as colors, since the curves nearly coincide.
_LINES = dict(zip(MODELS, ["--", "-.", ":", "-", (0, (6, 3))], strict=True))


def predicted_curves(surrogates: xr.Dataset, name: str) -> dict[str, Fragility]:
    """Each surrogate's curve for the mean model or the total, where it has one."""
    if name == "mean_model":
        at_zero = surrogates["fitted"].sel(sample=0)
        medians = np.exp(at_zero.sel(target="mean_ln_sa").to_numpy())
        dispersions = at_zero.sel(target="std_ln_sa").to_numpy()
    elif "total_median" in surrogates:
        medians, dispersions = (
            surrogates[f"total_{k}"].to_numpy() for k in ("median", "dispersion")
        )
    else:
        return {}
    curves = map(Fragility, medians.tolist(), dispersions.tolist())
    found = zip(surrogates["model"].to_numpy().tolist(), curves, strict=True)
    return {model: curve for model, curve in found if curve.defined}


def fragility_plots(results: Results) -> list[Plot]:
    """One, or none if there are no curves to set side by side."""
    predicted = {name: predicted_curves(results.group("surrogates"), name) for name in LABELS}
    shown = {name: own for name, own in predicted.items() if own and results.curve(name).defined}
    caption = (
        "The fragility from each surrogate over the one from the analyses and, below, how far it "
        "is from that."
    )
    draw = partial(_draw_fragility, results, shown)
    return [Plot("surrogate-fragility", caption, draw, (6.5, 4.4))] if shown else []


def surrogate_plots(fitted: xr.Dataset, fresh: xr.Dataset) -> tuple[Plot, Plot, Plot]:
    """The first two are on fresh samples where the study has some, or else cross-validated."""
    tested, where = (
        fitted.assign(predicted=fitted["held_out"], r=fitted["r_cv"]),
        "in cross-validation",
    )
    if fresh and fresh["r_fresh"].notnull().any():
        tested, where = (
            fresh.assign(r=fresh["r_fresh"]).sel(target=fitted["target"]),
            "on fresh samples",
        )
    tested = tested[["predicted", "observed", "r"]].isel(sample=slice(_MOST_POINTS))
    height = 0.4 + 1.45 * fitted.sizes["target"]
    parity = f"Predicted against analyzed values, {where}."
    errors = f"Histograms of the errors {where}, predicted less analyzed, with their mean and σ."
    histograms = (
        f"The analyzed samples (gray), and {fitted.attrs['predictions']:,} new ones as each "
        "surrogate predicts them."
    )
    return (
        Plot("surrogate-parity", parity, partial(_draw_parity, tested), (6.5, height)),
        Plot("surrogate-errors", errors, partial(_draw_errors, tested), (6.5, height)),
        Plot("surrogate-histograms", histograms, partial(_draw_histograms, fitted), (6.5, 2.7)),
    )


def _label(target: xr.DataArray) -> str:
    label, units = TARGETS[target.item()]
    return label if units == "1" else f"{label}, {units}"


def _draw_fragility(
    results: Results, shown: dict[str, dict[str, Fragility]], figure: Figure
) -> None:
    panels = figure.subplots(
        2, len(shown), sharex="col", sharey="row", squeeze=False, height_ratios=[2, 1]
    )
    for (name, curves), (above, below) in zip(shown.items(), panels.T, strict=True):
        direct = results.curve(name)
        sa = np.linspace(0, float(direct.intensity(0.98)), 200)[1:]
        above.plot(sa, direct.probability(sa), color=GRAY, alpha=0.6, linewidth=4, label="Analyzed")
        below.axhline(0, color=GRAY, alpha=0.6, linewidth=4)
        for model, curve in curves.items():
            style: dict[str, Any] = {"color": _COLORS[model], "ls": _LINES[model], "lw": 1.2}
            above.plot(sa, curve.probability(sa), label=MODELS[model], **style)
            below.plot(sa, curve.probability(sa) - direct.probability(sa), **style)
        above.set(title=LABELS[name], xlim=(0, sa[-1]), ylim=(0, 1))
        below.set_xlabel(results.sa_label)
    panels[0, 0].set_ylabel("Probability of collapse")
    panels[1, 0].set_ylabel("Less the analyzed")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=6)


def _draw_parity(tested: xr.Dataset, figure: Figure) -> None:
    shape = (tested.sizes["target"], tested.sizes["model"])
    panels = figure.subplots(*shape, sharex="row", sharey="row", squeeze=False)
    for (row, column), axes in np.ndenumerate(panels):
        own = tested.isel(target=row, model=column)
        model, ends = own["model"].item(), [own["observed"].min(), own["observed"].max()]
        axes.plot(ends, ends, color="black", linewidth=0.6)
        axes.plot(
            own["observed"], own["predicted"], ".", color=_COLORS[model], markersize=2.5, alpha=0.7
        )
        axes.text(
            0.05, 0.95, f"R = {float(own['r']):.3f}", transform=axes.transAxes, va="top", size=8
        )
        axes.xaxis.set_major_locator(MaxNLocator(3))
        axes.yaxis.set_major_locator(MaxNLocator(3))
        if row == 0:
            axes.set_title(MODELS[model])
        if column == 0:
            axes.set_ylabel(_label(own["target"]))
    figure.supxlabel("Analyzed", size=9)


def _draw_errors(tested: xr.Dataset, figure: Figure) -> None:
    errors = (tested["predicted"] - tested["observed"]).transpose("target", "model", "sample")
    panels = figure.subplots(*errors.shape[:2], sharex="row", sharey="row", squeeze=False)
    for (row, column), axes in np.ndenumerate(panels):
        own = errors.isel(target=row, model=column).dropna("sample")
        model, reach = own["model"].item(), float(abs(errors[row]).fillna(0).max()) or 1.0
        bins = 2 * int(np.clip(np.sqrt(errors.sizes["sample"]), 4, 15)) + 1
        axes.hist(own, bins, range=(-reach, reach), histtype="stepfilled", color=_COLORS[model])
        if own.size:
            moments = f"μ {float(own.mean()):.2g}\nσ {float(own.std()):.2g}".replace("-", "−")
            axes.text(0.03, 0.97, moments, transform=axes.transAxes, va="top", size=7)
        axes.margins(y=0.3)
        axes.xaxis.set_major_locator(MaxNLocator(3, symmetric=True))
        axes.yaxis.set_major_locator(MaxNLocator(3, integer=True))
        if row == 0:
            axes.set_title(MODELS[model])
        if column == 0:
            axes.set_ylabel(_label(own["target"]))
    figure.supxlabel("Error", size=9)
    figure.supylabel("Samples", size=9)


def _draw_histograms(fitted: xr.Dataset, figure: Figure) -> None:
    panels = figure.subplots(1, fitted.sizes["target"], squeeze=False)[0]
    for index, axes in enumerate(panels):
        own = fitted.isel(target=index)
        edges, observed = own["edges"].to_numpy(), own["observed"].dropna("sample")
        axes.hist(observed, edges[::2], density=True, histtype="stepfilled", color=GRAY, alpha=0.4)
        for model in own["model"].to_numpy():
            style = {"color": _COLORS[model], "linewidth": 1.1, "label": MODELS[model]}
            axes.plot((edges[:-1] + edges[1:]) / 2, own["density"].sel(model=model), **style)
        axes.set_xlabel(_label(own["target"]))
    panels[0].set_ylabel("Density")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
