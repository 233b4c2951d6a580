"""After the cube: fragility; instability → risk, margins, damage; surrogates → sensitivity."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.fragility.capacities import Capacities
from sidesway.tasks.fragility.criteria import CAPACITY, POINTS, stored_capacities
from sidesway.tasks.fragility.damage import ida_damage
from sidesway.tasks.fragility.instability import instability
from sidesway.tasks.fragility.risk import collapse_risk
from sidesway.tasks.fragility.samples import TARGETS
from sidesway.tasks.fragility.summary import summarize
from sidesway.tasks.ida.settings import IdaSettings
from sidesway.tasks.sampling import Joint
from sidesway.tasks.surrogates.features import physical_features
from sidesway.tasks.surrogates.training import Training, usable_targets
from sidesway.workflows.ida.decision import limits
from sidesway.workflows.ida.decision.margins import judge
from sidesway.workflows.ida.decision.settings import DecisionSettings
from sidesway.workflows.risk.stages import derive_from_damage, fed, site_settings, stored_site, task
from sidesway.workflows.runtime.run import Run


def decide(
    run: Run, settings: DecisionSettings, rules: IdaSettings, distribution: Joint, seed: int
) -> None:
    """Derive each group that the store lacks, or holds from other settings."""
    stages, fragility = _Stages(run, settings, rules, distribution, seed), settings.fragility
    resampling = [fragility.confidence, fragility.bootstrap]
    run.derive("fragility", stages.fragility, sources=["ida"], settings=resampling)
    run.derive("limits", stages.limits, sources=["ida"], settings=fragility.drift_limits)
    run.derive("average_sa", stages.average_sa, sources=["ida"], settings=fragility.average_periods)
    run.derive("instability", stages.instability, sources=["ida"], settings=resampling)
    if settings.hazard:
        site = site_settings(run.store, settings.hazard)
        run.derive("risk", stages.risk, sources=["instability"], settings=site)
    if settings.p695:
        sources = ["instability", *["pushover"] * ("pushover" in run.store)]
        run.derive(
            "margins", stages.margins, sources=sources, settings=[settings.p695.model_dump()]
        )
    run.derive("damage", stages.damage, sources=["instability"], settings=settings.damage_drifts)
    derive_from_damage(run, settings, fragility.confidence, seed)
    if not (settings.surrogates.models and distribution.names):
        return
    fitting = settings.surrogates.model_dump(exclude={"fresh_samples"})
    run.derive("surrogates", stages.surrogates, sources=["ida"], settings=fitting)
    run.derive("sensitivity", stages.sensitivity, sources=["surrogates"])
    if "fresh" in run.store:
        run.derive("true_errors", stages.true_errors, sources=["surrogates", "fresh"])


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
        return task("fragility", summarize, self._fed_capacities(), *arguments)

    def limits(self) -> Any:
        criteria, notices = limits.criteria(self.rules, self.settings.fragility.drift_limits)
        points = self._fed_cube(POINTS)
        fits = {
            name: task("reread_curves", limits.fit_criterion, points, rules)
            for name, rules in criteria.items()
        }
        return task("limits", limits.gather_limits, fits, notices, self._capacities.incomplete)

    def average_sa(self) -> Any:
        arguments = (self._fed("records"), self.settings.fragility.average_periods)
        return task("average_sa", limits.on_average_sa, self._fed_capacities(), *arguments)

    def instability(self) -> Any:
        options, points = self.settings.fragility, self._fed_cube(POINTS + CAPACITY)
        arguments = (options.confidence, options.bootstrap, self.seed)
        return task("instability", instability, points, self.rules, *arguments)

    def risk(self) -> Any:
        assert self.settings.hazard
        site = self.run.feed("site", stored_site(self.run.store, self.settings.hazard))
        arguments = (self._fed("instability"), self._fed_capacities(), site, self.seed)
        return task("risk", collapse_risk, *arguments)

    def margins(self) -> Any:
        pushover = self._fed("pushover") if "pushover" in self.run.store else None
        arguments = (self._fed_capacities(), self._fed("records"), pushover, self.settings.p695)
        return task("margins", judge, self._fed("instability"), *arguments)

    def damage(self) -> Any:
        arguments = (self._fed("instability"), self.rules, self.settings.damage_drifts)
        return task("damage", ida_damage, self._fed_cube(POINTS), *arguments)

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
        rows, models = self.run.feed("training", training), list(dict.fromkeys(options.models))
        fits = {
            (kind, target): task(f"fit_{kind}", train, kind, target, rows, options.folds, self.seed)
            for kind in dict.fromkeys(kind for model in models for kind in members(model))
            for target in TARGETS
            if len(training.rows(target))
        }
        return task("surrogates", compare, rows, fits, models, options.predictions, self.seed)

    def sensitivity(self) -> Any:
        from sidesway.workflows.ida.decision.sensitivity import gather_shares, shares

        fits = self._fed("surrogates")
        parts = [task("shares", shares, fits, name, self._cholesky, self.seed) for name in TARGETS]
        return task("sensitivity", gather_shares, fits, parts)

    def true_errors(self) -> Any:
        from sidesway.workflows.ida.decision.true_errors import measure

        fresh = self.run.feed(
            "fresh", stored_capacities(self.run.store.cube("fresh").read(fields=CAPACITY))
        )
        return task(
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
        return fed(self.run, group)

    def _fed_cube(self, fields: tuple[str, ...]) -> Any:
        return self.run.feed("points", self.run.store.cube("ida").read(fields=fields))

    def _fed_capacities(self) -> Any:
        return self.run.feed("capacities", self._capacities)
