"""A finished study's surrogates as a limit state's quantities."""

import hashlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr
from scipy.linalg import block_diag

from sidesway.storage.location import is_remote
from sidesway.storage.progress import read_progress
from sidesway.storage.store import open_store
from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.expressions import parse
from sidesway.tasks.inputs.paths import locate
from sidesway.tasks.inputs.settings import validate
from sidesway.tasks.reliability.problem import Problem
from sidesway.tasks.reliability.result import ReliabilityResult
from sidesway.tasks.surrogates.stored import stored_surrogate
from sidesway.tasks.surrogates.surrogate import Surrogate
from sidesway.tasks.surrogates.training import FEWEST_SAMPLES
from sidesway.workflows.reliability.settings import ProblemFile
from sidesway.workflows.reliability.sources.source import Means, Source, Values, combine
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.study.sampling import Sampling

# Each quantity, and the target that it comes from.
_TARGETS = {
    "median_sa": "mean_ln_sa",
    "mean_ln_sa": "mean_ln_sa",
    "std_ln_sa": "std_ln_sa",
    "mean_sa": "mean_sa",
}
_NORMAL = {"distribution": "normal", "mean": 0.0, "std": 1.0}
_POOR_FIT = 0.9


def gather(plan: Plan, file: ProblemFile, folder: Path) -> Plan:
    """Copy the fitted models into the plan, so that its store stands alone."""
    name = str(file.problem.study)
    store = open_store(name if is_remote(name) else locate(name, folder))
    if not read_progress(store).complete:
        raise InputError(f"study: {name} is incomplete. Finish it with `sidesway retry`.")
    if "surrogates" not in store:
        raise InputError(
            f"study: {name} has no surrogates. Give a finished ida study of at least "
            f"{FEWEST_SAMPLES} samples."
        )
    fitted = store.read("surrogates")[["parameters", "best", "r_cv", "rmse_cv", "variable"]]
    digest = hashlib.sha256(fitted["parameters"].to_numpy().tobytes()).hexdigest()
    # An adaptive study may have stopped short of its `samples`.
    sampling = store.study["sampling"] | {"samples": store.read("samples").sizes["sample"] - 1}
    inputs = {"the study's sampling": sampling, "the study's surrogates": digest}
    plan = replace(plan, inputs=inputs, datasets={"study": fitted})
    for surrogate in _surrogates(plan, file).values():
        if surrogate.r_cv < _POOR_FIT:
            warn(
                f"The surrogate of {surrogate.target} has a cross-validated R of only "
                f"{surrogate.r_cv:.2f}, so Pf is rough. Run the study with more samples."
            )
    return plan


def problem(plan: Plan, file: ProblemFile, means: Means) -> Problem:
    """The variables are the normals behind the study's, and each surrogate's own error."""
    surrogates, study = _surrogates(plan, file), _sampling(plan).distribution()
    names = [f"z_{name}" for name in study.names]
    cholesky = np.eye(len(names)) if study.cholesky is None else study.cholesky

    def evaluate(values: Values) -> Values:
        z = np.linalg.solve(cholesky, np.array([values[name] for name in names])).T
        found = {
            target: surrogate.predict(z) + surrogate.rmse_cv * values[f"error_{target}"]
            for target, surrogate in surrogates.items()
        }
        return found | {"median_sa": np.exp(found.get("mean_ln_sa", np.nan))}

    variables = dict.fromkeys([*names, *(f"error_{t}" for t in surrogates)], _NORMAL)
    correlation = block_diag(cholesky @ cholesky.T, np.eye(len(surrogates)))
    return combine(file, Source(list(_TARGETS), evaluate, (), variables, correlation))


def caution(plan: Plan, result: ReliabilityResult) -> ReliabilityResult:
    """Say when the answer lies in a tail that the study's samples hardly reached."""
    samples = _sampling(plan).samples or 0
    if not min(result.pf, 1 - result.pf) * samples < 1:
        return result
    warning = (
        f"This is rarer than one in the study's {samples:,} samples, so the surrogate may be "
        "extrapolating. The interval does not allow for that."
    )
    return replace(result, warnings=(*result.warnings, warning))


def _sampling(plan: Plan) -> Sampling:
    return validate(Sampling, plan.inputs["the study's sampling"], "study")


def _surrogates(plan: Plan, file: ProblemFile) -> dict[str, Surrogate]:
    fitted: xr.Dataset = plan.datasets["study"]
    normals = [f"z_{name}" for name in fitted["variable"].to_numpy()]
    names = [*_TARGETS, *file.variables, *normals]
    used = parse(str(file.problem.limit_state), names, "limit_state").names
    targets = sorted({_TARGETS[name] for name in used if name in _TARGETS})
    return {target: stored_surrogate(fitted, target, file.problem.surrogate) for target in targets}
