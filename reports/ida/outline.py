"""The IDA report, from top to bottom."""

from collections.abc import Iterator

from sidesway.reports.demands.sections import demand_sections
from sidesway.reports.ida.answer import answer, headline
from sidesway.reports.ida.curves import curves_section, unresolved
from sidesway.reports.ida.fragility import criteria_section, fragility_section
from sidesway.reports.ida.results import Results
from sidesway.reports.ida.risk import margins_section, risk_section
from sidesway.reports.ida.sampling import drawn_by, sampling_section, sampling_warnings
from sidesway.reports.ida.sensitivity import sensitivity_section
from sidesway.reports.ida.surrogates import surrogates_section
from sidesway.reports.page import Page
from sidesway.reports.risk.loss import loss_section
from sidesway.reports.risk.measures import measures_section
from sidesway.reports.risk.site import site_section
from sidesway.reports.structure import pushover_section, structure_assumptions
from sidesway.storage.store import Store

_WITH_NOTICES = (
    "instability",
    "risk",
    "margins",
    "limits",
    "surrogates",
    "sensitivity",
    "true_errors",
)


def page(store: Store) -> Page:
    results = Results(store)
    groups = [results.fragility, *map(results.group, _WITH_NOTICES)]
    notices = [notice for group in groups for notice in group.attrs.get("notices", [])]
    return Page(
        title=f"Collapse fragility of {results.name}",
        headline=headline(results),
        answer=answer(results),
        sections=[
            fragility_section(results),
            risk_section(results),
            site_section(results.outlook),
            loss_section(results.outlook),
            margins_section(results),
            sensitivity_section(results),
            *demand_sections(store),
            curves_section(results),
            pushover_section(store),
            criteria_section(results),
            measures_section(results.outlook),
            sampling_section(results),
            surrogates_section(results),
        ],
        warnings=[
            *notices,
            *sampling_warnings(results),
            *results.outlook.warnings(),
            *unresolved(results),
        ],
        assumptions=list(_assumptions(results)),
        incomplete=results.capacities.incomplete,
    )


def _assumptions(results: Results) -> Iterator[str]:
    rules = results.rules
    used = {
        f"a story drift ratio reaches {rules.collapse_drift:g}": rules.drift_rule,
        f"the curve's slope falls for good under {rules.slope_ratio:.0%} of the elastic one": (
            rules.slope_rule
        ),
        "the solution is lost": rules.lost_rule,
    }
    reasons = ", or ".join(rule for rule, on in used.items() if on) or "the drift runs away"
    yield (
        f"Collapse is sidesway collapse, at the lowest Sa at which {reasons}. Failures that the "
        "model does not hold, such as loss of a column's axial capacity, are not counted."
        + " Sidesway instability is the same without the slope rule."
        * rules.slope_rule
    )
    yield from structure_assumptions(results.store)
    if variables := results.group("samples")["variable"].to_numpy().tolist():
        yield (
            f"Modeling uncertainty is that of {', '.join(variables)}, {drawn_by(results)}. The "
            "mean model has each at its median. Error in the form of the model is not included."
        )
    yield (
        "Capacities are taken as lognormal. Confidence bounds cover only the chance of having "
        "drawn these records and samples. They take the records as independent, though two "
        "components of one recording are not quite so."
    )
    yield from results.outlook.assumptions()
