"""A stripes study's damage states, as risk and loss take them.

Monte Carlo runs each model under each record at rising intensities, which is an IDA curve with
fixed steps. So its runs give capacities, where the other methods give only curves.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from sidesway.tasks.engines.interface import Outcome
from sidesway.tasks.fragility.capacities import Capacities
from sidesway.tasks.fragility.criteria import at_drift, capacities_by
from sidesway.tasks.fragility.damage import COLLAPSE, STATE, State, to_dataset
from sidesway.tasks.fragility.lognormal import Fragility
from sidesway.tasks.fragility.total import pool
from sidesway.tasks.ida.capacity import Cause
from sidesway.tasks.ida.settings import IdaSettings

_TRUSTED = ("monte-carlo", "multiple-stripe", "adaptive", "si-hdmr", "cornell", "hdmr")
# Between stripes further apart than this factor, a capacity is a guess.
_WIDEST_STEP = 1.6
_NOTABLE_SHARE = 0.2


def leading_method(stripes: xr.Dataset) -> str:
    """The most trusted method that has whole curves."""
    ran = stripes["method"].to_numpy().tolist()
    methods = [name for name in dict.fromkeys([*_TRUSTED, *ran]) if name in ran]
    whole = (name for name in methods if stripes["probability"][ran.index(name)].notnull().all())
    return next(whole, methods[0])


def stripes_damage(
    stripes: xr.Dataset, runs: xr.Dataset | None, collapse_drift: float
) -> xr.Dataset:
    """The leading method's curves. Monte Carlo's `runs` add capacities, and a state of collapse."""
    method, rules = (
        leading_method(stripes),
        IdaSettings(collapse_drift=collapse_drift, slope_rule=False),
    )
    own = stripes.sel({"method": method})
    columns = (
        own[key].to_numpy().tolist() for key in (STATE, "drift_limit", "median", "dispersion")
    )
    states = [
        State(
            name,
            drift,
            Fragility(*curve),
            _capacities(runs, at_drift(rules, drift)) if runs else None,
        )
        for name, drift, *curve in zip(*columns, strict=True)
    ]
    if runs and states[-1].drift < collapse_drift:
        fallen = _capacities(runs, rules)
        if (curve := pool(fallen.logs, fallen.censored).curve).defined:
            name = COLLAPSE + " (at collapse_drift)" * (COLLAPSE in own[STATE])
            states.append(State(name, collapse_drift, curve, fallen))
    last = states[-1].capacities
    damage = to_dataset(
        states,
        curve=method,
        collapse=states[-1].drift >= collapse_drift,
        incomplete=last.incomplete if last else "",
        notices=list(_doubts(states, stripes["sa"].to_numpy())),
    )
    return damage.assign_coords(
        {k: runs[k].to_numpy() for k in ("sample", "record")} if runs else {}
    )


def _capacities(runs: xr.Dataset, rules: IdaSettings) -> Capacities:
    found = capacities_by(runs, rules)
    never_stood = ((runs["outcome"] == Outcome.COLLAPSE) & runs["max_drift"].isnull()).all("run")
    return Capacities(
        np.where(never_stood, 0.0, found.sa), np.where(never_stood, Cause.GRAVITY, found.cause)
    )


def _doubts(states: list[State], sa: np.ndarray) -> Iterator[str]:
    coarse = np.concatenate([[True], sa[1:] > _WIDEST_STEP * sa[:-1], [True]])
    rough = []
    for name, _, _, found in states:
        if found and (known := found.sa > 0).any():
            steps = np.where(found.censored, len(sa), np.searchsorted(sa, found.sa))[known]
            # Lower bounds are data, as long as they are not most of it.
            if coarse[steps[steps < len(sa)]].sum() > _NOTABLE_SHARE * len(steps) or (
                found.censored[known].mean() > 0.5
            ):
                rough.append(name)
    if rough:
        yield (
            f"For {', '.join(rough)}, many capacities lie outside the intensities, or between two "
            f"that are over {_WIDEST_STEP:g} times apart. What is read from them is rough: a curve "
            "of sidesway collapse, the other measures and site-specific rates. Add intensities."
        )
