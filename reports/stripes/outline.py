"""The stripes report, from top to bottom."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from sidesway.reports.demands.sections import demand_sections
from sidesway.reports.figures import Plot, on_axes
from sidesway.reports.page import Block, Page, Section, Table, number
from sidesway.reports.risk.loss import loss_section
from sidesway.reports.risk.measures import measures_section
from sidesway.reports.risk.outlook import Outlook
from sidesway.reports.risk.site import site_section
from sidesway.reports.stripes import plots
from sidesway.reports.stripes.cloud import cloud_section
from sidesway.reports.stripes.doubts import of_curves, of_study
from sidesway.reports.stripes.results import LABELS, Results
from sidesway.reports.stripes.risk import risk_answer, risk_cards, risk_section, stored_risk
from sidesway.reports.structure import pushover_section, structure_assumptions
from sidesway.storage.store import Store
from sidesway.tasks.stripes.methods import LEAST_COMPARED

_HOW = {
    "monte-carlo": "runs every sampled model under every record at every intensity",
    "multiple-stripe": "counts Monte Carlo's runs past each limit, and fits a lognormal curve to "
    "the counts by maximum likelihood",
    "adaptive": "estimates what Monte Carlo does, from models that a pilot round places",
    "si-hdmr": "fits each record's drift with a sum of quadratics, state by state, between the "
    "state's key intensities; its cost includes the search for them",
    "cornell": "fits drift = a·Sa^b, and adds a dispersion of 0.25 for capacity that the other "
    "methods lack",
    "hdmr": "fits the drift's moments and the share of collapses with sums of quadratics in ln Sa "
    "and the variables",
}


def page(store: Store) -> Page:
    results, outlook = Results(store), Outlook(store)
    medians = zip(results.titles, results.fits(results.leading), strict=True)
    cards = [(f"Median Sa, {t}", f"{number(fit.median)} g") for t, fit in medians if fit.defined]
    return Page(
        title=f"Damage-state fragility of {results.name}",
        headline=[*cards, *risk_cards(outlook)][-4:],
        answer=list(_answer(results, outlook)),
        sections=[
            _fragility(results),
            risk_section(outlook),
            site_section(outlook),
            loss_section(outlook),
            *demand_sections(store),
            _comparison(results),
            cloud_section(results),
            _cost(results),
            _counts(results),
            measures_section(outlook),
            pushover_section(store),
        ],
        warnings=[
            *of_study(results),
            *of_curves(results, results.leading),
            *stored_risk(outlook).attrs.get("notices", []),
            *outlook.warnings(),
        ],
        assumptions=[*_assumptions(results), *structure_assumptions(store), *outlook.assumptions()],
    )


def _answer(results: Results, outlook: Outlook) -> Iterator[str]:
    method = results.leading
    fits = zip(results.titles, results.fits(method), strict=True)
    reached = [f"{title} at {number(fit.median)} g" for title, fit in fits if fit.defined]
    basis = f"{LABELS[method]} method, from {int(results.of('analyses', method)):,} time histories"
    if reached:
        yield (
            f"The structure has an even chance of reaching {'; '.join(reached)}. These are values "
            f"of Sa({results.period:.2f} s), by the {basis}."
        )
    else:
        yield f"No damage state has a median by the {basis}. The warnings say why."
    yield from risk_answer(outlook)
    gaps = {name: results.of("max_difference", name).max() for name in results.compared}
    cheap = [name for name, gap in gaps.items() if name != "multiple-stripe" and np.isfinite(gap)]
    if cheap:
        best = min(cheap, key=gaps.__getitem__)
        yield (
            f"Of the cheaper methods, {LABELS[best]} comes closest to Monte Carlo: within "
            f"{gaps[best]:.3f} in probability at every intensity and damage state, with "
            f"{int(results.of('analyses', best)):,} time histories."
        )


def _fragility(results: Results) -> Section:
    method, label = results.leading, LABELS[results.leading]
    rows = [
        (title, fit.median, fit.dispersion, float(fit.intensity(0.1)), _gap(misfit))
        for title, fit, misfit in zip(
            results.titles, results.fits(method), results.misfits(method), strict=True
        )
    ]
    header = ["Damage state", "Median, g", "Dispersion", "Sa at 10%, g", "Largest gap to the dots"]
    curves = [
        (sa, *map(_gap, column))
        for sa, column in zip(results.sa, results.of("probability", method).T, strict=True)
    ]
    caption = f"{label}'s probabilities (dots), and the lognormal curves fitted to them."
    blocks: list[Block] = [
        Plot("fragility", caption, on_axes(plots.draw_states, results)),
        Table("The lognormal curves.", header, rows),
        Table(f"{label}'s probabilities.", [results.sa_label, *results.states], curves),
    ]
    return Section("Fragility", blocks)


def _comparison(results: Results) -> Section:
    blocks, size = list[Block](), plots.panels_size(results)
    if len(results.methods) > 1:
        draw = partial(plots.draw_methods, results)
        blocks.append(Plot("methods", "Each method's curve for each damage state.", draw, size))
        medians = [(LABELS[name], *results.of("median", name)) for name in results.methods]
        blocks.append(Table("Median Sa, in g.", ["Method", *results.states], medians))
    if results.compared:
        header, draw = ["Method", *results.states], partial(plots.draw_differences, results)
        errors = [
            (
                LABELS[name],
                *(number(e) if np.isnan(e) else f"{e:.1f}" for e in results.of("error", name)),
            )
            for name in results.compared
        ]
        gaps = [(LABELS[n], *map(_gap, results.of("max_difference", n))) for n in results.compared]
        about = (
            "Error against Monte Carlo, in percent: the mean of |P − Pmc| / Pmc over the "
            f"intensities at which Pmc is {LEAST_COMPARED} or more."
        )
        blocks += [
            Plot("differences", "Differences from Monte Carlo. The band is ±0.03.", draw, size),
            Table(about, header, errors),
            Table("The largest difference in probability, over all intensities.", header, gaps),
        ]
    return Section("The methods compared", blocks)


def _cost(results: Results) -> Section:
    counts = ["analyses", "collapses", "lost", "missing"]
    most = max(int(results.data["analyses"].max()), 1)
    rows = []
    for name in results.methods:
        analyses, *others = (int(results.of(count, name)) for count in counts)
        rows.append((LABELS[name], analyses, f"{analyses / most:.1%}", *others))
    header = ["Method", "Analyses", "Of the most", "Collapses", "Lost solutions", "Failed"]
    how = " ".join(f"{LABELS[name]} {_HOW[name]}." for name in results.methods)
    return Section("Cost", [how, Table("The time histories that each method used.", header, rows)])


def _counts(results: Results) -> Section:
    title = "Is the drift lognormal?"
    if "trials" not in results.data:
        return Section(title, [])
    shares = (results.data["exceeded"] / results.data["trials"]).to_numpy()
    rows = [
        (LABELS[name], *map(_gap, np.abs(results.of("probability", name) - shares).max(axis=1)))
        for name in ("monte-carlo", "multiple-stripe")
        if name in results.methods
    ]
    caption = (
        "Counting the runs past each limit assumes nothing. Monte Carlo's curve takes the drift at "
        "each intensity as lognormal, and the multiple-stripe fit takes the curve itself as such. "
        "With few records, the counts rise in steps."
    )
    draw, size = partial(plots.draw_counts, results), plots.panels_size(results)
    gaps = Table("The largest gap to the counted shares.", ["Method", *results.states], rows)
    return Section(title, [Plot("counts", caption, draw, size), gaps])


def _gap(probability: float) -> str:
    return number(probability) if np.isnan(probability) else f"{probability:.3f}"


def _assumptions(results: Results) -> Iterator[str]:
    study = results.store.study
    yield (
        "A damage state is reached when the peak story drift passes its limit, which is taken as "
        f"exact. A run that passes a drift of {study['stripes']['collapse_drift']:g} or loses its "
        "solution has collapsed, and is past every limit."
    )
    yield (
        "Except in the multiple-stripe counts, P = Pc + (1 − Pc)·Ps, where Pc is the probability "
        "of collapse and Ps that of passing the limit, with the drift of the runs that stand taken "
        "as lognormal."
    )
    yield (
        "All methods use the same records, so their errors against Monte Carlo leave out the "
        "uncertainty that comes of having chosen these."
    )
