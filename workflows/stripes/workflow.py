"""Intensities → each method's rounds of analyses → their curves, compared."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from sidesway.storage.layout import Status
from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError
from sidesway.tasks.frames.description import Frame
from sidesway.tasks.frames.steel.section import SteelSection
from sidesway.tasks.frames.units import SYSTEMS
from sidesway.tasks.inputs.limits import check_limit
from sidesway.tasks.inputs.settings import validate
from sidesway.tasks.motions.record import Record
from sidesway.tasks.sampling import Variable
from sidesway.tasks.stripes import problem as stripes
from sidesway.tasks.stripes.methods import METHODS
from sidesway.tasks.stripes.search import SearchError, key_intensities, span
from sidesway.tasks.stripes.settings import StripesSettings
from sidesway.workflows.analyses import Analyses
from sidesway.workflows.audit import audit
from sidesway.workflows.errors import IncompleteError
from sidesway.workflows.estimate import Estimate, from_trials
from sidesway.workflows.models import describe_models
from sidesway.workflows.plan import Plan
from sidesway.workflows.run import Run
from sidesway.workflows.stripes.comparison import compare
from sidesway.workflows.stripes.job import StripeJob
from sidesway.workflows.stripes.rounds import Rounds
from sidesway.workflows.study import MAX_TASKS, Study, plan_study, stored_analyses
from sidesway.workflows.study_file import StudyFile

DEFAULT_SAMPLES = 300
# Of the yield stress: 28 MPa on 240 (Asadi and Abbasi 2024).
_YIELD_VARIATION = 28 / 240
_TRIALS = 200


class StripesStudy(Study):
    stripes: StripesSettings = StripesSettings()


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
        default_variables=_yield_stress,
        inputs={"stripes": frozen},
    )
    samples = max(planned.datasets["samples"].sizes["sample"], settings.adaptive_samples)
    count = settings.intensities
    analyses = (
        samples * len(planned.inputs["records"]) * (count if isinstance(count, int) else len(count))
    )
    check_limit(analyses, MAX_TASKS, "analyses", str(file.path), "Use fewer samples.")
    return planned


def execute(run: Run) -> None:
    store = run.store
    study = validate(StripesStudy, store.study, store.location)
    analyses = stored_analyses(store, study.stripes.collapse_drift)
    _keep_unfinished_reference(run, study.stripes)
    rounds = Rounds(run, StripeJob(analyses), study.sampling.distribution())
    try:
        problem = _problem(study, analyses, store.read("samples"), rounds.analyzer("intensities"))
    except SearchError as error:
        raise IncompleteError(
            f"The intensities could not be placed: {error} See `sidesway status {store.location}`, "
            "or list them as stripes.intensities."
        ) from None
    estimates, notices = _estimates(problem, study.stripes, rounds.analyzer)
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
    audit(run, study.audit.count)


def estimate(plan: Plan) -> Estimate:
    """The methods are run on a stand-in for the frame, to count the analyses that they ask for."""
    study = validate(StripesStudy, plan.study, plan.name)
    analyses, designs = stored_analyses(plan, study.stripes.collapse_drift), {}

    def stand_in(name: str, design: stripes.Design) -> Floats:
        designs[name] = design.sa.shape
        drift = 0.04 * design.sa
        return np.log(np.where(drift > study.stripes.collapse_drift, np.inf, drift))

    problem = _problem(study, analyses, plan.datasets["samples"], stand_in)
    _estimates(problem, study.stripes, lambda method: stand_in)
    tasks = sum(samples * records for samples, records, _ in designs.values())
    runs = sum(int(np.prod(shape)) for shape in designs.values())
    trials = _trials(analyses, plan.datasets["samples"]["value"].to_numpy()[0], problem.intensities)
    return from_trials(plan, tasks, runs, analyses.records, trials)


def _yield_stress(frame: Frame) -> dict[str, Variable]:
    """The default variable of a frame that is all of one steel."""
    grades = {s.yield_stress if isinstance(s, SteelSection) else 0 for s in frame.sections.values()}
    if len(grades) > 1 or not (mean := grades.pop() * SYSTEMS[frame.frame.units].mpa):
        return {}
    spelled = {"distribution": "normal", "mean": mean, "std": mean * _YIELD_VARIATION}
    return {"fy": Variable.model_validate(spelled)}


def _problem(
    study: StripesStudy, analyses: Analyses, samples: xr.Dataset, analyze: stripes.Analyze
) -> stripes.Problem:
    settings, z = study.stripes, samples["z"].to_numpy()
    problem = stripes.Problem(
        intensities=np.array(settings.intensities, dtype=float),
        limits=np.array(settings.drift_limits),
        records=len(analyses.records),
        # Sample 0 is the mean model, and no random draw. It serves if there is no other.
        models=z[1:] if z[1:].size else z[:1],
        adaptive_samples=settings.adaptive_samples,
        collapse_drift=settings.collapse_drift,
        seed=study.study.seed,
    )
    if isinstance(settings.intensities, list):
        return problem
    keys = key_intensities(problem, analyze)
    return replace(problem, intensities=span(keys, settings.intensities))


def _estimates(
    problem: stripes.Problem, settings: StripesSettings, analyzer: Callable[[str], stripes.Analyze]
) -> tuple[dict[str, stripes.Estimate], list[str]]:
    """Each chosen method's curves, and why any of them has none."""
    estimates: dict[str, stripes.Estimate] = {}
    notices = []
    for name, method in METHODS.items():
        if name in settings.methods:
            try:
                estimates[name] = method(problem, analyzer(name))
            except SearchError as error:
                shape = len(problem.limits), len(problem.intensities)
                estimates[name] = stripes.Estimate(np.full(shape, np.nan))
                notices.append(f"{name} has no curves, for want of key intensities: {error}")
    return estimates, notices


def _keep_unfinished_reference(run: Run, settings: StripesSettings) -> None:
    """Monte Carlo's analyses cost too much to be dropped with a change of methods."""
    status = run.tracker.status.get("monte-carlo")
    wanted = {"monte-carlo", "multiple-stripe"} & set(settings.methods)
    if not wanted and status is not None and np.any(status != Status.DONE):
        raise InputError(
            f"{run.store.location} holds unfinished Monte Carlo analyses. Keep monte-carlo in "
            "stripes.methods to finish them, or give another store with --store."
        )


def _trials(analyses: Analyses, values: Floats, intensities: Floats) -> Iterator[Record]:
    """Analyses of the mean model, chosen at random."""
    engine, generator = analyses.standing_engine(values.tolist()), np.random.default_rng(0)
    assert engine
    for index in generator.integers(len(analyses.records), size=_TRIALS).tolist():
        analyses.respond(engine, index, generator.choice(intensities))
        yield analyses.records[index]
