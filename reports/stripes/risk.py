"""What a stripes report says of the rates of its damage states."""

from collections.abc import Iterator

import xarray as xr

from sidesway.reports.page import Section, Table, percent
from sidesway.reports.risk.answer import loss_answer, loss_card, site_answer, site_card
from sidesway.reports.risk.outlook import Outlook


def stored_risk(outlook: Outlook) -> xr.Dataset:
    return outlook.store.read("risk") if "risk" in outlook.store else xr.Dataset()


def risk_cards(outlook: Outlook) -> list[tuple[str, str]]:
    cards = []
    if (risk := stored_risk(outlook)) and risk["rate"][-1] >= 0:
        label = f"probability of {outlook.last_state} in {risk.attrs['years']:g} years"
        label = f"Generic {label}" if outlook.site else f"P{label[1:]}"
        cards.append((label, percent(float(risk["probability"][-1]))))
    return [*cards, *site_card(outlook), *loss_card(outlook)]


def risk_answer(outlook: Outlook) -> Iterator[str]:
    if (risk := stored_risk(outlook)) and len(chances := risk["probability"].to_series().dropna()):
        listed = "; ".join(f"{name}, {percent(chance)}" for name, chance in chances.items())
        text = f"At this site the probabilities in {risk.attrs['years']:g} years are: {listed}."
        yield " ".join([text, *risk.attrs["notices"]])
    yield from site_answer(outlook)
    yield from loss_answer(outlook)


def risk_section(outlook: Outlook) -> Section:
    if not (risk := stored_risk(outlook)):
        return Section("Risk", [])
    columns = [risk[key].to_numpy() for key in ("damage_state", "median", "dispersion", "rate")]
    rows = list(zip(*columns, map(percent, risk["probability"].to_numpy()), strict=True))
    header = ["Damage state", f"Median {outlook.sa_label}", "Dispersion", "Annual rate"]
    caption = "The lognormal curves on the hazard's Sa, and how often each state is reached."
    return Section("Risk", [Table(caption, [*header, f"In {risk.attrs['years']:g} years"], rows)])
