"""Fragility on a demand: the probability that it passes a limit, or that collapse comes first."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from sidesway.tasks.arrays import Floats, Integers
from sidesway.tasks.demands.runs import Runs
from sidesway.tasks.demands.settings import Limit
from sidesway.tasks.demands.source import Source
from sidesway.tasks.engines.interface import Outcome
from sidesway.tasks.fragility.capacities import CURVES, Capacities
from sidesway.tasks.fragility.total import pool
from sidesway.tasks.ida.capacity import Cause
from sidesway.tasks.labeled import labeled
from sidesway.tasks.stripes.counts import fit_counts


def capacities_at(source: Source, limits: Sequence[Limit]) -> list[Capacities]:
    """For an IDA: the Sa at which each curve reaches each limit, or else falls."""
    parts = [
        np.reshape(
            [_reached(runs, limit) for limit in limits], (len(limits), 2, *part["sa"].shape[:2])
        )
        for part, runs in source.parts()
    ]
    return [Capacities(sa, cause.astype(np.int64)) for sa, cause in np.concatenate(parts, axis=2)]


def _reached(runs: Runs, limit: Limit) -> tuple[Floats, Integers]:
    """A fall is put in the middle of its bracket. The slope rule says nothing of demands."""
    top = np.where(runs.outcome == Outcome.STABLE, runs.sa, 0).max(axis=1)
    end = np.where(runs.fell, runs.sa, np.inf).min(axis=1)
    sa = np.minimum(runs.crossing(limit), (top + end) / 2)
    cause = np.select(
        [~runs.outcome.any(axis=1), sa == 0, np.isinf(sa)],
        [0, Cause.GRAVITY, Cause.CENSORED],
        Cause.DRIFT,
    )
    return np.where(cause == 0, np.nan, np.where(np.isinf(sa), top, sa)), cause


def counted(source: Source, limits: Sequence[Limit]) -> xr.Dataset:
    """For stripes: the runs past each limit at each intensity, and the likeliest lognormal."""
    exceeded, trials, sa = 0, 0, np.nan
    for _, runs in source.parts():
        done = runs.outcome.all(axis=1)
        past = [((runs.largest(limit) >= limit.limit) | runs.fell)[done] for limit in limits]
        exceeded, trials = exceeded + np.sum(past, axis=1), trials + done.sum()
        sa = runs.sa[done.argmax()] if done.any() else sa
    counts = np.asarray(exceeded)
    levels, totals = (np.broadcast_to(each, counts.shape[1:]) for each in (sa, trials))
    fits = [fit_counts(levels, row, totals) for row in counts]
    variables = {
        "median": labeled("limit", [fit.median for fit in fits], "median Sa", "g"),
        "dispersion": labeled("limit", [fit.dispersion for fit in fits], "σ of ln Sa"),
        "counted": labeled(("limit", "sa"), counts / max(trials, 1), "share of the runs past it"),
    }
    about = labeled("sa", levels, "Sa(T1), at the mean model's period", "g")
    return xr.Dataset(variables, {"limit": [limit.title for limit in limits], "sa": about})


def fitted(source: Source, limits: Sequence[Limit]) -> xr.Dataset:
    """The group `demand_limits`."""
    if not source.is_ida:
        group = counted(source, limits)
    else:
        curves = [
            [pool(*capacities.of(name)).curve for name in CURVES]
            for capacities in capacities_at(source, limits)
        ]
        dims = "limit", "curve"
        variables = {
            "median": labeled(dims, [[c.median for c in row] for row in curves], "median Sa", "g"),
            "dispersion": labeled(
                dims, [[c.dispersion for c in row] for row in curves], "σ of ln Sa"
            ),
        }
        group = xr.Dataset(
            variables, {"limit": [one.title for one in limits], "curve": list(CURVES)}
        )
    return group
