"""Regression: a table → terms and their posterior → failure probabilities over thresholds.

All of it takes seconds, so it runs in this process.
"""

import hashlib
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.paths import locate
from sidesway.tasks.inputs.settings import validate
from sidesway.tasks.regression import dataset
from sidesway.tasks.regression.data import load_data
from sidesway.tasks.regression.fit import check
from sidesway.workflows.regression.settings import RegressionStudy
from sidesway.workflows.regression.solving import fit_table, sweep_model
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.study.file import StudyFile

if TYPE_CHECKING:
    from sidesway.workflows.runtime.run import Run


def plan(file: StudyFile) -> Plan:
    if file.samples is not None or file.engine is not None:
        raise InputError(
            f"{file.path}: a regression has no samples or engine. Leave the option out."
        )
    study = validate(RegressionStudy, file.tables, file.path)
    options = study.regression
    table = locate(options.table, file.folder)
    data = load_data(table, options.target, options.terms, options.inputs, options.sheet)
    check(data, options)
    columns = {data.target: data.observed, **data.inputs}
    return Plan(
        workflow="regression",
        name=Path(data.source).name,
        study=study.model_dump(mode="json"),
        inputs={
            "columns": {name: _digest(values) for name, values in columns.items()},
            "study": {"seed": study.study.seed},
            "regression": {"target": data.target, "terms": data.terms}
            | options.model_dump(include={"max_terms", "holdout"}),
        },
        datasets={"table": dataset.table_dataset(data)},
    )


def execute(run: "Run") -> None:
    store = run.store
    study = validate(RegressionStudy, store.study, store.location)
    data = dataset.stored_table(store.read("table"))
    run.derive(
        "regression", lambda: dataset.regression_dataset(fit_table(study, data)), sources=["table"]
    )
    model = dataset.stored_regression(store.read("regression"))
    run.derive(
        "sweep",
        lambda: dataset.sweep_dataset(sweep_model(study, model)),
        sources=["regression"],
        settings=study.sweep.model_dump_json(),
    )


def _digest(values: np.ndarray) -> str:
    return hashlib.sha256(values.astype("<f8").tobytes()).hexdigest()
