"""A user's Python function as the limit state."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from traceback import extract_tb

import numpy as np

from sidesway.cluster.errors import ChildError
from sidesway.cluster.isolate import isolated
from sidesway.storage.layout import Field
from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.own.model import OwnModel, is_own_model, split_spec
from sidesway.tasks.engines.own.script import imported
from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.names import quote
from sidesway.tasks.inputs.paths import locate
from sidesway.tasks.inputs.settings import validate
from sidesway.tasks.inputs.text import read_bytes
from sidesway.tasks.reliability.functions import Function
from sidesway.tasks.reliability.problem import Evaluate, Problem, assemble
from sidesway.workflows.reliability.settings import ProblemFile
from sidesway.workflows.reliability.sources.function_job import FunctionJob, survey
from sidesway.workflows.reliability.sources.source import Means, Values
from sidesway.workflows.runtime.plan import Plan

_FIELDS = {"g": Field("value of the limit state")}


def gather(plan: Plan, file: ProblemFile, folder: Path) -> Plan:
    """A cheap function is used where it lies. A costly one is tried once, and packed to travel."""
    table = file.problem
    if not is_own_model(table.function):
        raise InputError(f'function is {quote(table.function)}. Write it as "beam.py:margin".')
    script, name = split_spec(str(table.function))
    path = locate(script, folder).resolve()
    read_bytes(path)  # For its account of a file that is missing or unreadable.
    if not table.costly:
        return replace(plan, extras=plan.extras | {"script": str(path), "function": name})
    call = partial(survey, path, name, file.medians(), table.vectorized)
    try:
        code, names = isolated(call, timeout=table.task_timeout, expected=(InputError,))
    except ChildError as error:
        raise InputError(
            f"{table.function} fails with its variables at their medians: {error.message}\n"
            + "\n".join(error.log.splitlines()[-10:])
        ) from None
    return replace(plan, inputs={"function": code.model_dump(), "its variables": list(names)})


def problem(plan: Plan, file: ProblemFile, means: Means) -> Problem:
    evaluate, names = (_costly if file.problem.costly else _cheap)(plan, file, means)
    return assemble(evaluate, names, file.variables, file.problem.correlation)


def _cheap(plan: Plan, file: ProblemFile, means: Means) -> tuple[Evaluate, Sequence[str]]:
    path, name = Path(plan.extras["script"]), plan.extras["function"]
    with _blamed_on(path):
        found = means.stack.enter_context(imported(path.parent, path.name, name))
    function = Function(found, file.variables, file.problem.vectorized)

    def evaluate(values: Values) -> Floats:
        with _blamed_on(path):
            return function(values)

    return evaluate, function.names


def _costly(plan: Plan, file: ProblemFile, means: Means) -> tuple[Evaluate, Sequence[str]]:
    code = validate(OwnModel, plan.inputs["function"], "function")
    names, timeout = plan.inputs["its variables"], plan.study["study"]["task_timeout"]
    compute = means.evaluator(
        names, _FIELDS, FunctionJob(code, names, file.problem.vectorized, timeout)
    )
    return lambda values: compute(np.column_stack([values[name] for name in names]))["g"], names


@contextmanager
def _blamed_on(path: Path) -> Iterator[None]:
    """An error in the user's code is bad input, and is shown with its line."""
    try:
        yield
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        lines = [
            frame.lineno for frame in extract_tb(error.__traceback__) if frame.filename == str(path)
        ]
        place = f"{path.name}, line {lines[-1]}" if lines else path.name
        raise InputError(
            f"{place}: {type(error).__name__}: {error}. Repair the function, or have it return "
            "NaN where g is undefined."
        ) from None
