"""The stages after the cube: fragility → risk and margins; surrogates → sensitivity."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from typing import Any

import dask
import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import warn
from sidesway.tasks.fragility.capacities import Capacities
from sidesway.tasks.fragility.criteria import CAPACITY, POINTS, stored_capacities
from sidesway.tasks.fragility.hazard import Hazard, period_notice
from sidesway.tasks.fragility.samples import TARGETS
from sidesway.tasks.fragility.summary import summarize
from sidesway.tasks.ida.settings import IdaSettings
from sidesway.tasks.sampling import Joint
from sidesway.tasks.surrogates.features import physical_features
from sidesway.tasks.surrogates.training import Training, usable_targets
from sidesway.workflows.ida.decision import limits
from sidesway.workflows.ida.decision.margins import judge
from sidesway.workflows.ida.decision.risk import assess
from sidesway.workflows.ida.decision.settings import DecisionSettings
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.runtime.run import Run


def with_hazard(plan: Plan, settings: DecisionSettings, base: str | PathLike[str] | None) -> Plan:
    """The plan with the hazard curve in it, so that a store needs the file no more."""
    if settings.hazard is None:
        return plan
    hazard = settings.hazard.read(base)
    if notice := period_notice(hazard, float(plan.datasets["records"]["period"])):
        warn(notice)
    kept = {"sa": hazard.sa.tolist(), "rate": hazard.rate.tolist(), "period": hazard.period}
    return replace(plan, extras=plan.extras | {"hazard": kept})


def decide(
    run: Run, settings: DecisionSettings, rules: IdaSettings, distribution: Joint, seed: int
) -> None:
    """Derive each group that the store lacks, or holds from other settings."""
    stages, fragility = _Stages(run, settings, rules, distribution, seed), settings.fragility
    resampling = [fragility.confidence, fragility.bootstrap]
    run.derive("fragility", stages.fragility, sources=["ida"], settings=resampling)
    run.derive("limits", stages.limits, sources=["ida"], settings=fragility.drift_limits)
    run.derive("average_sa", stages.average_sa, sources=["ida"], settings=fragility.average_periods)
    if settings.hazard:
        site = [run.store.attributes["extras"]["hazard"], settings.hazard.years]
        run.derive("risk", stages.risk, sources=["fragility"], settings=site)
    if settings.p695:
        sources = ["ida", "pushover"] if "pushover" in run.store else ["ida"]
        run.derive("margins", stages.margins, sources=sources, settings=settings.p695.model_dump())
    if not (settings.surrogates.models and distribution.names):
        return
    fitting = settings.surrogates.model_dump(exclude={"fresh_samples"})
    run.derive("surrogates", stages.surrogates, sources=["ida"], settings=fitting)
    run.derive("sensitivity", stages.sensitivity, sources=["surrogates"])
    if "fresh" in run.store:
        run.derive("true_errors", stages.true_errors, sources=["surrogates", "fresh"])


def _task(name: str, function: Callable[..., Any], *arguments: Any) -> Any:
    """A Dask task that the dashboard shows under `name`."""
    return dask.delayed(function)(*arguments, dask_key_name=f"{name}-{uuid.uuid4().hex}")


@dataclass
class _Stages:
    """Each method builds one group's graph. Those that need scikit-learn import it when asked."""

    run: Run
    settings: DecisionSettings
    rules: IdaSettings
    distribution: Joint
    seed: int

    def fragility(self) -> Any:
        options = self.settings.fragility
        arguments = (options.confidence, options.bootstrap, self.seed)
        return _task("fragility", summarize, self._fed_capacities(), *arguments)

    def limits(self) -> Any:
        criteria, notices = limits.criteria(self.rules, self.settings.fragility.drift_limits)
        points = self.run.feed("points", self.run.store.cube("ida").read(fields=POINTS))
        fits = {
            name: _task("reread_curves", limits.fit_criterion, points, rules)
            for name, rules in criteria.items()
        }
        return _task("limits", limits.gather_limits, fits, notices, self._capacities.incomplete)

    def average_sa(self) -> Any:
        arguments = (self._fed("records"), self.settings.fragility.average_periods)
        return _task("average_sa", limits.on_average_sa, self._fed_capacities(), *arguments)

    def risk(self) -> Any:
        assert self.settings.hazard
        hazard = Hazard(**self.run.store.attributes["extras"]["hazard"])
        site = (hazard, self.settings.hazard.years, float(self.run.store.read("records")["period"]))
        return _task("risk", assess, self._fed("fragility"), self._fed_capacities(), *site)

    def margins(self) -> Any:
        pushover = self._fed("pushover") if "pushover" in self.run.store else None
        arguments = (self._fed("records"), pushover, self.settings.p695)
        return _task("margins", judge, self._fed_capacities(), *arguments)

    def surrogates(self) -> Any:
        from sidesway.tasks.surrogates.comparison import compare
        from sidesway.tasks.surrogates.surrogate import members, train

        options, samples = self.settings.surrogates, self.run.store.read("samples")
        names = self.distribution.names
        training = Training(
            names,
            samples["z"].to_numpy(),
            usable_targets(self._capacities),
            physical_features(names, self._cholesky, samples["value"].to_numpy()),
            self._capacities.incomplete,
        )
        fed, models = self.run.feed("training", training), list(dict.fromkeys(options.models))
        fits = {
            (kind, target): _task(f"fit_{kind}", train, kind, target, fed, options.folds, self.seed)
            for kind in dict.fromkeys(kind for model in models for kind in members(model))
            for target in TARGETS
            if len(training.rows(target))
        }
        return _task("surrogates", compare, fed, fits, models, options.predictions, self.seed)

    def sensitivity(self) -> Any:
        from sidesway.workflows.ida.decision.sensitivity import gather_shares, shares

        fed = self._fed("surrogates")
        parts = [_task("shares", shares, fed, name, self._cholesky, self.seed) for name in TARGETS]
        return _task("sensitivity", gather_shares, fed, parts)

    def true_errors(self) -> Any:
        from sidesway.workflows.ida.decision.true_errors import measure

        fresh = self.run.feed(
            "fresh", stored_capacities(self.run.store.cube("fresh").read(fields=CAPACITY))
        )
        return _task(
            "true_errors", measure, self._fed("surrogates"), self._fed("fresh_samples"), fresh
        )

    @cached_property
    def _capacities(self) -> Capacities:
        return stored_capacities(self.run.store.cube("ida").read(fields=CAPACITY))

    @property
    def _cholesky(self) -> Floats:
        factor = self.distribution.cholesky
        return np.eye(len(self.distribution.names)) if factor is None else factor

    def _fed(self, group: str) -> Any:
        return self.run.feed(group, self.run.store.read(group))

    def _fed_capacities(self) -> Any:
        return self.run.feed("capacities", self._capacities)
