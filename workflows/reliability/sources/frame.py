"""A frame's peak drift under one record as a limit state's quantity."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sidesway.storage.layout import Field
from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.own.model import is_own_model
from sidesway.tasks.errors import InputError
from sidesway.tasks.expressions import parse
from sidesway.tasks.frames.variables import VARIABLES
from sidesway.tasks.motions.dataset import fingerprint, from_dataset, to_dataset
from sidesway.tasks.motions.suite import read_suite
from sidesway.tasks.reliability.problem import Problem
from sidesway.tasks.sampling import hinge_factors
from sidesway.workflows.reliability.settings import ProblemFile
from sidesway.workflows.reliability.sources.frame_job import DriftJob
from sidesway.workflows.reliability.sources.source import Means, Source, Values, combine
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.study.planning import first_period
from sidesway.workflows.study.stored import stored_structure, structure_extras, structure_inputs
from sidesway.workflows.study.structure import read_structure

_INTENSITIES = ("sa", "scale")
_FIELDS = {"max_drift": Field("peak story drift ratio; infinite at a collapse")}


def gather(plan: Plan, file: ProblemFile, folder: Path) -> Plan:
    table = file.problem
    assert table.frame and table.record
    if sum(name in file.variables for name in _INTENSITIES) != 1:
        raise InputError(
            "variables: give the record's intensity as either sa (in g, at the first period) or "
            "scale. It may be a number or a distribution."
        )
    records = read_suite([table.record], base=folder)
    if len(records) > 1:
        raise InputError(
            f"record names {len(records)} motions. Choose one, such as {records[0].name}."
        )
    medians = _medians(file)
    structure = read_structure(
        table.frame,
        folder,
        engine=table.engine,
        timeout=table.task_timeout,
        medians=medians,
        table=file.model,
        hinge_factors=bool(table.hinge_factors),
        optional=_in_expression(file),
    )
    factors = (
        bool(structure.frame and not medians)
        if table.hinge_factors is None
        else table.hinge_factors
    )
    stored = to_dataset(records, first_period(structure, medians))
    if not stored["sa"].item() > 1e-12:
        raise InputError(f"record: {records[0].name} holds no motion, so it cannot be scaled.")
    inputs = {
        "structure": structure_inputs(structure),
        "record": fingerprint(records[0]),
        "first period": float(f"{stored['period'].item():.6g}"),
        "collapse_drift": table.collapse_drift,
        "the frame's variables": list(medians),
        "hinge_factors": factors,
    }
    return replace(
        plan,
        inputs=inputs,
        datasets={"records": stored},
        extras=plan.extras | structure_extras(structure),
        any_engine=table.engine in (None, "auto"),
    )


def _in_expression(file: ProblemFile) -> Collection[str]:
    names = ["max_drift", *file.variables, *hinge_factors().names]
    return parse(str(file.problem.limit_state), names, "limit_state").names


def _medians(file: ProblemFile) -> dict[str, float]:
    """Of the structure's variables. One that nothing else uses counts, so that a typo shows."""
    in_expression = _in_expression(file)
    own = is_own_model(file.problem.frame)
    return {
        name: median
        for name, median in file.medians().items()
        if name not in _INTENSITIES and (own or name in VARIABLES or name not in in_expression)
    }


def problem(plan: Plan, file: ProblemFile, means: Means) -> Problem:
    factors, correlation = _hinge_factors() if plan.inputs["hinge_factors"] else ({}, None)
    declared, records = plan.inputs["the frame's variables"], plan.datasets["records"]
    names = [*declared, *factors]
    intensity = next(name for name in _INTENSITIES if name in file.variables)
    per_unit = 1 / records["sa"].item() if intensity == "sa" else 1.0
    job = DriftJob(
        stored_structure(plan), names, from_dataset(records)[0], file.problem.collapse_drift
    )
    compute = means.evaluator(["scale", *names], _FIELDS, job)

    def evaluate(values: Values) -> Values:
        scale = np.maximum(values[intensity], 0) * per_unit
        return compute(np.column_stack([scale, *(values[name] for name in names)]))

    source = Source(["max_drift"], evaluate, [intensity, *declared], factors, correlation)
    return combine(file, source)


def _hinge_factors() -> tuple[dict[str, Any], Floats]:
    """The studies' default, with the correlation of the factors in place of their logarithms'."""
    factors = hinge_factors()
    assert factors.cholesky is not None
    variables = {
        name: {"distribution": "lognormal", "mean": marginal.mean, "std": marginal.std}
        for name, marginal in zip(factors.names, factors.marginals, strict=True)
    }
    cov = np.array([marginal.std / marginal.mean for marginal in factors.marginals])
    scaled = np.sqrt(np.log1p(cov**2))[:, None] * factors.cholesky
    return variables, np.expm1(scaled @ scaled.T) / np.outer(cov, cov)
