"""Plots over the height: the demands with their bands, and the share of collapses by story."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from sidesway.reports.figures import BLUE, COLORS, GREEN, RED
from sidesway.reports.page import percent
from sidesway.tasks.demands.kinds import KINDS

_COLORS = (BLUE, GREEN, RED, *COLORS[3:])


def draw_profiles(profiles: xr.Dataset, figure: Figure) -> None:
    """A row for each component."""
    components = profiles["component"].to_numpy().tolist()
    grid = figure.subplots(len(components), len(KINDS), sharey=True, sharex="col", squeeze=False)
    for component, row in zip(components, grid, strict=True):
        for name, axes in zip(KINDS, row, strict=True):
            draw_profile(profiles, name, [component], axes)
            axes.label_outer()
        if len(components) > 1:
            row[0].set_ylabel(f"Floor; component {component}")
    marks = grid[0, 0].get_legend_handles_labels()
    figure.legend(*marks, loc="outside upper center", ncols=min(len(marks[0]), 3) or 1)


def draw_profile(profiles: xr.Dataset, name: str, components: Sequence[int], axes: Axes) -> None:
    """A story's value is drawn from the floor below it to the floor above."""
    kind, floors = KINDS[name], profiles["floor"].to_numpy()
    by_story = kind.level == "story"
    heights = np.repeat(floors, 2)[1:-1] if by_story else floors
    for sa, color in zip(profiles["sa"].to_numpy(), _COLORS, strict=False):
        at = profiles.sel(sa=sa)
        fallen = f", {percent(float(at['collapsed']))} collapsed" * bool(at["collapsed"] > 0)
        for component, style in zip(components, "-:", strict=False) if at["count"] else ():
            values = at[name].sel(component=component).to_numpy()
            low, median, high = np.repeat(values, 1 + by_story, axis=1)
            axes.fill_betweenx(heights, low, high, color=color, alpha=0.16, linewidth=0)
            label = f"Sa = {sa:.3g} g{fallen}" if style == "-" else None
            axes.plot(median, heights, style, color=color, label=label)
    unit = "" if by_story else f", {kind.units}"
    axes.set(xlabel=f"{kind.short.capitalize()}{unit}", ylabel="Floor", ylim=(0, floors[-1]))
    axes.set_xlim(0, 1.04 * float(profiles[name].fillna(0).max()) or None)
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    if by_story:
        axes.xaxis.set_major_formatter(lambda value, _: f"{100 * value:.3g}%")


def draw_shares(mechanisms: xr.Dataset, axes: Axes) -> None:
    shares = mechanisms["collapses"] / mechanisms["collapses"].sum()
    stories, left = shares["story"].to_numpy(), np.zeros(shares.sizes["story"])
    for component, (row, color) in enumerate(zip(shares.to_numpy(), (BLUE, RED), strict=False), 1):
        bars = axes.barh(stories, row, 0.7, left, color=color, label=f"Component {component}")
        left += row
    axes.bar_label(bars, [percent(share) if share else "" for share in left], padding=2, size=8)
    axes.set(xlabel="Share of collapses", ylabel="Story", xlim=(0, 1.3 * left.max()))
    axes.set_ylim(0.4, stories[-1] + 0.6)
    axes.xaxis.set_major_formatter(PercentFormatter(1, 0))
    axes.set_xticks([tick for tick in MaxNLocator(3).tick_values(0, left.max()) if tick <= 1])
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.grid(axis="y", visible=False)
    if len(shares) > 1:
        axes.legend(loc="upper right")
