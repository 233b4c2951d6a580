"""Results as one dataset along (method, run), and back."""

import json
from collections.abc import Sequence

import numpy as np
import xarray as xr

from sidesway.tasks.labeled import flagged, labeled
from sidesway.tasks.reliability.compare import by_method
from sidesway.tasks.reliability.result import Distribution, ReliabilityResult

_DIMS = ("method", "run")
_NUMBERS = {
    "pf": "probability that the limit state is negative",
    "beta": "reliability index",
    "calls": "evaluations of the limit state",
    "cov": "coefficient of variation of pf",
    "beta_error": "standard error of beta; for an approximation, the size of the next term",
}
_FLAGS = {
    "converged": "whether the method met its target and passed its checks",
    "approximation": "whether the method approximates the limit state",
}


def to_dataset(results: Sequence[ReliabilityResult]) -> xr.Dataset:
    """The main figures as arrays. `result` has each run in full, as JSON."""
    methods = by_method(results)

    def gathered(name: str) -> np.ndarray:
        return np.array([[getattr(run, name) for run in runs] for runs in methods.values()])

    variables = {name: labeled(_DIMS, gathered(name), about) for name, about in _NUMBERS.items()}
    variables |= {name: flagged(_DIMS, gathered(name), about) for name, about in _FLAGS.items()}
    for end, name in enumerate(("lower", "upper")):
        about = f"{name} end of the 95% interval of pf"
        variables[name] = labeled(_DIMS, gathered("interval")[..., end], about)
    texts = [[json.dumps(run.to_dict()) for run in runs] for runs in methods.values()]
    variables["result"] = labeled(_DIMS, np.array(texts, dtype=object), "the whole result, as JSON")
    return xr.Dataset(variables, {"method": list(methods), "run": np.arange(len(texts[0]))})


def from_dataset(dataset: xr.Dataset) -> list[ReliabilityResult]:
    return [_result(text) for text in dataset["result"].to_numpy().flat]


def _result(text: str) -> ReliabilityResult:
    fields = json.loads(text)
    if fields["distribution"]:
        fields["distribution"] = Distribution(**fields["distribution"])
    return ReliabilityResult(**fields)
