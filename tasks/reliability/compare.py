"""Every method on one problem, several times each, to set their claims against their scatter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from sidesway.tasks.reliability.methods import METHODS, Options
from sidesway.tasks.reliability.result import ReliabilityResult, disagree, index

RUNS = 10


@dataclass(frozen=True)
class Row:
    """One method's means over its runs that gave a Pf.

    `cov` is the coefficient of variation that a run claims, and `scatter` the one between runs.
    `beta_spread` is the standard deviation of β between the runs where it is finite.
    """

    method: str
    runs: int
    converged: int
    calls: float
    pf: float
    beta: float
    cov: float
    scatter: float
    approximation: bool
    beta_spread: float

    def cells(self) -> tuple[object, ...]:
        name = f"{self.method} (approximation)" if self.approximation else self.method
        converged = f"{self.converged} of {self.runs}"
        figures = self.beta, self.beta_spread, self.pf, self.cov, self.scatter
        return name, round(self.calls), *figures, converged


def comparison_options(options: Options) -> list[Options]:
    """Each run's options: those given that its method takes, and a seed of its own."""
    given = options.model_dump(exclude_none=True)
    runs = []
    for name, method in METHODS.items():
        for run in range(RUNS):
            chosen = given | {"seed": (options.seed or 0) + run}
            taken = {key: chosen.get(key) for key in method.defaults}
            runs.append(Options.model_validate(taken | {"method": name}))
    return runs


def rows(results: Sequence[ReliabilityResult]) -> list[Row]:
    return [_row(runs) for runs in by_method(results).values()]


def by_method(results: Sequence[ReliabilityResult]) -> dict[str, list[ReliabilityResult]]:
    names = dict.fromkeys(result.method for result in results)
    return {name: [result for result in results if result.method == name] for name in names}


def _row(runs: Sequence[ReliabilityResult]) -> Row:
    estimates = [run.pf for run in runs if not math.isnan(run.pf)]
    pf = _mean(estimates)
    return Row(
        method=runs[0].method,
        runs=len(runs),
        converged=sum(run.converged for run in runs),
        calls=_mean([run.calls for run in runs]),
        pf=pf,
        beta=runs[0].beta if runs[0].approximation else index(pf),
        cov=_mean([run.cov for run in runs]),
        scatter=_spread(estimates) / pf if pf else math.nan,
        approximation=runs[0].approximation,
        beta_spread=_spread([run.beta for run in runs if math.isfinite(run.beta)]),
    )


def _spread(values: Sequence[float]) -> float:
    return float(np.std(np.subtract(values, values[0]), ddof=1)) if values[1:] else math.nan


def conflicts(results: Sequence[ReliabilityResult]) -> list[str]:
    """A warning for each pair of sampling methods that converged, yet to different answers."""
    pooled = []
    for name, runs in by_method(results).items():
        if kept := [run for run in runs if run.converged and run.beta_error > 0]:
            pf, error = _mean([run.pf for run in kept]), _mean([run.beta_error for run in kept])
            # No finer than half a run's error: stopping on a target biases each run a little.
            error /= min(math.sqrt(len(kept)), 2)
            if not runs[0].approximation:
                pooled.append(ReliabilityResult(name, pf, index(pf), beta_error=error))
    return [
        f"{one.method} ({one.pf:.3g}) and {other.method} ({other.pf:.3g}) both converged, but "
        "differ by more than their errors allow. The lower has probably missed a region."
        for one, other in combinations(pooled, 2)
        if disagree(one, other)
    ]


def cautions(results: Sequence[ReliabilityResult]) -> list[str]:
    """One result's warnings or, for a comparison, the gist of each method's."""
    if len(results) == 1:
        return list(results[0].warnings)
    methods: dict[str, list[str]] = {}
    for name, runs in by_method(results).items():
        for warning in min(runs, key=lambda run: run.converged).warnings:
            methods.setdefault(warning, []).append(name)
    return conflicts(results) + [f"{', '.join(names)}: {text}" for text, names in methods.items()]


def _mean(values: Sequence[float]) -> float:
    known = [value for value in values if not math.isnan(value)]
    return math.fsum(known) / len(known) if known else math.nan
