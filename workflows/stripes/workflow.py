"""Intensities → each method's rounds of analyses → their curves, compared."""

from typing import Any

import numpy as np

from sidesway.storage.layout import Status
from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.limits import check_limit
from sidesway.tasks.inputs.settings import validate
from sidesway.tasks.stripes.search import SearchError
from sidesway.tasks.stripes.settings import StripesSettings
from sidesway.workflows.errors import IncompleteError
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.runtime.run import Run
from sidesway.workflows.stripes.comparison import compare
from sidesway.workflows.stripes.job import StripeJob
from sidesway.workflows.stripes.risk import assess, with_risk
from sidesway.workflows.stripes.rounds import Rounds
from sidesway.workflows.stripes.settings import DEFAULT_SAMPLES, StripesStudy, default_variables
from sidesway.workflows.stripes.solving import pose, solve
from sidesway.workflows.study.audit import audit
from sidesway.workflows.study.demands import check_limits, describe_demands
from sidesway.workflows.study.file import StudyFile
from sidesway.workflows.study.models import describe_models
from sidesway.workflows.study.planning import MAX_TASKS, plan_study
from sidesway.workflows.study.stored import stored_analyses


def plan(file: StudyFile) -> Plan:
    study = file.settings(StripesStudy)
    settings = study.stripes
    frozen: dict[str, Any] = settings.model_dump(include={"intensities", "collapse_drift"})
    if isinstance(settings.intensities, int):
        frozen["drift_limits, which place the intensities"] = settings.drift_limits
    planned = plan_study(
        file,
        study,
        default_samples=DEFAULT_SAMPLES,
        default_variables=default_variables,
        inputs={"stripes": frozen},
    )
    check_limits(study.demands, planned, settings.collapse_drift, file.path)
    samples = max(planned.datasets["samples"].sizes["sample"], settings.adaptive_samples)
    count = settings.intensities
    analyses = (
        samples * len(planned.inputs["records"]) * (count if isinstance(count, int) else len(count))
    )
    check_limit(analyses, MAX_TASKS, "analyses", str(file.path), "Use fewer samples.")
    return with_risk(planned, study, file)


def execute(run: Run) -> None:
    store = run.store
    study = validate(StripesStudy, store.study, store.location)
    analyses = stored_analyses(store, study.stripes.collapse_drift)
    _keep_unfinished_reference(run, study.stripes)
    rounds = Rounds(run, StripeJob(analyses), study.sampling.distribution())
    try:
        problem = pose(study, analyses, store.read("samples"), rounds.analyzer("intensities"))
    except SearchError as error:
        raise IncompleteError(
            f"The intensities could not be placed: {error} See `sidesway status {store.location}`, "
            "or list them as stripes.intensities."
        ) from None
    estimates, notices = solve(problem, study.stripes, rounds.analyzer)
    for name in set(store.cubes) - set(rounds.cubes):
        # A round that no method now wants is kept if whole, in case one wants it again.
        if np.any(run.tracker.status[name] != Status.DONE):
            store.drop(name)
    comparison = compare(problem, study.stripes.state_names, estimates, rounds)
    run.derive(
        "stripes",
        lambda: comparison.assign_attrs(notices=notices),
        sources=list(rounds.cubes),
        settings=study.stripes.model_dump(),
    )
    describe_models(run)
    assess(run, study)
    describe_demands(run, study.demands)
    audit(run, study.audit.count)


def _keep_unfinished_reference(run: Run, settings: StripesSettings) -> None:
    """Monte Carlo's analyses cost too much to be dropped with a change of methods."""
    status = run.tracker.status.get("monte-carlo")
    wanted = {"monte-carlo", "multiple-stripe"} & set(settings.methods)
    if not wanted and status is not None and np.any(status != Status.DONE):
        raise InputError(
            f"{run.store.location} holds unfinished Monte Carlo analyses. Keep monte-carlo in "
            "stripes.methods to finish them, or give another store with --store."
        )
