"""The report of a reliability problem: one method's answer, or all of them side by side."""

from collections.abc import Sequence
from typing import Any

from sidesway.reports import reliability_plots as plots
from sidesway.reports.page import Block, Code, Page, Section, Table, number
from sidesway.storage.store import Store
from sidesway.tasks.reliability import describe
from sidesway.tasks.reliability.compare import RUNS, cautions, rows
from sidesway.tasks.reliability.dataset import from_dataset
from sidesway.tasks.reliability.result import ReliabilityResult

_ASSUMPTIONS = {
    "limit_state": "Failure is g < 0. The variables are tied by a normal copula (Nataf).",
    "function": "Failure is g < 0. The variables are tied by a normal copula (Nataf).",
    "regression": "The regression's coefficients and residual are random, as their posterior has "
    "them. Its terms are taken to hold wherever the inputs go.",
    "study": "A surrogate stands in for the study's analyses. Its error is a normal variable of "
    "its cross-validated RMSE. Each z_ variable is the standard normal behind one of the study's.",
    "frame": "The answer holds for this one record. A collapse or a lost solution is an infinite "
    "drift. Sa is at the first period of the model whose variables are at their medians.",
}


def summary(store: Store) -> dict[str, Any]:
    if not (results := _results(store)):
        return {}
    names = ("method", "pf", "beta", "cov", "calls", "approximation", "converged")
    return {name: getattr(results[0], name) for name in names}


def page(store: Store) -> Page:
    title, results = f"Reliability: {store.attributes['name']}", _results(store)
    if not results:
        answer = "There is no estimate yet. Run the problem again to resume it."
        return Page(title, [answer], [_problem(store)], incomplete="The method has not finished.")
    main = results[0]
    return Page(
        title,
        answer=[_answer(main)],
        headline=[
            (
                "Failure probability",
                describe.probability(float(f"{main.pf:.3g}") if main.pf < 0.999 else main.pf),
            ),
            ("Reliability index β", number(main.beta)),
            ("Limit-state calls", number(main.calls)),
            ("Converged", number(main.converged)),
        ],
        sections=[
            Section(
                "Estimate",
                [
                    Table(
                        "The estimate and its error", ("Quantity", "Value"), describe.figures(main)
                    )
                ],
            ),
            Section("Methods compared", _comparison(results) if results[1:] else []),
            Section("Convergence", plots.convergence(results)),
            Section("What matters most", _importance(results)),
            Section("Distribution of g", plots.distribution(results)),
            _problem(store),
        ],
        warnings=cautions(results),
        assumptions=[text for key, text in _ASSUMPTIONS.items() if key in store.study["problem"]],
    )


def _results(store: Store) -> list[ReliabilityResult]:
    return from_dataset(store.read("reliability")) if "reliability" in store else []


def _answer(result: ReliabilityResult) -> str:
    pf = describe.probability(result.pf)
    if not result.converged:
        return f"The method {result.method} did not converge. Do not rely on its Pf, which is {pf}."
    if result.approximation:
        return (
            f"The method {result.method} approximates the failure probability as {pf}. It assumes "
            "a simple shape for the limit state, and one region of failure; auto does not."
        )
    low, high = map(describe.probability, result.interval)
    return f"The failure probability is {pf}, with a 95% interval of {low} to {high}."


def _comparison(results: Sequence[ReliabilityResult]) -> list[Block]:
    header = ("Method", "Calls", "β", "Its spread", "Pf", "Claimed COV", "Scatter", "Converged")
    caption = (
        f"Means of {RUNS} runs. The spread is the standard deviation of β between the runs. The "
        "scatter is the coefficient of variation of Pf, which should be about what each claims."
    )
    return [Table(caption, header, [row.cells() for row in rows(results)]), plots.scatter(results)]


def _importance(results: Sequence[ReliabilityResult]) -> list[Block]:
    located = [result for result in results if result.design_point or result.importance]
    if not located:
        return []
    result = min(located, key=lambda each: (each.method != "form", not each.importance))
    header = ("Variable", "Design point", "Importance")
    table = Table(
        f"The most probable failure, by {result.method}", header, describe.variables(result)
    )
    return [plots.importance(result), table] if result.importance else [table]


def _problem(store: Store) -> Section:
    table = dict(store.study["problem"])
    blocks: list[Block] = [Code(f"g = {table.pop('limit_state', None) or table.pop('function')}")]
    if variables := store.study.get("variables", {}):
        described = [(name, *_distribution(dict(spec))) for name, spec in variables.items()]
        blocks.append(Table("Variables", ("Name", "Distribution", "Parameters"), described))
    if matrix := table.pop("correlation", None):
        correlations = [(name, *row) for name, row in zip(variables, matrix, strict=True)]
        blocks.append(Table("Correlation", ("", *variables), correlations))
    if table:
        blocks.append(Table("Settings", ("Key", "Value"), [(k, str(v)) for k, v in table.items()]))
    return Section("Problem", blocks)


def _distribution(spec: dict[str, Any]) -> tuple[str, str]:
    if spec.get("std") == 0:
        return "constant", f"{spec['mean']:g}"
    return spec.pop("distribution"), ", ".join(f"{key} {value:g}" for key, value in spec.items())
