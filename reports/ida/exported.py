"""The curves of an IDA study that go to other programs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sidesway.reports.exports.curves import FragilitySet, Tabulated
from sidesway.reports.ida.results import Results
from sidesway.storage.store import Store
from sidesway.tasks.errors import InputError
from sidesway.tasks.fragility.capacities import CURVES
from sidesway.tasks.fragility.summary import probability_bounds, stored_curve
from sidesway.tasks.inputs.names import match, quote, suggest

_SLOPE_RULE = (
    "These curves count an IDA curve that flattens as collapse, which overstates a risk. The curve "
    '"sidesway" is that of sidesway instability.'
)


def fragility_set(store: Store, curve: str | None, drifts: Sequence[float] = ()) -> FragilitySet:
    """A damage state for each drift ratio, and then collapse."""
    results = Results(store)
    names = [*CURVES, "sidesway"]
    if (chosen := results.leading if curve is None else match(curve, names)) is None:
        raise InputError(f"There is no curve {quote(curve)}. {suggest(str(curve), names)}")
    rules: dict[str, Any] = {"slope_rule": False} if chosen == "sidesway" else {}
    name = results.leading if rules else chosen
    summaries = {f"drift_{d:g}": results.refit(d, **rules) for d in sorted(set(drifts))}
    summaries["collapse"] = collapse = results.refit(**rules) if rules else results.fragility
    states = {state: stored_curve(summary, name) for state, summary in summaries.items()}
    sa = collapse["sa"].to_numpy()
    if drifts:
        sa = np.geomspace(min(float(s["sa"][0]) for s in summaries.values()), sa[-1], len(sa))
    bounds = np.array([probability_bounds(summary, name, sa) for summary in summaries.values()])
    probability = np.array([fit.probability(sa) for fit in states.values()])
    table = Tabulated(sa, probability, bounds[:, 0], bounds[:, 1])
    return FragilitySet(
        results.name,
        chosen,
        results.period,
        states,
        table,
        results.capacities.incomplete,
        [*collapse.attrs["notices"], *[_SLOPE_RULE] * (results.slope_rule_acts and not rules)],
    )
