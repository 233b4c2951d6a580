"""The section on site-specific risk."""

from functools import partial

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from sidesway.reports.figures import BLUE, GRAY, GREEN, RED, Plot, literal, plain_log_axis
from sidesway.reports.page import Block, Section, Table, between, number, percent
from sidesway.reports.risk.outlook import Outlook
from sidesway.tasks.arrays import Floats
from sidesway.tasks.fragility.hazard import probability_in
from sidesway.tasks.motions.measures import MEASURES

BASES = {"generic": ("Generic", RED), "site": ("Site-specific", GREEN)}


def site_section(outlook: Outlook) -> Section:
    if not outlook.site_rate > 0:
        return Section("Site-specific risk", [])
    site = outlook.site
    curves = (
        f"Left: the fragility of {outlook.last_state}. Dots count the capacities, with the records "
        "weighted to match the site wherever they can be. Right: the intensities that the rate "
        "comes from; the area under each line is its rate."
    )
    targets = (
        "The site's median at each intensity, with one deviation either way. Each dot is a record, "
        f"at its median capacity for {outlook.last_state}. Nine tenths of the rate come from "
        "between the dashed lines."
    )
    blocks: list[Block] = [
        _method(outlook),
        _rates(outlook),
        Plot("site-risk", curves, partial(_draw_curves, outlook), (6.5, 3.0)),
        Plot("site-targets", targets, partial(_draw_targets, outlook), (6.5, 3.0)),
        _check(site),
    ]
    return Section("Site-specific risk", blocks)


def _method(outlook: Outlook) -> str:
    last, scenario = outlook.site.isel(damage_state=-1), outlook.hazard["scenario"]
    constant, *slopes = last["coefficients"].to_numpy()
    terms = "".join(
        f" {'−' if slope < 0 else '+'} {abs(slope):.2f} ln {MEASURES[name].label}"
        for slope, name in zip(slopes, last["predictor"].to_numpy(), strict=True)
    )
    source = "the study's own targets"
    if scenario:
        source = (
            f"the conditional spectrum of a {scenario['mechanism']} earthquake of magnitude "
            f"{scenario['magnitude']:g} at {scenario['distance']:g} km, on ground with a Vs30 of "
            f"{scenario['vs30']:g} m/s ({scenario['model']})"
        )
    return (
        f"Over the records, the capacity for {outlook.last_state} follows ln Sa = "
        f"{number(constant)}{terms}, which leaves a scatter of "
        f"{float(last['record_dispersion']):.2f} between them. "
        f"The site's fragility is that of motions with its own values, which come from {source}."
    )


def _rates(outlook: Outlook) -> Table:
    site, years, rows = outlook.site, outlook.site.attrs["years"], []
    for index, name in enumerate(outlook.states):
        own = site.isel(damage_state=index)
        rates = [float(own[key]) for key in ("generic_rate", "rate")]
        low, high = probability_in(years, own["rate_bounds"])
        chances = map(percent, probability_in(years, rates))
        rows.append([name, *rates, *chances, between(low, high, percent)])
    header = ["Damage state", "Generic rate", "Site's rate", f"Generic, in {years:g} years"]
    header += [f"Site's, in {years:g} years", f"{100 * site.attrs['confidence']:g}% bounds"]
    return Table("The annual rate and the probability of reaching each state.", header, rows)


def _check(site: xr.Dataset) -> str:
    share, ratio = float(site["weighted_share"]), float(site["weighted_ratio"])
    if not (share > 0.05 and ratio >= 0):
        return "The records are too unlike the site's to check the fit by weighting them."
    return (
        "A direct check needs no fit: weight the records to match the site, and count. That can be "
        f"done at the intensities that give {percent(share)} of the rate. There it gives "
        f"{ratio:.2f} times the fitted rate, from what amounts to "
        f"{float(site['weighted_records']):.0f} of the {site.sizes['record']} records."
    )


def _quantiles(site: xr.Dataset, curve: str, shares: list[float]) -> Floats:
    """The intensities under which these shares of the last state's rate arise."""
    total = (site[curve][-1] * site["occurrence"]).cumsum().to_numpy()
    return np.interp(np.multiply(shares, total[-1]), total, site["sa"])


def _draw_curves(outlook: Outlook, figure: Figure) -> None:
    site, (left, right) = outlook.site, figure.subplots(1, 2)
    sa = site["sa"].to_numpy()
    for (label, color), name in zip(
        BASES.values(), ("generic_fragility", "fragility"), strict=True
    ):
        curve = site[name][-1].to_numpy()
        left.plot(sa, curve, color=color, label=label)
        right.plot(sa, curve * site["occurrence"] / np.log(sa[1] / sa[0]), color=color)
    if site["weighted_fragility"].notnull().any():
        left.plot(
            sa[::2], site["weighted_fragility"][::2], ".", color="black", ms=3, label="Counted"
        )
    end = np.interp(0.9, np.maximum.accumulate(site["fragility"][-1].to_numpy()), sa)
    left.set(xlim=(0, end), ylim=(0, 1), ylabel=literal(f"Probability of {outlook.last_state}"))
    left.legend(loc="lower right")
    low, high = _quantiles(site, "fragility", [0.002, 0.998])
    right.set(xscale="log", xlim=(low / 1.5, high), ylim=(0, None), ylabel="Rate per unit of ln Sa")
    right.ticklabel_format(axis="y", scilimits=(-2, 2), useMathText=True)
    plain_log_axis(right.xaxis)
    for axes in (left, right):
        axes.set_xlabel(outlook.sa_label)


def _draw_targets(outlook: Outlook, figure: Figure) -> None:
    site, names = outlook.site, outlook.site["predictor"].to_numpy()
    found = outlook.damage["capacity"][-1]
    capacity, middle = (
        found.where(found > 0).median("sample"),
        _quantiles(site, "fragility", [0.05, 0.95]),
    )
    ends = min(middle[0], float(capacity.min())) / 1.2, max(middle[1], float(capacity.max())) * 1.2
    for name, axes in zip(names, figure.subplots(1, len(names), squeeze=False)[0], strict=True):
        own, about = site.sel(predictor=name, sa=slice(*ends)), MEASURES[name]
        spread = np.exp(own["target_log_std"])
        band = (own["target"] / spread, own["target"] * spread)
        axes.fill_between(own["sa"], *band, color=GREEN, alpha=0.15, linewidth=0)
        axes.plot(own["sa"], own["target"], color=GREEN, label="Site")
        axes.plot(capacity, own["value"], ".", color=BLUE, ms=4, label="Records")
        for sa in middle:
            axes.axvline(sa, color=GRAY, linestyle="--", linewidth=0.8)
        label = about.label + f", {about.units}" * (about.units != "1")
        axes.set(xscale="log", xlim=ends, ylim=(0, None), xlabel=outlook.sa_label, ylabel=label)
        plain_log_axis(axes.xaxis)
    figure.axes[0].legend(loc="lower right")
