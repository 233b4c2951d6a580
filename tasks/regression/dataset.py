"""A regression's table, fit and sweep as datasets, and back."""

import json

import numpy as np
import xarray as xr

from sidesway.tasks.labeled import labeled
from sidesway.tasks.regression.data import Data
from sidesway.tasks.regression.fit import LEVELS, Regression, Scores
from sidesway.tasks.regression.methods import METHODS, TARGET_COV
from sidesway.tasks.regression.sweep import Sweep
from sidesway.tasks.reliability.result import distribution_of

_OWN = "as in the table"


def table_dataset(data: Data) -> xr.Dataset:
    values = np.reshape(list(data.inputs.values()), (len(data.inputs), len(data.observed)))
    variables = {
        "observed": labeled("row", data.observed, "the target", _OWN),
        "value": labeled(("input", "row"), values, "the inputs", _OWN),
        "line": labeled("row", data.lines, "line or row in the file"),
    }
    about = {"source": data.source, "target": data.target, "terms": list(data.terms)}
    return xr.Dataset(variables, {"input": np.array(list(data.inputs), str)}, about)


def stored_table(dataset: xr.Dataset) -> Data:
    inputs = dict(zip(_labels(dataset, "input"), dataset["value"].to_numpy(), strict=True))
    return Data(
        dataset.attrs["source"],
        dataset.attrs["target"],
        dataset["observed"].to_numpy(),
        inputs,
        tuple(dataset.attrs["terms"]),
        dataset["line"].to_numpy(),
    )


def regression_dataset(model: Regression) -> xr.Dataset:
    both, square = (model.fitted, model.held_out), ("term", "other_term")
    ranges = np.reshape(list(model.ranges.values()), (-1, 3))
    variables = {
        "coefficient": labeled("term", model.mean, "posterior mean", _OWN),
        "standard_error": labeled("term", model.std, "posterior scale of each coefficient", _OWN),
        "scale": labeled(square, model.scale, "scale matrix of the multivariate t", _OWN),
        "scale_root": labeled(square, model.root, "triangular root of the scale matrix", _OWN),
        "sigma": labeled((), model.sigma, "residual standard deviation", _OWN),
        "dof": labeled((), model.dof, "degrees of freedom"),
        "range": labeled(("input", "statistic"), ranges, "each input in the data", _OWN),
        "observed": labeled("row", model.observed, "the target", _OWN),
        "held_out": labeled("row", model.is_held_out, "whether the row was held out"),
        "center": labeled(("fit", "row"), model.center, "predictive mean", _OWN),
        "spread": labeled(("fit", "row"), model.spread, "predictive scale", _OWN),
        "count": labeled("scored", [scores.rows for scores in both], "rows scored"),
        "r2": labeled("scored", [scores.r2 for scores in both], "coefficient of determination"),
        "rmse": labeled("scored", [scores.rmse for scores in both], "root mean square error", _OWN),
        "mae": labeled("scored", [scores.mae for scores in both], "mean absolute error", _OWN),
        "coverage": labeled(
            ("scored", "level"),
            [list(scores.coverage.values()) for scores in both],
            "share of the rows inside the predictive interval",
        ),
    }
    labels = {
        "term": list(model.terms),
        "input": np.array(model.inputs, str),
        "statistic": ["lowest", "median", "highest"],
        "fit": ["all rows", "without held-out rows"],
        "scored": ["fitted", "held out"],
        "level": list(LEVELS),
    }
    return xr.Dataset(variables, labels, {"target": model.target, "warnings": list(model.warnings)})


def stored_regression(dataset: xr.Dataset) -> Regression:
    arrays = {name: dataset[name].to_numpy() for name in dataset.data_vars}
    fitted, held_out = (
        Scores(
            rows=int(arrays["count"][index]),
            **{name: float(arrays[name][index]) for name in ("r2", "rmse", "mae")},
            coverage=dict(
                zip(_labels(dataset, "level"), arrays["coverage"][index].tolist(), strict=True)
            ),
        )
        for index in (0, 1)
    )
    ranges = zip(_labels(dataset, "input"), map(tuple, arrays["range"].tolist()), strict=True)
    return Regression(
        target=dataset.attrs["target"],
        terms=tuple(_labels(dataset, "term")),
        mean=arrays["coefficient"],
        root=arrays["scale_root"],
        sigma=float(arrays["sigma"]),
        dof=int(arrays["dof"]),
        ranges=dict(ranges),
        fitted=fitted,
        held_out=held_out,
        observed=arrays["observed"],
        is_held_out=arrays["held_out"].astype(bool),
        center=arrays["center"],
        spread=arrays["spread"],
        warnings=tuple(dataset.attrs["warnings"]),
    )


def sweep_dataset(sweep: Sweep) -> xr.Dataset:
    columns = {
        "pf": (sweep.pf, f"probability that the target is {sweep.failure} the threshold"),
        "beta": (sweep.beta, "reliability index"),
        "cov": (sweep.cov, "coefficient of variation of pf"),
        "converged": (sweep.converged, "whether the method met its target"),
        "calls": (sweep.calls, "evaluations; the histogram's are one batch for all thresholds"),
    }
    variables = {
        name: labeled(("method", "threshold"), [values[method] for method in METHODS], meaning)
        for name, (values, meaning) in columns.items()
    }
    about = {
        "failure": sweep.failure,
        "inputs": json.dumps(sweep.inputs),
        "warnings": list(sweep.warnings),
        "target_cov": sweep.target_cov,
    }
    labels = {"method": list(METHODS), "threshold": sweep.thresholds}
    if found := sweep.distribution:
        labels["edge"] = list(found.thresholds)
        variables["cdf"] = labeled("edge", list(found.cdf), "probability that the target is lower")
        variables["edge_cov"] = labeled("edge", list(found.cov), "coefficient of variation of pf")
    return xr.Dataset(variables, labels, about)


def stored_sweep(dataset: xr.Dataset) -> Sweep:
    """An older store has no calls and no distribution."""
    methods = _labels(dataset, "method")
    pf, cov, converged, calls = (
        dict(zip(methods, dataset[name].to_numpy(), strict=True)) if name in dataset else {}
        for name in ("pf", "cov", "converged", "calls")
    )
    about, distribution = dataset.attrs, None
    if "cdf" in dataset:
        distribution = distribution_of(
            *(dataset[n].to_numpy() for n in ("edge", "cdf", "edge_cov"))
        )
    return Sweep(
        thresholds=dataset["threshold"].to_numpy(),
        failure=about["failure"],
        inputs=json.loads(about["inputs"]),
        pf=pf,
        cov=cov,
        converged={method: flags.astype(bool) for method, flags in converged.items()},
        warnings=tuple(about["warnings"]),
        calls=calls,
        target_cov=about.get("target_cov", TARGET_COV),
        distribution=distribution,
    )


def _labels(dataset: xr.Dataset, name: str) -> list:
    return dataset[name].to_numpy().tolist()
