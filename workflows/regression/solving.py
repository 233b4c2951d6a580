"""The fit and the sweep that a study asks for."""

from sidesway.tasks.inputs.settings import validate
from sidesway.tasks.regression import dataset
from sidesway.tasks.regression.data import Data
from sidesway.tasks.regression.fit import Regression, fit
from sidesway.tasks.regression.sweep import Sweep, sweep
from sidesway.workflows.regression.settings import RegressionStudy
from sidesway.workflows.runtime.plan import Plan


def results(plan: Plan) -> tuple[Regression, Sweep]:
    """The workflow's work, with nothing stored."""
    study = validate(RegressionStudy, plan.study, plan.name)
    model = fit_table(study, dataset.stored_table(plan.datasets["table"]))
    return model, sweep_model(study, model)


def fit_table(study: RegressionStudy, data: Data) -> Regression:
    return fit(data, study.regression, study.study.seed)


def sweep_model(study: RegressionStudy, model: Regression) -> Sweep:
    table = study.sweep
    inputs = table.model_dump()["inputs"]
    return sweep(
        model, table.thresholds, inputs, table.failure, table.correlation, study.study.seed, table
    )
