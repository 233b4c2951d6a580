"""The section on fragility on other intensity measures."""

from functools import partial

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from sidesway.reports.figures import COLORS, RED, Plot, literal, plain_log_axis
from sidesway.reports.page import Block, Section, Table, number
from sidesway.reports.risk.outlook import Outlook
from sidesway.tasks.fragility.damage import STATE
from sidesway.tasks.fragility.lognormal import Fragility
from sidesway.tasks.fragility.scatter import SCALES

_TITLE = "Intensity measures"
_MOST_STATES = 5
_DRAWN = [name for name, (*_, power) in SCALES.items() if power and name != "sa"]


def measures_section(outlook: Outlook) -> Section:
    if not outlook.scatter:
        return Section(_TITLE, _lacking(outlook))
    fitted = (outlook.scatter["scatter"].sel(measure="sa") > 0).to_numpy()
    fits = outlook.scatter.isel({STATE: np.flatnonzero(fitted)[-_MOST_STATES:]})
    if not (states := fits[STATE].to_numpy().tolist()):
        return Section(_TITLE, [])
    last = fits["scatter"].isel({STATE: -1}).to_series()
    rows = [_row(fits.sel(measure=name)) for name in last.sort_values().index]
    caption = (
        f"Each measure's curve of {states[-1]}, and the scatter between records that it leaves in "
        "each state. Scatter is σ of ln scale factor, so it is half that of ln Arias. A duration "
        "or SaRatio does not scale: its curve is on Sa(T1), for records of the set's mean value."
    )
    blocks: list[Block] = [
        "These come from the stored runs, with no new analyses. A measure that leaves less scatter "
        f"needs fewer records. For {states[-1]}, Sa(T1) leaves {last['sa']:.2f}, and the least is "
        f"{last.min():.2f}, with {_label(str(last.idxmin()))}.",
        Table(
            caption, ["Measure", "Median", "Dispersion", *(f"Scatter, {s}" for s in states)], rows
        ),
        Plot(
            "measures",
            "The fragility on each measure that scales.",
            partial(_draw, fits),
            (6.5, 4.2),
        ),
    ]
    return Section(_TITLE, blocks)


def _lacking(outlook: Outlook) -> list[Block]:
    if outlook.damage and "capacity" not in outlook.damage:
        return ['Fragility on other measures needs "monte-carlo" in stripes.methods.']
    if "measures" not in outlook.store and outlook.store.attributes.get("finished"):
        return [
            "This store has no fragility on other measures yet. Run the study again, or sidesway "
            "retry the store, which repeats no finished analysis."
        ]
    return []


def _label(name: str) -> str:
    label, _, power = SCALES[name]
    return label if power else f"Sa(T1) and {label}"


def _row(fits: xr.Dataset) -> list[object]:
    last = fits.isel({STATE: -1})
    median = f"{number(float(last['median']))} {last['median_units'].item()}"
    spreads = [float(last["dispersion"]), *fits["scatter"].to_numpy()]
    return [
        _label(fits["measure"].item()),
        median if last["median"] > 0 else None,
        *(f"{value:.2f}" if value >= 0 else None for value in spreads),
    ]


def _draw(fits: xr.Dataset, figure: Figure) -> None:
    states = fits[STATE].to_numpy()
    colors = [*[color for color in COLORS if color != RED][: len(states) - 1], RED]
    for name, axes in zip(_DRAWN, figure.subplots(2, 3, sharey=True).flat, strict=True):
        own, (label, units, _) = fits.sel(measure=name), SCALES[name]
        curves = map(Fragility, own["median"].to_numpy(), own["dispersion"].to_numpy())
        for curve, color, state in zip(curves, colors, states, strict=True):
            probability = np.linspace(0.002, 0.998, 150)
            axes.plot(curve.intensity(probability), probability, color=color, label=literal(state))
        axes.set(xscale="log", ylim=(0, 1), xlabel=f"{label}, {units}")
        plain_log_axis(axes.xaxis)
        low, high = axes.get_xlim()
        axes.xaxis.set_major_locator(LogLocator(subs=(1,) if high > 300 * low else (1, 3)))
    figure.supylabel("Probability of reaching the state", size="medium")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
