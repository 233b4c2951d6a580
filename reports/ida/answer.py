"""The answer, in plain words and in numbers."""

import math
from collections.abc import Iterator

import numpy as np

from sidesway.reports.ida.results import Results
from sidesway.reports.page import between, number, percent
from sidesway.reports.risk import answer as shared
from sidesway.storage.store import Store
from sidesway.tasks.fragility.hazard import probability_in
from sidesway.tasks.fragility.summary import stored_curve
from sidesway.tasks.ida.capacity import Cause


def summary(store: Store) -> dict[str, float | None]:
    """The figures that end a run. The first two are the total curve's, where there is one."""
    results = Results(store)
    leading, mean = results.curve(results.leading), results.curve("mean_model")
    figures = {"period": results.period}
    if results.leading == "total":
        figures |= {"median_sa": leading.median, "dispersion": leading.dispersion}
    figures |= {"mean_model_median_sa": mean.median, "mean_model_dispersion": mean.dispersion}
    if instability := results.group("instability"):
        unstable = stored_curve(instability, results.leading)
        figures |= {
            "sidesway_median_sa": unstable.median,
            "sidesway_dispersion": unstable.dispersion,
        }
    if risk := results.group("risk"):
        own = risk.sel(curve=results.leading)
        figures["annual_collapse_rate"] = float(own["rate"])
        figures["collapse_rate_with_slope_rule"] = float(own["slope_rule_rate"])
    figures |= shared.figures(results.outlook)
    if margins := results.group("margins"):
        figures["acmr"] = float(margins["acmr"])
        figures["acmr_with_slope_rule"] = float(margins["slope_rule_acmr"])
    return {name: None if math.isnan(value) else value for name, value in figures.items()}


def headline(results: Results) -> list[tuple[str, str]]:
    curve, cards = results.curve(results.leading), []
    whose = "" if results.leading == "total" else ", mean model only"
    if curve.median > 0:
        label = f"Median collapse capacity, Sa({results.period:.2f} s){whose}"
        cards.append((label, f"{number(curve.median)} g"))
    if not curve.defined:
        return cards
    cards.append((f"Dispersion of ln Sa{whose}", f"{curve.dispersion:.2f}"))
    if risk := results.group("risk"):
        chance = percent(float(risk["probability"].sel(curve=results.leading)))
        kind = "Generic probability" if results.outlook.site else "Probability"
        cards.append((f"{kind} of collapse in {risk.attrs['years']:g} years{whose}", chance))
        cards += [*shared.site_card(results.outlook), *shared.loss_card(results.outlook)]
    else:
        label = f"Sa at 10% probability of collapse{whose}"
        cards.append((label, f"{number(curve.intensity(0.1))} g"))
    margins = results.group("margins")
    if margins and margins.attrs["whole_set"] and margins["acmr"].notnull():
        label = f"FEMA P695 adjusted margin, of {float(margins['acmr20']):.2f} required"
        cards.append((label, f"{float(margins['acmr']):.2f}"))
    # Where there are too many, the dispersion gives way first, and then the last ones.
    return cards if len(cards) <= 4 else [cards[0], *cards[2:5]]


def answer(results: Results) -> list[str]:
    if not results.curve(results.leading).defined:
        return [_no_curve(results), *_fallen(results)]
    return [
        *_capacity(results),
        *_fallen(results),
        *_instability(results),
        *_risk(results),
        *shared.site_answer(results.outlook),
        *shared.loss_answer(results.outlook),
        *_uncertainty(results),
    ]


def _no_curve(results: Results) -> str:
    capacities, median = results.capacities, results.curve(results.leading).median
    if median > 0:
        return (
            f"The median collapse capacity found is Sa = {number(median)} g. There is no fragility "
            "curve, since that needs the scatter between several records."
        )
    if len(bounds := capacities.sa[capacities.censored]):
        return (
            "There is no fragility curve, because too few analyses ended in collapse: "
            f"{len(bounds):,} of {(capacities.cause != 0).sum():,} curves still stood at their "
            f"highest Sa, {number(bounds.min())} g or more."
        )
    return "There is no fragility curve, because no analysis has given a capacity."


