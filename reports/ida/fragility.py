"""The sections on the fragility curves."""

import math

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from sidesway.reports.figures import BLUE, COLORS, GRAY, RED, Plot, on_axes
from sidesway.reports.ida.results import LABELS, Results
from sidesway.reports.page import Block, Section, Table, between, number
from sidesway.tasks.fragility.lognormal import Fragility
from sidesway.tasks.fragility.summary import stored_curve

CURVE_COLORS = {"mean_model": BLUE, "total": RED}
_MOST_SAMPLES_DRAWN = 500


def defined_curves(results: Results) -> list[str]:
    return [name for name in LABELS if results.curve(name).defined]


def fragility_section(results: Results) -> Section:
    names = defined_curves(results)
    if not names:
        return Section("Fragility", [])
    caption = (
        f"Probability of collapse. Shading is the {results.confidence} confidence band, where the "
        "data allow one. Dotted steps count the capacities themselves, with no fit."
    )
    blocks: list[Block] = [
        Plot("fragility", caption, on_axes(draw_fragility, results, names)),
        _table(results, names),
        _goodness(results),
    ]
    if results.counts[0]:
        caption = "Every sampled model's fragility over the records."
        if results.counts[0] > _MOST_SAMPLES_DRAWN:
            caption = f"The fragility of the first {_MOST_SAMPLES_DRAWN} sampled models."
        blocks.append(Plot("sample-fragilities", caption, on_axes(_draw_samples, results, names)))
    return Section("Fragility", blocks)


def criteria_section(results: Results) -> Section:
    limits, averaged, name = results.group("limits"), results.group("average_sa"), results.leading
    if not (limits and results.curve(name).defined):
        return Section("Other criteria", [])
    groups = {str(label): limits.sel(criterion=label) for label in limits["criterion"].to_numpy()}
    groups["collapse, by the study's rules"] = results.fragility
    if averaged:
        low, high = averaged.attrs["periods"]
        groups[f"collapse, on Sa averaged from {low:.2f} to {high:.2f} s"] = averaged
    columns = {"median": "Median, g", "dispersion": "Dispersion"}
    if name == "total":
        columns |= {"record_dispersion": "From records", "model_dispersion": "From the model"}
    rows = [
        [label, *(float(group.sel(curve=name)[key]) for key in columns)]
        for label, group in groups.items()
    ]
    shown = {
        label: stored_curve(group, name) for label, group in groups.items() if "drift" in label
    } | {"collapse": results.curve(name)}
    caption = f"{LABELS[name]}: the probability of reaching each story drift, or collapse."
    blocks: list[Block] = [
        "These come from the stored points of the same curves, with no new analyses. A drift limit "
        "counts as reached if the frame collapses first, by the study's rules.",
        Table(f"{LABELS[name]}, by other criteria.", ["Criterion", *columns.values()], rows),
    ]
    if len(shown) > 1:
        blocks.append(Plot("drift-limits", caption, on_axes(_draw_limits, results, shown)))
    return Section("Other criteria", blocks)


def _instability(results: Results) -> xr.Dataset:
    """The curves with no slope rule. It is empty unless they are there, and differ."""
    group = results.group("instability")
    differs = group and results.slope_rule_acts and stored_curve(group, results.leading).defined
    return group if differs else xr.Dataset()


def _table(results: Results, names: list[str]) -> Table:
    rows, listed = [], [(LABELS[name], results.fragility, name) for name in names]
    if unstable := _instability(results):
        listed += [(f"{LABELS[name]}, instability only", unstable, name) for name in names]
    for label, group, name in listed:
        curve, stored = stored_curve(group, name), group.sel(curve=name)
        median = [curve.median, between(*stored["median_bounds"].to_numpy())]
        dispersion = [curve.dispersion, between(*stored["dispersion_bounds"].to_numpy())]
        rows.append([label, *median, *dispersion, *curve.intensity([0.16, 0.84])])
    bounds = f"{results.confidence} bounds"
    header = ["Curve", "Median, g", bounds, "Dispersion", bounds, "Sa at 16%", "Sa at 84%"]
    return Table("The lognormal curves.", header, rows)


