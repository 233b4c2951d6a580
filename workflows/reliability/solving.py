"""From a plan to its problem, and from that to results."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from importlib import import_module
from types import ModuleType
from typing import Any

from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.settings import validate
from sidesway.tasks.reliability.compare import comparison_options
from sidesway.tasks.reliability.methods import METHODS, Options, solve
from sidesway.tasks.reliability.problem import Problem, define
from sidesway.tasks.reliability.result import ReliabilityResult
from sidesway.workflows.reliability.settings import ProblemFile, ProblemTable
from sidesway.workflows.reliability.sources.source import Evaluator, Means
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.study.file import StudyFile

# Where each call is an analysis, spend fewer, and difference over more than the solver's noise.
_COSTLY = {"max_calls": 20_000, "target_cov": 0.05, "step": 0.02}
_MODULES = {
    "function": "function",
    "regression": "regression",
    "study": "surrogate",
    "frame": "frame",
}


def with_options(file: StudyFile, **options: Any) -> StudyFile:
    """The file, with the command line's options in place of its own."""
    tables = validate(ProblemFile, file.tables, file.path).model_dump(exclude_unset=True)
    tables["problem"] |= {key: value for key, value in options.items() if value is not None}
    validate(ProblemFile, tables, "the command line")
    return replace(file, tables=tables)


def compared(plan: Plan) -> Plan:
    return replace(plan, extras=plan.extras | {"compare": True})


def stored_problem(plan: Plan) -> ProblemFile:
    return validate(ProblemFile, {k: v for k, v in plan.study.items() if k != "study"}, plan.name)


def no_cluster(*_: object) -> Any:
    return None


def results(plan: Plan, evaluator: Evaluator = no_cluster) -> list[ReliabilityResult]:
    """One result, or those of a comparison."""
    file = stored_problem(plan)
    table = file.problem
    runs = comparison_options(table.options) if plan.extras["compare"] else [table.options]
    with ExitStack() as stack:
        problem = build(plan, file, Means(evaluator, stack))
        found = [solve(problem, _for_costly(run) if table.is_costly else run) for run in runs]
    if table.study:
        from sidesway.workflows.reliability.sources.surrogate import caution

        return [caution(plan, result) for result in found]
    return found


@contextmanager
def named(source: object) -> Iterator[None]:
    """Begin the messages of bad input with the file that it came from."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def build(plan: Plan, file: ProblemFile, means: Means) -> Problem:
    if module := source_module(file.problem):
        return module.problem(plan, file, means)
    return define(str(file.problem.limit_state), file.variables, file.problem.correlation)


def source_module(table: ProblemTable) -> ModuleType | None:
    """That of the problem's source. Each brings heavy imports, so only that one is loaded."""
    names = [module for key, module in _MODULES.items() if getattr(table, key)]
    return import_module(f"{__package__}.sources.{names[0]}") if names else None


def _for_costly(options: Options) -> Options:
    takes = METHODS[options.method].defaults
    unset = {k: v for k, v in _COSTLY.items() if k in takes and getattr(options, k) is None}
    return options.model_copy(update=unset)