def _capacity(results: Results) -> Iterator[str]:
    curve, (samples, records) = results.curve(results.leading), results.counts
    low, high = results.fragility["median_bounds"].sel(curve=results.leading).to_numpy()
    basis = f"{records:,} records"
    basis += f" on each of {samples:,} sampled models" if results.leading == "total" else ""
    bounds = f"With {results.confidence} confidence the median is {between(low, high)} g."
    if math.isnan(low):
        bounds = "Take it as a trial only: that is too few to say how wrong it may be."
    yield (
        f"The building has an even chance of collapse when the spectral acceleration at its first "
        f"period, {results.period:.2f} s, reaches {number(curve.median)} g, and one chance in ten "
        f"at {number(curve.intensity(0.1))} g. This rests on {basis}. {bounds}"
    )
    logs, censored = results.capacities.of(results.leading)
    if censored.sum() > np.isfinite(logs).sum() / 2:
        yield "Most of the curves never reached collapse, so that median is an extrapolation."


def _instability(results: Results) -> Iterator[str]:
    instability, cause = results.group("instability"), results.capacities.cause
    if not (instability and results.slope_rule_acts):
        return
    curve, share = (
        stored_curve(instability, results.leading),
        np.mean(cause[cause != 0] == Cause.SLOPE),
    )
    text = (
        f"That counts an IDA curve that flattens as collapse, and this slope rule set "
        f"{percent(float(share))} of the capacities."
    )
    if curve.defined:
        text += (
            f" Sidesway instability itself has a median of {number(curve.median)} g and a "
            f"dispersion of {curve.dispersion:.2f}. Rates, margins and losses rest on that."
        )
    yield text


def _uncertainty(results: Results) -> Iterator[str]:
    fragility, mean, total = results.fragility, results.curve("mean_model"), results.curve("total")
    if results.leading != "total":
        yield "This is for the mean model alone. Uncertainty in the model would add to the risk."
    elif mean.defined:
        shift = float(fragility["median_shift"])
        text = (
            f"The mean model alone has a median of {number(mean.median)} g and a dispersion of "
            f"{mean.dispersion:.2f}. Allowing for uncertainty in the model "
            f"{'lowers' if shift < 0 else 'raises'} the median by {100 * abs(shift):.1f}% and "
            f"makes the dispersion {total.dispersion:.2f}: "
            f"{float(fragility['record_dispersion']):.2f} from the records and "
            f"{float(fragility['model_dispersion']):.2f} from the model, added as squares."
        )
        yield text + _what_matters(results)


def _fallen(results: Results) -> Iterator[str]:
    fallen = (results.capacities.sa[1:] == 0).any(axis=1)
    if fallen.any():
        yield (
            f"{fallen.sum():,} of the {len(fallen):,} sampled models ({percent(fallen.mean())}) "
            "cannot stand under gravity and are left out, so these figures are for a building that "
            "is known to stand. If that is not known, the probability of collapse is at least "
            f"{percent(fallen.mean())} with no earthquake at all."
        )


def _what_matters(results: Results) -> str:
    if not (sensitivity := results.group("sensitivity")):
        return ""
    effects = sensitivity["shapley"].sel(target="mean_ln_sa").to_series().dropna()
    if len(effects) < 2:
        return ""
    named = [f"{name} ({share:.0%})" for name, share in effects.nlargest(3).items() if share > 0.05]
    return f" The largest shares of the model's part are those of {', '.join(named)}." * bool(named)


def _risk(results: Results) -> Iterator[str]:
    if not (risk := results.group("risk")):
        return
    own, years = risk.sel(curve=results.leading), risk.attrs["years"]
    if own["rate"].isnull():
        yield " ".join(risk.attrs["notices"])
        return
    low, high = own["probability_bounds"].to_numpy()
    text = (
        f"At this site the {'generic ' * bool(results.outlook.site)}probability of collapse in "
        f"{years:g} years is "
        f"{percent(float(own['probability']))}"
    )
    if not math.isnan(low):
        text += f" ({percent(low)} to {percent(high)}, with {results.confidence} confidence)"
    without = float(risk["probability"].sel(curve="mean_model"))
    if results.leading == "total" and not math.isnan(without):
        text += f". Without modeling uncertainty it would be {percent(without)}"
    if results.slope_rule_acts:
        with_slope = float(probability_in(years, own["slope_rule_rate"]))
        text += f". With the slope rule it would be {percent(with_slope)}"
    yield " ".join([f"{text}.", *risk.attrs["notices"]])
