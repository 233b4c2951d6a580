"""What the report of an ida or stripes study says of demands, and of how collapse comes."""

import math
from functools import partial

import xarray as xr
from matplotlib.figure import Figure

from sidesway.reports.demands.frames import damage_legend, draw_damage, draw_model
from sidesway.reports.demands.profiles import draw_profiles, draw_shares
from sidesway.reports.figures import Plot
from sidesway.reports.page import Block, Section, Table, percent
from sidesway.storage.store import Store
from sidesway.tasks.demands.drawn import stored_sketch
from sidesway.tasks.demands.source import lacking
from sidesway.tasks.engines.sketch import Sketch
from sidesway.tasks.fragility.lognormal import Fragility

_TITLE = "Story demands"


def demand_sections(store: Store) -> list[Section]:
    if why := lacking(store):
        return [Section(_TITLE, [why])]
    return [
        Section("How it collapses", _collapses(store)),
        Section(_TITLE, [*_profiles(store), *_limits(store)]),
    ]


def sketch_in(store: Store) -> Sketch | None:
    drawing = _group(store, "drawing")
    return stored_sketch(drawing) if drawing else None


def model_plot(sketch: Sketch, period: float) -> Plot:
    caption = "The model as it was read. Drifts are measured between the floor nodes."
    return Plot("model", caption, partial(draw_model, sketch, period), (6.5, 3.6))


def draw_mechanisms(mechanisms: xr.Dataset, sketch: Sketch | None, figure: Figure) -> None:
    count = mechanisms.sizes.get("mechanism", 0) if sketch else 0
    if not (count and sketch):
        draw_shares(mechanisms, figure.subplots())
        return
    grid = figure.add_gridspec(math.ceil((count + 1) / 2), 2)
    draw_shares(mechanisms, figure.add_subplot(grid[0]))
    for number in range(count):
        one, axes = mechanisms.isel(mechanism=number), figure.add_subplot(grid[number + 1])
        damage = dict(zip(one["hinge"].to_numpy(), one["damage"].to_numpy(), strict=True))
        draw_damage(sketch, one["drifts"].to_numpy(), damage, axes)
        axes.set_title(f"{_name(one).capitalize()}: {percent(float(one['share']))} of collapses")
    if sketch.hinges:
        damage_legend(figure)


def _group(store: Store, name: str) -> xr.Dataset:
    return store.read(name) if name in store else xr.Dataset()


def _name(mechanism: xr.Dataset) -> str:
    low, high = int(mechanism["lowest"]), int(mechanism["highest"])
    stories = f"story {low} alone" if low == high else f"stories {low} to {high}"
    both = mechanism.sizes["component"] > 1
    return stories + f", along component {int(mechanism['along'])}" * both


def _collapses(store: Store) -> list[Block]:
    mechanisms, sketch = _group(store, "mechanisms"), sketch_in(store)
    if not (mechanisms and mechanisms["collapses"].any()):
        return []
    by_story = mechanisms["collapses"].sum("component")
    total, count = int(by_story.sum()), mechanisms.sizes.get("mechanism", 0) if sketch else 0
    text = (
        f"Of {total:,} collapses, {percent(int(by_story.max()) / total)} have their largest drift "
        f"in story {int(by_story.idxmax())}. Each sample and record counts once, by its lowest run "
        "that passed the collapse drift."
    )
    caption = "The story with the largest drift at collapse."
    if count:
        shown = [mechanisms.isel(mechanism=number) for number in range(count)]
        runs = (f"sample {int(m['sample'])}, {m['record'].item()}, {m['sa']:.3g} g" for m in shown)
        caption += (
            " The drawings are of the commonest mechanisms, named for the stories that drift at "
            f"least half the most. Each is the most typical run of its kind ({'; '.join(runs)}), "
            "with its sway enlarged."
        )
    size = 6.5, 2.4 * math.ceil((count + 1) / 2) + 0.2
    plot = Plot("mechanisms", caption, partial(draw_mechanisms, mechanisms, sketch), size)
    notices = [
        *mechanisms.attrs.get("notices", []),
        *_group(store, "drawing").attrs.get("notices", []),
    ]
    return [text, plot, *notices]


def _profiles(store: Store) -> list[Block]:
    profiles = _group(store, "profiles")
    if not profiles:
        return []
    beyond = [f"{sa:g}" for sa in profiles["sa"][profiles["count"] == 0].to_numpy()]
    blocks: list[Block] = [
        f"No run reaches Sa = {' or '.join(beyond)} g. Change demands.intensities."
    ] * bool(beyond)
    if profiles["story_drifts"].isnull().all():
        return blocks
    caption = (
        f"Medians, with bands from 16% to 84%, over {int(profiles['count'].max()):,} pairs of a "
        "model and a record, less those that have collapsed. Floor motions are absolute."
    )
    size = 6.5, 0.5 + profiles.sizes["component"] * min(2.0 + 0.08 * profiles.sizes["story"], 3.6)
    return [*blocks, Plot("profiles", caption, partial(draw_profiles, profiles), size)]


def _limits(store: Store) -> list[Block]:
    limits = _group(store, "demand_limits")
    if not limits:
        return []
    basis = "Fitted to the counts of Monte Carlo's runs."
    if "curve" in limits.dims:
        total = bool(limits["median"].sel(curve="total").notnull().any())
        limits = limits.sel(curve="total" if total else "mean_model")
        basis = "With modeling uncertainty." if total else "The mean model."
    curves = map(Fragility, *(limits[key].to_numpy().tolist() for key in ("median", "dispersion")))
    rows = [
        (title.capitalize(), curve.median, curve.dispersion, float(curve.intensity(0.1)))
        for title, curve in zip(limits["limit"].to_numpy(), curves, strict=True)
    ]
    caption = (
        f"The Sa at which a demand passes a limit, in any story or floor unless one is named. "
        f"{basis} A limit counts as passed if the structure falls first."
    )
    return [Table(caption, ["Limit", "Median, g", "Dispersion", "Sa at 10%, g"], rows)]
