"""Drawings of a model: with its floor nodes and first mode, or swayed, with its hinges' damage."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sidesway.reports.figures import BLUE, GRAY, RED, literal
from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.history import Damage
from sidesway.tasks.engines.sketch import Sketch

# Of a point's place along, across and up: to the right and up the page.
_PROJECTION = np.array([[1.0, 0.0], [0.38, 0.2], [0.0, 1.0]])
# The largest drift is drawn as this, whatever it is.
_DRAWN_DRIFT = 0.22
# Told apart by size and lightness, and not by hue alone.
_STATES: dict[Damage, tuple[str, dict[str, Any]]] = {
    Damage.ELASTIC: ("Elastic", {"ms": 3.0, "mfc": "white", "mec": GRAY}),
    Damage.YIELDED: ("Yielded", {"ms": 4.5, "mfc": "#F0D442", "mec": "#7A6A10"}),
    Damage.PAST_PEAK: ("Past its peak", {"ms": 5.8, "mfc": RED, "mec": "#6B2F00"}),
    Damage.FAILED: ("Half its strength lost", {"ms": 7.0, "mfc": "black", "mec": "black"}),
}


def _draw_model(sketch: Sketch, period: float, axes: Axes) -> None:
    height = np.ptp(sketch.nodes[:, 2])
    _lines(axes, sketch, sketch.nodes, color=GRAY, linewidth=1.2, label="Members")
    if len(sketch.hinges):
        style = {**_STATES[Damage.ELASTIC][1], "mec": "black", "mew": 0.6}
        label = f"{len(sketch.hinges):,} hinges and springs"
        axes.plot(*(sketch.hinge_points @ _PROJECTION).T, "o", label=label, **style)
    if np.isfinite(sketch.mode).all() and sketch.mode.any():
        sign = np.sign(sketch.mode[sketch.floors[-1], 0]) or 1
        moved = sketch.nodes + 0.12 * height * sign * sketch.mode / np.abs(sketch.mode).max()
        label = f"First mode, {period:.3f} s"
        _lines(axes, sketch, moved, color=BLUE, linewidth=0.9, alpha=0.8, label=label)
    floors = sketch.nodes[sketch.floors] @ _PROJECTION
    axes.plot(*floors.T, "s", color=RED, ms=5, label="Floor nodes", zorder=5)
    box = {"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.8}
    for name, point in zip(sketch.floor_names, floors, strict=True):
        place: dict[str, Any] = {"textcoords": "offset points", "ha": "right", "va": "center"}
        axes.annotate(literal(name), point, (-6, 0), color=RED, size=8, bbox=box, zorder=6, **place)
    _finish(axes, sketch)


def draw_damage(
    sketch: Sketch, drifts: Floats, damage: Mapping[str, int], axes: Axes, ringed: str = ""
) -> None:
    """`drifts` are signed, by component and story."""
    levels = sketch.nodes[sketch.floors, 2]
    largest = np.abs(drifts).max() or 1.0
    sways = np.cumsum(drifts * (_DRAWN_DRIFT / largest) * np.diff(levels), axis=1)

    def swayed(points: Floats) -> Floats:
        moved = points.copy()
        for axis, sway in enumerate(sways):
            moved[:, axis] += np.interp(points[:, 2], levels, np.append(0, sway))
        return moved

    _lines(axes, sketch, swayed(sketch.nodes), color="#4A4F57", linewidth=1.0)
    points = swayed(sketch.hinge_points) @ _PROJECTION
    states = np.array([damage.get(name, -1) for name in sketch.hinges], int)
    shrunk = float(np.clip(np.sqrt(80 / max(len(states), 1)), 0.45, 1))
    for state, (_, style) in _STATES.items():
        sized: dict[str, Any] = style | {"ms": style["ms"] * shrunk, "mew": 0.5}
        axes.plot(*points[states == state].T, "o", zorder=3 + state, **sized)
    if ringed in sketch.hinges:
        ring = {"ms": 14, "mfc": "none", "mec": BLUE, "mew": 1.5, "zorder": 8}
        axes.plot(*points[sketch.hinges.index(ringed)], "o", **ring)  # type: ignore[arg-type]
    _finish(axes, sketch)


def draw_model(sketch: Sketch, period: float, figure: Figure) -> None:
    _draw_model(sketch, period, figure.subplots())
    figure.legend(loc="outside lower center", ncols=4)


def damage_legend(figure: Figure) -> None:
    marks = [Line2D([], [], ls="", marker="o", mew=0.5, label=t, **s) for t, s in _STATES.values()]
    figure.legend(handles=marks, loc="outside lower center", ncols=len(marks))


def _lines(axes: Axes, sketch: Sketch, nodes: Floats, **style: Any) -> None:
    axes.add_collection(LineCollection(list((nodes @ _PROJECTION)[sketch.lines]), **style))


def _finish(axes: Axes, sketch: Sketch) -> None:
    """With a line for the ground, which also gives a stick model some width."""
    flat, height = sketch.nodes @ _PROJECTION, np.ptp(sketch.nodes[:, 2])
    ends = flat[:, 0].min() - 0.1 * height, flat[:, 0].max() + 0.1 * height
    axes.plot(ends, [flat[:, 1].min()] * 2, color="#C9CCD1", linewidth=2, zorder=0)
    axes.autoscale_view()
    axes.margins(0.06)
    axes.set_aspect("equal")
    axes.set_axis_off()
