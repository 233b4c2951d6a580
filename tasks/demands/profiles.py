"""The demands over the height at a few intensities, and the stories in which collapse comes."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from sidesway.tasks.arrays import Floats
from sidesway.tasks.demands.kinds import KINDS
from sidesway.tasks.demands.source import Source
from sidesway.tasks.engines.interface import Outcome
from sidesway.tasks.labeled import labeled

PERCENTILES = (16, 50, 84)
# Of the median of the curves' highest Sa that stood.
_USUAL_SHARES = (0.2, 0.4, 0.7)
# A story takes part in a mechanism if it drifts this share of the most.
_TAKES_PART = 0.5


class Mechanism(NamedTuple):
    """The stories that sway, the share of collapses that are like that, and the most typical."""

    component: int
    lowest: int
    highest: int
    share: float
    sample: int
    record: str
    run: int


def usual_intensities(source: Source) -> list[float]:
    """From light damage to the onset of collapse. For stripes, some of their own."""
    tops, levels = [], np.zeros(0)
    for _, runs in source.parts():
        tops.append(np.where(runs.outcome == Outcome.STABLE, runs.sa, 0).max(axis=1))
        levels = np.union1d(levels, [] if source.is_ida else runs.sa[np.isfinite(runs.sa)])
    top = np.concatenate(tops)
    wanted = np.median(top[top > 0]) * np.array(_USUAL_SHARES) if top.any() else np.zeros(0)
    if source.is_ida:
        return [float(f"{sa:.2g}") for sa in wanted]
    return sorted({float(levels[np.abs(levels - sa).argmin()]) for sa in wanted})


def profiles(source: Source, intensities: Sequence[float]) -> xr.Dataset:
    """Percentiles over the structures that stand, and the share that do not."""
    samples, stripes = [], []
    for part, runs in source.parts():
        samples.append(np.repeat(part["sample"].to_numpy(), part.sizes["record"]))
        stripes.append([runs.at(sa) for sa in intensities])
    drawn = source.drawn(np.concatenate(samples))
    found = {
        name: np.full((len(intensities), len(PERCENTILES), *part[name].shape[3:]), np.nan)
        for name in KINDS
    }
    counts, falls = [], []
    for number, pieces in enumerate(zip(*stripes, strict=True)):
        known = np.concatenate([piece.known for piece in pieces]) & drawn
        fell = np.concatenate([piece.collapsed for piece in pieces]) & drawn
        counts.append(known.sum())
        falls.append(fell.sum() / known.sum() if known.any() else np.nan)
        for name in KINDS if (known & ~fell).any() else ():
            values = np.concatenate([piece.demands[name] for piece in pieces])[known & ~fell]
            found[name][number] = np.percentile(values, PERCENTILES, axis=0)
    variables = {
        name: labeled(
            ("sa", "percentile", "component", kind.level), found[name], kind.title, kind.units
        )
        for name, kind in KINDS.items()
    }
    variables["count"] = labeled("sa", np.array(counts, int), "curves that reach this Sa")
    variables["collapsed"] = labeled("sa", np.array(falls), "share of them that have collapsed")
    coordinates = {name: part[name].to_numpy() for name in ("component", "story", "floor")}
    sa = labeled("sa", np.array(intensities, float), "Sa(T1), at the mean model's period", "g")
    return xr.Dataset(variables, coordinates | {"sa": sa, "percentile": list(PERCENTILES)})


def collapses(source: Source) -> tuple[Floats, list[Mechanism]]:
    """How many collapses are in each (component, story), and the mechanisms, commonest first."""
    samples, parts, places = [], [], list[tuple[int, str, int]]()
    for part, runs in source.parts():
        curve, run, drifts = runs.collapses()
        row, record = np.divmod(curve, part.sizes["record"])
        samples.append(part["sample"].to_numpy())
        named = samples[-1][row].tolist(), part["record"].to_numpy()[record].tolist(), run.tolist()
        places += zip(*named, strict=True)
        parts.append(drifts)
    every = np.concatenate(samples)
    kept = np.flatnonzero(np.isin([place[0] for place in places], every[source.drawn(every)]))
    drifts = np.concatenate(parts)[kept]
    shapes = drifts / drifts.max(axis=(1, 2), keepdims=True)
    counts, kinds = np.zeros(shapes.shape[1:], int), []
    for shape in shapes:
        component, story = divmod(int(shape.argmax()), shape.shape[1])
        counts[component, story] += 1
        swaying = np.flatnonzero(shape[component] >= _TAKES_PART)
        kinds.append((component + 1, int(swaying[0]) + 1, int(swaying[-1]) + 1))
    mechanisms = []
    for kind, count in Counter(kinds).most_common():
        alike = np.flatnonzero([other == kind for other in kinds])
        apart = ((shapes[alike] - np.median(shapes[alike], axis=0)) ** 2).sum(axis=(1, 2))
        mechanisms.append(
            Mechanism(*kind, count / len(kinds), *places[kept[alike[apart.argmin()]]])
        )
    return counts.astype(float), mechanisms
