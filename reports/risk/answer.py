"""The site-specific risk and the loss, in words and in numbers."""

import math
from collections.abc import Iterator

from sidesway.reports.page import number, percent
from sidesway.reports.risk.outlook import Outlook
from sidesway.tasks.fragility.hazard import probability_in


def figures(outlook: Outlook) -> dict[str, float]:
    """For the summary that ends a run."""
    found = {}
    if outlook.site and outlook.damage.attrs["collapse"]:
        found["site_specific_collapse_rate"] = outlook.site_rate
    for basis, value in outlook.annual_loss.items():
        found[f"{'site_specific' if basis == 'site' else 'average'}_annual_loss_ratio"] = value
    return found


def site_card(outlook: Outlook) -> list[tuple[str, str]]:
    if math.isnan(outlook.site_rate):
        return []
    site = outlook.site
    label = f"Site-specific probability of {outlook.last_state} in {site.attrs['years']:g} years"
    label += ", extrapolated" * bool(site["outside_share"].max() > 0.5)
    return [(label + _whose(outlook), percent(float(site["probability"][-1])))]


def loss_card(outlook: Outlook) -> list[tuple[str, str]]:
    if not (annual := outlook.annual_loss):
        return []
    label = "Average annual loss" + ", site-specific" * ("site" in annual) + _whose(outlook)
    return [(label, percent(annual.get("site", annual.get("generic", math.nan))))]


def site_answer(outlook: Outlook) -> Iterator[str]:
    if not outlook.site:
        return
    last, about = outlook.site.isel(damage_state=-1), outlook.site.attrs
    text = "There is no site-specific rate."
    if outlook.site_rate >= 0:
        low, high = probability_in(about["years"], last["rate_bounds"])
        text = (
            f"Under motions like the site's own, the probability of {outlook.last_state} in "
            f"{about['years']:g} years is {percent(float(last['probability']))}"
        )
        if not math.isnan(low):
            confidence = f"{100 * about['confidence']:g}%"
            text += f" ({percent(low)} to {percent(high)}, with {confidence} confidence)"
        text += "."
        if last["generic_rate"] > 0:
            ratio = outlook.site_rate / float(last["generic_rate"])
            text += f" This site-specific rate is {ratio:.2g} times the generic one."
    yield " ".join([text, *about["notices"]])


def loss_answer(outlook: Outlook) -> Iterator[str]:
    if "generic" not in (annual := outlook.annual_loss):
        return
    cost = outlook.store.study["loss"]["replacement_cost"]

    def told(ratio: float) -> str:
        return percent(ratio) + (f" ({number(ratio * cost)} a year)" if cost else "")

    text = f"The average annual loss is {told(annual['generic'])} of the replacement cost"
    if "site" in annual:
        text += f" under the records as they are, and {told(annual['site'])} under the site's own"
    yield " ".join([f"{text}.", *outlook.loss.attrs["notices"]])


def _whose(outlook: Outlook) -> str:
    return ", mean model only" * (outlook.damage.attrs["curve"] == "mean_model")