def _goodness(results: Results) -> str:
    fragility = results.fragility
    p_value, total = float(fragility["ks_p_value"]), fragility.sel(curve="total")
    text = "The mean model has too few collapses to test its lognormal fit."
    if not math.isnan(p_value):
        verdict = "rejects" if p_value < 0.05 else "does not reject"
        text = (
            f"Lilliefors' test {verdict} a lognormal for the mean model (distance "
            f"{float(fragility['ks_distance']):.3f}, p = {number(p_value)})."
        )
    if results.curve("total").defined:
        gap = float(abs(total["counted"] - total["probability"]).max())
        text += f" The total curve stays within {gap:.3f} of the counted share of collapses."
    return text


def _frame(axes: Axes, results: Results, end: float, label: str = "collapse") -> None:
    axes.set(xlim=(0, end), ylim=(0, 1), xlabel=results.sa_label, ylabel=f"Probability of {label}")


def _end(results: Results, names: list[str]) -> float:
    return max(float(results.curve(name).intensity(0.993)) for name in names)


def draw_fragility(results: Results, names: list[str], axes: Axes) -> None:
    _frame(axes, results, _end(results, names))
    sa = results.fragility["sa"]
    for name in names:
        curve, stored = results.curve(name), results.fragility.sel(curve=name)
        color = CURVE_COLORS[name]
        label = f"{LABELS[name]}: median {number(curve.median)} g, β = {curve.dispersion:.2f}"
        axes.fill_between(sa, *stored["probability_bounds"], color=color, alpha=0.14, linewidth=0)
        axes.plot(sa, stored["probability"], color=color, label=label)
        axes.step(sa, stored["counted"], ":", where="post", color=color, linewidth=1)
    if unstable := _instability(results):
        curve = stored_curve(unstable, results.leading)
        label = f"The same, instability only: {number(curve.median)} g, β = {curve.dispersion:.2f}"
        color = CURVE_COLORS[results.leading]
        axes.plot(sa, curve.probability(sa), "--", color=color, linewidth=1.2, label=label)
    axes.legend(loc="lower right")


def _draw_samples(results: Results, names: list[str], axes: Axes) -> None:
    end, fragility = 1.15 * _end(results, names), results.fragility
    _frame(axes, results, end)
    sa = np.linspace(0, 1, 90) ** 1.5 * end
    drawn = fragility.isel(sample=slice(1, _MOST_SAMPLES_DRAWN + 1))
    curves = map(Fragility, np.exp(drawn["mean_ln_sa"].values), drawn["std_ln_sa"].values)
    lines = [np.column_stack([sa, curve.probability(sa)]) for curve in curves if curve.defined]
    alpha = 0.3 if len(lines) > 50 else 0.7
    axes.add_collection(LineCollection(lines, color=GRAY, linewidth=0.5, alpha=alpha))
    axes.plot([], color=GRAY, linewidth=0.8, label=f"{len(lines):,} sampled models")
    for name in names:
        probability = results.curve(name).probability(sa)
        axes.plot(sa, probability, color=CURVE_COLORS[name], linewidth=2.2, label=LABELS[name])
    axes.legend(loc="lower right")


def _draw_limits(results: Results, curves: dict[str, Fragility], axes: Axes) -> None:
    end = _end(results, [results.leading])
    _frame(axes, results, end, "reaching it")
    sa = np.linspace(0, 1, 200) ** 2 * end
    others = [color for color in COLORS if color != RED]
    for index, (label, curve) in enumerate(curves.items()):
        color = RED if index == len(curves) - 1 else others[index % len(others)]
        axes.plot(sa, curve.probability(sa), color=color, label=label.capitalize())
    axes.legend(loc="lower right")
