"""A fitted regression's response as a limit state's quantity."""

from dataclasses import replace
from pathlib import Path

from sidesway.storage.location import is_remote
from sidesway.tasks.errors import warn
from sidesway.tasks.inputs.paths import locate
from sidesway.tasks.regression.limit_state import outside_data, regression_problem
from sidesway.tasks.regression.posterior import Posterior
from sidesway.tasks.reliability.problem import Problem
from sidesway.workflows.regression.stored import load_regression
from sidesway.workflows.reliability.settings import ProblemFile
from sidesway.workflows.reliability.sources.source import Means
from sidesway.workflows.runtime.plan import Plan


def gather(plan: Plan, file: ProblemFile, folder: Path) -> Plan:
    name = str(file.problem.regression)
    model = load_regression(name if is_remote(name) else locate(name, folder))
    for note in outside_data(model, _problem(model, file)):
        warn(note)
    return replace(plan, inputs={"regression": model.to_json()})


def problem(plan: Plan, file: ProblemFile, means: Means) -> Problem:
    return _problem(Posterior.from_json(plan.inputs["regression"]), file)


def _problem(model: Posterior, file: ProblemFile) -> Problem:
    table = file.problem
    return regression_problem(model, str(table.limit_state), file.variables, table.correlation)
