"""Reliability: a problem file → its limit state → one method, or all of them → the results."""

from contextlib import ExitStack
from typing import TYPE_CHECKING

from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.settings import validate
from sidesway.workflows.reliability.settings import ProblemFile
from sidesway.workflows.reliability.solving import (
    build,
    named,
    no_cluster,
    source_module,
    with_options,
)
from sidesway.workflows.reliability.sources.source import Means
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.study.file import StudyFile

if TYPE_CHECKING:
    from sidesway.workflows.runtime.run import Run


def plan(file: StudyFile) -> Plan:
    """Its `inputs` are only what stored evaluations depend on: the rest may change in place."""
    if file.samples is not None:
        raise InputError(f"{file.path}: a problem has no samples. Set max_calls in [problem].")
    problem = validate(ProblemFile, with_options(file, engine=file.engine).tables, file.path)
    study = problem.model_dump(mode="json", exclude_unset=True)
    if problem.problem.is_costly:
        study["study"] = {"task_timeout": problem.problem.task_timeout}
    planned = Plan("reliability", file.path.stem, study, {}, {"compare": False})
    with named(file.path), ExitStack() as stack:
        if module := source_module(problem.problem):
            planned = module.gather(planned, problem, file.folder)
        # Built once now, so that a mistake leaves no store behind.
        build(planned, problem, Means(no_cluster, stack))
    return planned


def execute(run: "Run") -> None:
    # A problem that is solved with no store never waits for Zarr and xarray.
    from sidesway.workflows.reliability.storing import solve_into_store

    solve_into_store(run)
