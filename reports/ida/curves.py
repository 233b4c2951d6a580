"""The section on the IDA curves."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import PercentFormatter

from sidesway.reports.figures import BLUE, GRAY, RED, Plot, on_axes
from sidesway.reports.ida.results import Results
from sidesway.reports.page import Block, Section, Table, percent
from sidesway.tasks.arrays import Flags, Floats
from sidesway.tasks.engines.interface import Outcome
from sidesway.tasks.fragility.criteria import at_drift, capacities_by
from sidesway.tasks.fragility.instability import SMALL_DRIFT
from sidesway.tasks.ida.capacity import Cause

_CAUSES = {
    Cause.DRIFT: "Drift limit",
    Cause.SLOPE: "Flattening slope",
    Cause.LOST: "Lost solution",
    Cause.CENSORED: "No collapse (censored)",
    Cause.GRAVITY: "Unstable under gravity",
}
_FEWEST_FOR_FRACTILES = 3


def curves_section(results: Results) -> Section:
    cause, blocks = results.capacities.cause, list[Block]()
    if cause[0].any():
        mean = mean_model_curves(results)
        caption = (
            "The mean model's IDA curves, one for each record, drawn flat from the capacity (dot) "
            "on. Heavy lines are the 16, 50 and 84% fractiles of the Sa that reaches each drift."
        )
        if _flagged(results).any():
            caption += (
                f" A cross is a capacity that the slope rule set under {SMALL_DRIFT:.0%} drift."
            )
        blocks.append(Plot("ida-curves", caption, on_axes(draw_ida, results, mean)))
    if done := int(np.count_nonzero(cause)):
        counts = {label: int(np.sum(cause == code)) for code, label in _CAUSES.items()}
        rows = [(label, count, percent(count / done)) for label, count in counts.items()]
        blocks.append(
            Table("What set each capacity, over all models.", ["Rule", "Curves", "Share"], rows)
        )
    return Section("IDA curves", blocks)


def unresolved(results: Results) -> Iterator[str]:
    widths = results.store.cube("ida").read(fields=["resolution"])["resolution"].to_numpy()
    if count := int(np.sum(widths > results.rules.resolution * (1 + 1e-9))):
        yield (
            f"{count:,} of {widths.size:,} capacities were not bracketed to within "
            f"{100 * results.rules.resolution:g}%. The store's ida.resolution has each one's width."
        )


def mean_model_curves(results: Results) -> xr.Dataset:
    """Those that have been traced."""
    traced = results.capacities.cause[0] != 0
    return results.store.cube("ida").read(slice(0, 1)).isel(record=traced, sample=0)


def draw_ida(results: Results, mean: xr.Dataset, axes: Axes) -> None:
    end = results.rules.stop_drift
    lines = [_line(mean.isel(record=index), end) for index in range(mean.sizes["record"])]
    axes.add_collection(LineCollection(lines, color=GRAY, linewidth=0.6, alpha=0.7))
    collapsed = mean["collapse_cause"].to_numpy() != Cause.CENSORED
    knees = np.array([line[-2] for line, fell in zip(lines, collapsed, strict=True) if fell])
    axes.plot(*knees.reshape(-1, 2).T, ".", color=GRAY, markersize=4)
    if (flagged := _flagged(results)).any():
        drift = results.group("instability")["slope_drift"].to_numpy()[0, flagged]
        axes.plot(drift, results.capacities.sa[0, flagged], "x", color=RED, markersize=5, zorder=3)
    if len(lines) >= _FEWEST_FOR_FRACTILES:
        drifts = np.linspace(0, 1, 41)[1:] ** 1.5 * end
        fractiles = np.array([_fractiles(results, mean, drift) for drift in drifts])
        for values, label, style in zip(
            fractiles.T, ("84%", "50%", "16%"), ("--", "-", "-."), strict=True
        ):
            axes.plot([0, *drifts], [0, *values], style, color=BLUE, linewidth=2, label=label)
        axes.legend(loc="upper left")
    reach = end if collapsed.any() else min(end, 1.05 * max(line[:, 0].max() for line in lines))
    top = 1.05 * float(mean["collapse_sa"].max()) or 1
    axes.set(xlim=(0, reach), ylim=(0, top), xlabel="Peak story drift", ylabel=results.sa_label)
    axes.xaxis.set_major_formatter(PercentFormatter(1))


def _flagged(results: Results) -> Flags:
    """For each record, whether the mean model's capacity is a slope capacity at a small drift."""
    group = results.group("instability")
    return group["small_drift"].to_numpy()[0] > 0 if group else np.zeros(0, bool)


def _line(curve: xr.Dataset, end: float) -> Floats:
    """(point, drift and Sa): the stable runs up to the capacity, then flat if it collapsed."""
    sa, drift, capacity = curve["sa"].values, curve["max_drift"].values, float(curve["collapse_sa"])
    stable = np.flatnonzero((curve["outcome"].values == Outcome.STABLE) & (sa <= capacity))
    order = stable[np.argsort(sa[stable])]
    points = [(0.0, 0.0), *zip(drift[order], sa[order], strict=True)]
    if curve["collapse_cause"] != Cause.CENSORED:
        points += [(points[-1][0], capacity), (end, capacity)]
    return np.array(points)


def _fractiles(results: Results, mean: xr.Dataset, drift: float) -> Floats:
    """NaN where a fractile would rest on a curve that never got there."""
    found = capacities_by(mean, at_drift(results.rules, drift))
    least = np.percentile(found.sa, [84, 50, 16])
    most = np.percentile(np.where(found.censored, 1e30, found.sa), [84, 50, 16])
    return np.where(least == most, least, np.nan)
