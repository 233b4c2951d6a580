"""The group `damage`: each damage state's curve and capacities, alike for every workflow.

Fragility on other measures, site-specific risk and loss all start from it.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from sidesway.tasks.arrays import Flags, Floats
from sidesway.tasks.fragility.capacities import CURVES, Capacities
from sidesway.tasks.fragility.components import Conversion
from sidesway.tasks.fragility.criteria import at_drift, capacities_by
from sidesway.tasks.fragility.instability import capacity_variables, held_capacities, without_slope
from sidesway.tasks.fragility.lognormal import Fragility
from sidesway.tasks.fragility.summary import leading_curve
from sidesway.tasks.fragility.total import pool
from sidesway.tasks.ida.settings import IdaSettings
from sidesway.tasks.labeled import labeled

COLLAPSE = "sidesway collapse"
STATE = "damage_state"


class State(NamedTuple):
    """Some stripes methods give a curve, but no capacities (sample, record)."""

    name: str
    drift: float
    curve: Fragility
    capacities: Capacities | None


def to_dataset(states: Sequence[State], **attributes: object) -> xr.Dataset:
    """Mildest first. The attribute `collapse` says whether the last state is that."""
    variables = curve_variables([state.curve for state in states])
    if tables := [state.capacities for state in states if state.capacities]:
        stacked = Capacities(np.array([t.sa for t in tables]), np.array([t.cause for t in tables]))
        variables |= capacity_variables(stacked, (STATE, "sample", "record"), "Sa that reaches it")
    coordinates = {
        STATE: [state.name for state in states],
        "drift_limit": labeled(STATE, [state.drift for state in states], "peak story drift ratio"),
    }
    return xr.Dataset(variables, coordinates, attributes)


def curve_variables(curves: Sequence[Fragility]) -> dict[str, xr.Variable]:
    return {
        "median": labeled(STATE, [curve.median for curve in curves], "median capacity", "g"),
        "dispersion": labeled(STATE, [curve.dispersion for curve in curves], "σ of ln capacity"),
    }


def ida_damage(
    ida: xr.Dataset, instability: xr.Dataset, rules: IdaSettings, drifts: Sequence[float]
) -> xr.Dataset:
    """Each drift limit and then collapse, for the leading curve's samples, with no slope rule."""
    leading, whole = leading_curve(instability), held_capacities(instability)
    rows = CURVES[leading]

    def state(name: str, drift: float, found: Capacities) -> State:
        return State(name, drift, pool(found.logs, found.censored).curve, found)

    points = ida.isel(sample=rows)
    states = [
        state(f"{100 * d:g}% drift", d, capacities_by(points, at_drift(without_slope(rules), d)))
        for d in sorted(set(drifts))
        if d <= rules.stop_drift
    ]
    states.append(state(COLLAPSE, rules.stop_drift, Capacities(whole.sa[rows], whole.cause[rows])))
    about = {"curve": leading, "collapse": True, "incomplete": whole.incomplete}
    cells = {name: points[name].to_numpy() for name in ("sample", "record")}
    return to_dataset(states, **about).assign_coords(cells)


def tables(damage: xr.Dataset) -> Iterator[tuple[Floats, Flags]]:
    """Each state's ln Sa (sample, record), and which are only lower bounds."""
    for index in range(damage.sizes[STATE]):
        found = held_capacities(damage.isel({STATE: index}))
        yield found.logs, found.censored


def converted_curves(damage: xr.Dataset, conversion: Conversion) -> list[Fragility]:
    """Each state's curve on the hazard's Sa.

    A stripes method's curve is not the fit of the capacities, so it changes as that fit does.
    """
    moments = (damage[name].to_numpy().tolist() for name in ("median", "dispersion"))
    curves = list(map(Fragility, *moments))
    if "capacity" not in damage:
        return [conversion.of_curve(curve) for curve in curves]

    def converted(curve: Fragility, table: tuple[Floats, Flags]) -> Fragility:
        before, after = pool(*table).curve, conversion.of_capacities(*table)
        if not (before.defined and after.defined):
            return conversion.of_curve(curve)
        median, spread = after.median / before.median, after.dispersion / before.dispersion
        return Fragility(curve.median * median, curve.dispersion * spread)

    return list(map(converted, curves, tables(damage)))
