"""pelicun's table of demands at one intensity: a row for each sample and record."""

import csv
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sidesway.reports.files import writing
from sidesway.storage.store import Store
from sidesway.tasks.arrays import Flags, Floats
from sidesway.tasks.demands.kinds import KINDS
from sidesway.tasks.demands.runs import Runs
from sidesway.tasks.demands.source import Source
from sidesway.tasks.errors import InputError, warn

_TYPES = {
    "story_drifts": ("PID", "rad"),
    "residual_drifts": ("RID", "rad"),
    "floor_accelerations": ("PFA", "g"),
    "floor_velocities": ("PFV", "mps"),
}


@dataclass(frozen=True)
class Written:
    """Of the `rows`, those that have `collapsed` hold a drift of at least `collapse_drift`."""

    sa: float
    period: float
    rows: int
    collapsed: int
    left_out: int
    collapse_drift: float


def write_pelicun_demands(store: Store, sa: float | None, out: Path) -> Written:
    if sa is None:
        raise InputError("pelicun-demands is of one intensity. Give it in g, as in --sa 0.5.")
    if not 0 < sa < math.inf:
        raise InputError(f"--sa is {sa:g}. Give a number above zero, in g.")
    source, period = Source(store), float(store.read("records")["period"])
    parts, levels = [], np.zeros(0)
    for part, runs in source.parts():
        parts.append(_table(runs, sa, part.sizes["record"]))
        levels = np.append(levels, np.unique(runs.sa[np.isfinite(runs.sa)]))
    values, collapsed, known = map(np.concatenate, zip(*parts, strict=True))
    if not known.any():
        span = f"from {levels.min():.4g} to {levels.max():.4g} g" if levels.size else "not finished"
        raise InputError(f"{store.location}: no run reaches Sa = {sa:g} g. Its runs are {span}.")
    columns = [
        (f"{_TYPES[name][0]}-{level}-{component}", _TYPES[name][1])
        for name, kind in KINDS.items()
        for component in part["component"].to_numpy()
        for level in part[kind.level].to_numpy()
    ]
    names, units = zip(*columns, (f"SA_{period:.2f}-0-1", "g"), strict=True)
    with writing(out) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerows([["", *names], ["Units", *units]])
        rows = enumerate(values[known].tolist())
        writer.writerows([number, *(f"{v:.6g}" for v in row), f"{sa:.10g}"] for number, row in rows)
    counts = (int(flags.sum()) for flags in (known, collapsed & known, ~known))
    return _told(Written(sa, period, *counts, source.stop_drift))  # type: ignore[call-arg]


def _table(runs: Runs, sa: float, records: int) -> tuple[Floats, Flags, Flags]:
    """A collapse cuts a run short, so its base is given the whole record's motion."""
    demands, collapsed, known = runs.at(sa)
    stood = (runs.outcome[:, :1] == 1)[..., None]
    for name, values in demands.items():
        if KINDS[name].level == "floor":
            with np.errstate(divide="ignore", invalid="ignore"):
                ground = np.where(
                    stood[:, 0], runs.demands[name][:, 0, :, 0] / runs.sa[:, :1], np.nan
                )
            peaks = sa * np.fmax.reduce(ground.reshape(-1, records, ground.shape[1]))
            base = np.tile(peaks, (len(ground) // records, 1))[..., None]
            values[collapsed, :, :1] = np.where(np.isnan(base), values[..., :1], base)[collapsed]
            unshaken = base
        else:
            unshaken = np.array(runs.stop_drift)
        # A sample that falls under gravity has no analysis.
        values[:] = np.where(np.isnan(values) & collapsed[:, None, None], unshaken, values)
    table = np.hstack([values.reshape(len(values), -1) for values in demands.values()])
    return table, collapsed, known & np.isfinite(table).all(axis=1)


def _told(written: Written) -> Written:
    if written.collapsed:
        warn(
            f"{written.collapsed:,} of the {written.rows:,} rows are collapses, and have a story "
            f"drift of {written.collapse_drift:g} or more. Have pelicun take that as the limit of "
            "collapse, and leave those rows out of any distribution that it fits."
        )
    if written.left_out:
        warn(
            f"{written.left_out:,} pairs of a sample and a record have no row: their tasks failed "
            f"or have not been run, or their runs end below {written.sa:g} g."
        )
    return written
