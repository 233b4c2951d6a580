"""The sections on risk at a site, and on FEMA P695's margins."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

from sidesway.reports.figures import GRAY, Plot, plain_log_axis
from sidesway.reports.ida.fragility import CURVE_COLORS
from sidesway.reports.ida.results import LABELS, Results
from sidesway.reports.page import Block, Section, Table, between, number, percent
from sidesway.tasks.fragility.hazard import Hazard
from sidesway.tasks.fragility.summary import stored_curve


def risk_section(results: Results) -> Section:
    risk = results.group("risk")
    names = [name for name in LABELS if risk and stored_curve(risk, name).defined]
    if not names:
        return Section("Risk", [])
    rows = []
    for name in names:
        own = risk.sel(curve=name)
        rates = [float(own["rate"]), float(own["counted_rate"])]
        low, high = own["probability_bounds"].to_numpy()
        chances = [percent(float(own[key])) for key in ("probability", "rare_probability")]
        rows.append([LABELS[name], *rates, chances[0], between(low, high, percent), chances[1]])
    header = [
        "Curve",
        "Annual rate",
        "The same, with no fit",
        f"In {risk.attrs['years']:g} years",
        f"{results.confidence} bounds",
        f"Given the 2,475-year Sa, {number(float(risk['rare_sa']))} g",
    ]
    caption = (
        "Left: the hazard curve, dashed where it is extended. Right: which capacities the collapse "
        "rate comes from; the area under each line is its rate."
    )
    plot = Plot("risk", caption, partial(_draw_risk, results, names), (6.5, 3.0))
    table = Table("The rate and probability of sidesway instability.", header, rows)
    return Section("Risk", [table, *_other_readings(results), plot])


def _other_readings(results: Results) -> Iterator[str]:
    own = results.group("risk").sel(curve=results.leading)
    rate, with_slope, unmatched = (
        float(own[f"{k}rate"]) for k in ("", "slope_rule_", "unmatched_")
    )
    if results.slope_rule_acts and rate > 0:
        yield (
            f"Were the slope rule taken for collapse, the annual rate would be "
            f"{number(with_slope)}, or {with_slope / rate:.2f} times as high."
        )
    if rate > 0 and abs(unmatched / rate - 1) > 1e-6:
        yield (
            f"On the hazard's Sa, of two components, the curve has a median of "
            f"{number(float(own['median']))} g and a dispersion of {float(own['dispersion']):.2f}. "
            f"Left on the records' own Sa, it would give a rate of {number(unmatched)}, or "
            f"{unmatched / rate:.2f} times the one above."
        )


def margins_section(results: Results) -> Section:
    if not (margins := results.group("margins")):
        return Section("FEMA P695", [])
    value = {str(name): float(variable) for name, variable in margins.items()}
    settings, blocks = results.store.study["p695"], list[Block]()
    if margins.attrs["whole_set"] and np.isfinite(value["acmr"]):
        meets = [
            "meets" if value["acmr"] >= value[k] else "falls short of" for k in ("acmr20", "acmr10")
        ]
        blocks.append(
            f"The adjusted collapse margin ratio of {value['acmr']:.2f} {meets[0]} the "
            f"{value['acmr20']:.2f} asked of one building, and {meets[1]} the "
            f"{value['acmr10']:.2f} asked of a group's mean."
        )
    header = {
        "period": "T, s",
        "sct": "SCT, g",
        "smt": "SMT, g",
        "cmr": "CMR",
        "ductility": "μT",
        "ssf": "SSF",
        "acmr": "ACMR",
        "total_uncertainty": "βTOT",
        "acmr20": "ACMR20%",
        "acmr10": "ACMR10%",
    }
    caption = (
        f"The mean model in design category {settings['design_category']}, with the design "
        f"requirements rated {settings['design_requirements']}, the test data "
        f"{settings['test_data']} and the model {settings['modeling']}. SCT is that of the "
        "normalized set scaled as a whole, so it differs from the median above."
    )
    blocks.append(Table(caption, list(header.values()), [[value[name] for name in header]]))
    if results.slope_rule_acts:
        blocks.append(
            "Collapse here is sidesway instability, as in FEMA P695. With the slope rule, the CMR "
            f"would be {number(value['slope_rule_cmr'])}"
            + f" and the ACMR {number(value['slope_rule_acmr'])}" * bool(value["acmr"] > 0)
            + "."
        )
    return Section("FEMA P695", blocks)


def _draw_risk(results: Results, names: list[str], figure: Figure) -> None:
    risk, (left, right) = results.group("risk"), figure.subplots(1, 2, sharex=True)
    hazard = Hazard(risk["sa"].to_numpy(), risk["hazard"].to_numpy())
    curve = stored_curve(risk, names[-1])
    sa = np.geomspace(curve.intensity(1e-6), curve.intensity(0.99), 200)
    rates = hazard.exceedance(sa)
    given = (sa >= hazard.sa[0]) & (sa <= hazard.sa[hazard.rate > 0][-1])
    left.plot(sa, np.where(rates > 0, rates, np.nan), "--", color=GRAY, linewidth=1)
    left.plot(sa[given], rates[given], color="black")
    for name in names:
        own = stored_curve(risk, name)
        density = stats.norm.pdf(np.log(sa), np.log(own.median), own.dispersion)
        right.plot(sa, rates * density, color=CURVE_COLORS[name], label=LABELS[name])
    left.set(xscale="log", xlabel=results.outlook.sa_label, ylabel="Annual rate of exceedance")
    left.set_yscale("log" if rates.any() else "linear")
    right.set(xlabel=results.outlook.sa_label, ylabel="Collapse rate per unit of ln Sa")
    right.set_ylim(0, 1.3 * right.get_ylim()[1])
    right.ticklabel_format(axis="y", scilimits=(-2, 2), useMathText=True)
    right.legend(loc="upper right")
    plain_log_axis(left.xaxis)
