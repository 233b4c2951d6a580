"""What of a stripes study goes to other programs and to the terminal."""

import math

import numpy as np

from sidesway.reports.exports.curves import FragilitySet, Tabulated
from sidesway.reports.risk import answer
from sidesway.reports.risk.outlook import Outlook
from sidesway.reports.stripes.doubts import of_curves, of_study
from sidesway.reports.stripes.results import Results
from sidesway.reports.stripes.risk import stored_risk
from sidesway.storage.store import Store
from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.names import match, quote, suggest


def fragility_set(store: Store, curve: str | None) -> FragilitySet:
    """Every damage state by the method `curve`; by default, the most trusted one that was run."""
    results = Results(store)
    method = results.leading if curve is None else match(curve, results.methods)
    if method is None:
        raise InputError(
            f"{store.location}: ran no method {quote(curve)}. "
            f"{suggest(str(curve), results.methods)}"
        )
    return FragilitySet(
        results.name,
        method,
        results.period,
        states=dict(zip(results.states, results.fits(method), strict=True)),
        table=Tabulated(results.sa, results.of("probability", method)),
        notices=[*of_study(results), *of_curves(results, method)],
    )


def summary(store: Store) -> dict[str, float | str | None]:
    """The leading method's medians, and each method's cost and distance from Monte Carlo."""
    results = Results(store)
    fits = zip(results.states, results.fits(results.leading), strict=True)
    figures = {f"median_sa_{state}": fit.median for state, fit in fits}
    if risk := stored_risk(outlook := Outlook(store)):
        rates = risk["rate"].to_numpy().tolist()
        figures |= {
            f"annual_rate_{s}": rate for s, rate in zip(results.states, rates, strict=False)
        }
        if outlook.damage.attrs["collapse"]:
            figures["annual_collapse_rate"] = rates[-1]
    figures |= answer.figures(outlook)
    for method in results.methods:
        figures[f"analyses_{method}"] = int(results.of("analyses", method))
    for method in results.compared:
        figures[f"max_difference_{method}"] = float(np.max(results.of("max_difference", method)))
    known = {name: None if math.isnan(value) else value for name, value in figures.items()}
    return {"period": results.period, "method": results.leading, **known}
