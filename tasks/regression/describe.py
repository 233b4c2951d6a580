"""A regression's results as rows and plain values, for the terminal, JSON and the report."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from sidesway.tasks.regression.fit import Regression
from sidesway.tasks.regression.methods import METHODS
from sidesway.tasks.regression.sweep import Sweep

Rows = list[list[Any]]

COEFFICIENTS = ("term", "mean", "standard error")
SCORES = ("rows", "count", "R²", "RMSE", "MAE", "in 50% interval", "in 95% interval")
SWEEP = ("threshold", "FORM β", "FORM Pf", "Monte Carlo Pf", "its cov", "histogram Pf", "its cov")
EFFORT = ("method", "calls", "converged", "not at")


def coefficients(model: Regression) -> Rows:
    return [list(row) for row in zip(model.terms, model.mean, model.std, strict=True)]


def scores(model: Regression) -> Rows:
    return [
        [name, s.rows, s.r2, s.rmse, s.mae, s.coverage[0.5], s.coverage[0.95]]
        for name, s in (("fitted", model.fitted), ("held out", model.held_out))
    ]


def sweep_rows(sweep: Sweep) -> Rows:
    """A sample with no failures in it gives no probability, and shows none."""
    columns = [[f"{level:g}" for level in sweep.thresholds], sweep.beta["form"], sweep.pf["form"]]
    for method in METHODS[1:]:
        columns += [[pf or None for pf in sweep.pf[method]], sweep.cov[method]]
    return [list(row) for row in zip(*columns, strict=True)]


def effort_rows(sweep: Sweep) -> Rows:
    rows = []
    for method, calls in sweep.calls.items():
        short = [f"{level:g}" for level in sweep.thresholds[~sweep.converged[method]]]
        total = int(calls.max() if method == "histogram" else calls.sum())
        listed = ", ".join([*short[:8], "…"] if short[8:] else short)
        rows.append([method, total, f"{len(calls) - len(short)} of {len(calls)}", listed or None])
    return rows


def effort_caption(sweep: Sweep) -> str:
    return (
        "Calls over all thresholds. Sampling has converged where the cov of Pf, and of 1 - Pf, is "
        f"within {sweep.target_cov:g}."
    )


def sweep_caption(model: Regression, sweep: Sweep) -> str:
    given = ", ".join(f"{name} {_value(value)}" for name, value in sweep.inputs.items())
    caption = f"Probability that {model.target} is {sweep.failure} each threshold"
    return f"{caption}, with {given}." if given else f"{caption}."


def equation(model: Regression) -> str:
    """In full precision, and as an expression that a problem file accepts."""
    parts = [
        f"{'-' if mean < 0 else '+'} {abs(mean):.10g}" + ("" if term == "1" else f" * ({term})")
        for term, mean in zip(model.terms, model.mean, strict=True)
    ]
    return f"{model.target} =\n  " + "\n  ".join(parts)


def to_json(model: Regression, sweep: Sweep) -> dict[str, Any]:
    facts: dict[str, Any] = {"target": model.target, "terms": model.terms, "mean": model.mean}
    facts |= {"std": model.std, "sigma": model.sigma, "dof": model.dof, "scale": model.scale}
    facts |= asdict(model.fitted)
    facts |= {f"{name}_test": value for name, value in asdict(model.held_out).items()}
    names = ("thresholds", "failure", "inputs", "pf", "beta", "cov", "converged", "calls")
    swept = {name: getattr(sweep, name) for name in (*names, "target_cov")}
    swept["distribution"] = asdict(sweep.distribution) if sweep.distribution else None
    return facts | {"sweep": swept}


def _value(value: float | Mapping[str, Any]) -> str:
    if not isinstance(value, Mapping):
        return f"= {value:g}"
    numbers = ", ".join(f"{key} {item:g}" for key, item in value.items() if key != "distribution")
    return f"{value['distribution']} ({numbers})"
