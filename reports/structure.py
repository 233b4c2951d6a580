"""What the reports of all studies of a structure say of it: its pushover, and its assumptions."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from sidesway.reports.demands.sections import model_plot, sketch_in
from sidesway.reports.figures import BLUE, RED, Plot, on_axes
from sidesway.reports.page import Block, Section, Table, number
from sidesway.storage.store import Store
from sidesway.tasks.motions.spectra import COMPONENTS

_ROLES = {"beam": "beams", "column": "columns", "neither": "neither, and left alone"}


def pushover_section(store: Store) -> Section:
    if "pushover" not in store:
        return Section("Pushover", [])
    pushover = store.read("pushover")
    peak, unit = float(pushover["max_base_shear"]), pushover["weight"].attrs["units"]
    ultimate = float(pushover["ultimate_roof_drift"])
    caption = (
        f"The mean model under first-mode loads. The base shear peaks at {number(peak)} {unit}, or "
        f"{peak / float(pushover['weight']):.3f} of the weight. The dot is the ultimate roof "
        f"drift, {100 * ultimate:.2f}%."
    )
    if ultimate >= pushover["roof_drift"][-1]:
        caption += " That is only a lower bound: the push ended before the shear fell to 80%."
    plot = Plot("pushover", caption, on_axes(draw_pushover, pushover), (6.5, 3.0))
    return Section("Pushover", [plot])


def script_section(store: Store) -> Section:
    """What was found of a script's model, and which of its springs got which factors."""
    found = store.attributes.get("extras", {}).get("found", {})
    blocks: list[Block] = []
    if rows := [[line] for line in found.get("lines", [])]:
        blocks.append(Table("Read from the script, and checked.", ["Found"], rows))
    if blocks and (sketch := sketch_in(store)):
        blocks.append(model_plot(sketch, float(store.read("records")["period"])))
    if hinges := found.get("hinges"):
        caption = (
            "The springs that hinge_factors act on, by element tag. 40/2 would be the second face "
            "of the Joint2D 40."
        )
        rows = [
            [_ROLES[role], len(names), ", ".join(names)] for role, names in hinges.items() if names
        ]
        blocks.append(Table(caption, ["Taken for", "Count", "Elements"], rows))
    if found.get("lacking") and blocks:
        blocks.append(
            f"OpenSeesPy has no {found['lacking']} material, so where this page names OpenSeesPy, "
            "the Tcl program of OpenSees took its place."
        )
    return Section("The script", blocks)


def structure_assumptions(store: Store) -> Iterator[str]:
    pair = COMPONENTS.get(store.study["study"].get("components"))
    what = (
        f"{pair} Sa of two horizontal components, which act at once,"
        if pair
        else "Sa of one horizontal component"
    )
    yield (
        f"Intensity is the 5%-damped {what} at the mean model's first "
        f"period, {float(store.read('records')['period']):.3f} s, for every sample. Records are "
        "scaled in amplitude only."
    )
    if "frame" in store.inputs["structure"]:
        yield (
            "The model is a plane frame with fixed bases, rigid floors, deteriorating hinges at "
            "the members' ends, Rayleigh damping, and P-Δ from a leaning column."
        )


def clipped_draws(store: Store) -> Iterator[str]:
    if "models" not in store:
        return
    clipped = store.read("models")["clipped"][1:].astype(bool)
    counts = clipped.sum("sample").to_series()
    if counts.any():
        names = ", ".join(f"{name}: {count:,}" for name, count in counts[counts > 0].items())
        yield (
            f"{int(clipped.any('variable').sum()):,} of {len(clipped):,} samples had a draw that "
            "is not physical, such as a peak moment under the yield moment or a strength near "
            f"zero. It was clipped to the nearest value that is ({names})."
        )


def draw_pushover(pushover: xr.Dataset, axes: Axes) -> None:
    drift, shear = pushover["roof_drift"], pushover["base_shear"] / pushover["weight"]
    ultimate = float(pushover["ultimate_roof_drift"])
    axes.plot(drift, shear, color=BLUE)
    axes.plot(ultimate, np.interp(ultimate, drift, shear), "o", color=RED)
    axes.set(xlim=(0, None), ylim=(0, None), xlabel="Roof drift", ylabel="Base shear / weight")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
