"""The picture of one analysis: its drifts through time, its hinges' damage, and one's loops."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sidesway.reports.demands.frames import damage_legend, draw_damage
from sidesway.reports.figures import BLUE, Plot, literal
from sidesway.tasks.engines.history import History, is_member_end
from sidesway.tasks.engines.sketch import Sketch

_MOST_STORIES = 5


def history_plot(history: History, sketch: Sketch, hinge: str | None, title: str) -> Plot:
    """By default, the hinge is the most damaged."""
    return Plot("history", title, partial(_draw, history, sketch, hinge, title), (6.5, 5.6))


def _draw(history: History, sketch: Sketch, hinge: str | None, title: str, figure: Figure) -> None:
    damage, lost = history.damage()
    if hinge is None and history.hinges:
        reach = np.abs(history.deformations).max(axis=0, initial=0)
        hinge = history.hinges[np.lexsort([reach, lost.round(1), damage])[-1]]
    grid = figure.add_gridspec(2)
    above, below = (figure.add_subfigure(grid[row]) for row in (0, 1))
    panels = {"drifts": above.subplots()}
    panels |= below.subplot_mosaic([["frame", "loops" if hinge else "frame"]], width_ratios=[5, 4])
    _draw_drifts(history, panels["drifts"])
    panels["drifts"].set_title(literal(title))
    states = dict(zip(history.hinges, damage.tolist(), strict=True))
    draw_damage(sketch, history.peak_drifts(), states, panels["frame"], hinge or "")
    panels["frame"].set_title("Sway at the peak, enlarged")
    if hinge:
        _draw_loops(history, hinge, panels["loops"])
        damage_legend(figure)


def _draw_drifts(history: History, axes: Axes) -> None:
    """Of a tall building, the stories that drift most."""
    peaks = np.abs(history.drifts).max(axis=0, initial=0)
    shown = np.sort(np.argsort(-peaks, axis=None)[:_MOST_STORIES])
    for component, story in zip(*np.unravel_index(shown, peaks.shape), strict=True):
        label = f"Story {story + 1}" + f", component {component + 1}" * (len(peaks) > 1)
        drifts, order = history.drifts[:, component, story], 2 + peaks[component, story]
        axes.plot(history.time, drifts, linewidth=0.9, label=label, zorder=order)
    axes.set(xlabel="Time, s", ylabel="Story drift", xlim=(0, history.time.max(initial=0) or None))
    axes.yaxis.set_major_formatter(lambda value, _: f"{100 * value:.3g}%".replace("-", "−"))
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))


def _draw_loops(history: History, hinge: str, axes: Axes) -> None:
    column = history.hinges.index(hinge)
    axes.plot(history.deformations[:, column], history.forces[:, column], color=BLUE, linewidth=0.8)
    labels = "Deformation, or rotation", "Force, or moment"
    if is_member_end(hinge):
        labels = "Plastic rotation, rad", "Moment"
    elif hinge[0].isalpha():
        labels = "Rotation, rad", "Moment"
    axes.set(title=f"Hinge {literal(hinge)}", xlabel=labels[0], ylabel=labels[1])
    axes.locator_params(nbins=5)
