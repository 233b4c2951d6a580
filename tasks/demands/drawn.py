"""The groups `drawing` and `mechanisms`: what the pictures of a structure are drawn from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from sidesway.tasks.arrays import Floats, Integers
from sidesway.tasks.demands.profiles import Mechanism
from sidesway.tasks.engines.history import Damage
from sidesway.tasks.engines.sketch import Sketch
from sidesway.tasks.labeled import flagged, labeled

_LENGTH = "the model's unit of length"
_ABOUT = {
    "component": "the component along which it falls",
    "lowest": "lowest story that drifts at least half the most",
    "highest": "highest such story",
    "share": "share of the collapses that are of this kind",
    "sample": "sample of the most typical one",
    "record": "its record",
    "run": "its run",
}


@dataclass(frozen=True, eq=False)
class Fall:
    """One collapse: its signed drifts (component, story), and what became of each hinge."""

    drifts: Floats
    hinges: list[str]
    damage: Integers
    strength_lost: Floats


def sketch_dataset(sketch: Sketch) -> xr.Dataset:
    variables = {
        "position": labeled(("node", "axis"), sketch.nodes, "place of the node", _LENGTH),
        "mode": labeled(("node", "axis"), sketch.mode, "its motion in the first mode"),
        "ends": labeled(("line", "end"), sketch.lines, "the nodes that a line joins, from 0"),
        "floor_node": labeled("floor", sketch.floors, "the floor's node, from 0"),
        "floor_name": labeled("floor", np.array(sketch.floor_names, object), "its tag"),
        "hinge_position": labeled(("hinge", "axis"), sketch.hinge_points, "where drawn", _LENGTH),
    }
    hinges = np.array(sketch.hinges, object)
    return xr.Dataset(variables, {"axis": ["along", "across", "up"], "hinge": hinges})


def stored_sketch(drawing: xr.Dataset) -> Sketch:
    names = "position", "ends", "floor_node", "floor_name", "mode", "hinge", "hinge_position"
    nodes, lines, floors, tags, mode, hinges, points = (drawing[name].to_numpy() for name in names)
    return Sketch(nodes, lines, floors, tags.tolist(), mode, hinges.tolist(), points)


def mechanism_dataset(
    counts: Floats, mechanisms: Sequence[tuple[Mechanism, float]], falls: Sequence[Fall]
) -> xr.Dataset:
    """`mechanisms` come with the Sa of their runs."""
    coordinates = {
        name: np.arange(1, size + 1)
        for name, size in zip(("component", "story"), counts.shape, strict=True)
    }
    about = "curves whose collapse has its largest drift here"
    variables = {"collapses": labeled(list(coordinates), counts.astype(int), about)}
    if not falls:
        return xr.Dataset(variables, coordinates)
    for field, values in zip(
        Mechanism._fields, zip(*(m for m, _ in mechanisms), strict=True), strict=True
    ):
        name, kind = (
            "along" if field == "component" else field,
            object if field == "record" else None,
        )
        variables[name] = labeled("mechanism", np.array(values, kind), _ABOUT[field])
    variables["sa"] = labeled("mechanism", [sa for _, sa in mechanisms], "its Sa(T1)", "g")
    drifts = [fall.drifts for fall in falls]
    variables["drifts"] = labeled(("mechanism", *coordinates), drifts, "signed drifts as it falls")
    hinges = {name: i for i, name in enumerate(dict.fromkeys(h for f in falls for h in f.hinges))}
    damage, lost = np.zeros((2, len(falls), len(hinges)))
    for row, fall in enumerate(falls):
        own = [hinges[name] for name in fall.hinges]
        damage[row, own], lost[row, own] = fall.damage, fall.strength_lost
    dims, states = ("mechanism", "hinge"), " ".join(state.name.lower() for state in Damage)
    variables["damage"] = flagged(dims, damage, "state of the hinge", states)
    variables["strength_lost"] = labeled(dims, lost, "share lost at its farthest excursion")
    return xr.Dataset(variables, coordinates | {"hinge": np.array(list(hinges), object)})
