"""From a stripes study's curves to rates and loss."""

from typing import Any

from sidesway.tasks.errors import InputError
from sidesway.tasks.fragility.criteria import POINTS
from sidesway.tasks.fragility.risk import damage_risk
from sidesway.tasks.stripes.damage import stripes_damage
from sidesway.workflows.risk.planning import check_ratios, with_site
from sidesway.workflows.risk.stages import derive_from_damage, fed, site_settings, stored_site, task
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.runtime.run import Run
from sidesway.workflows.stripes.settings import StripesStudy
from sidesway.workflows.study.file import StudyFile

_CONFIDENCE = 0.95


def with_risk(plan: Plan, study: StripesStudy, file: StudyFile) -> Plan:
    if study.hazard and study.hazard.motions and not _has_capacities(study):
        raise InputError(
            f"{file.path}: a site-specific rate follows each record through the intensities, as "
            'only Monte Carlo does. Add "monte-carlo" to stripes.methods, or remove '
            f"hazard.{'scenario' if study.hazard.scenario else 'targets'}."
        )
    if study.loss:
        if study.loss.drift_limits not in (None, study.stripes.drift_limits):
            raise InputError(
                f"{file.path}: loss.drift_limits: a stripes study's damage states are those of "
                "stripes.drift_limits. Give them there."
            )
        check_ratios(study.loss, study.stripes.drift_limits, "stripes.drift_limits", file)
    return with_site(plan, study, file)


def assess(run: Run, study: StripesStudy) -> None:
    store, hazard = run.store, study.hazard

    def damage() -> Any:
        runs = store.cube("monte-carlo").read(fields=POINTS) if _has_capacities(study) else None
        arguments = (runs and run.feed("points", runs), study.stripes.collapse_drift)
        return task("damage", stripes_damage, fed(run, "stripes"), *arguments)

    run.derive("damage", damage, sources=["stripes"])
    if hazard:
        run.derive(
            "risk",
            lambda: damage_risk(store.read("damage"), stored_site(store, hazard)),
            sources=["damage"],
            settings=site_settings(store, hazard),
        )
    derive_from_damage(run, study, _CONFIDENCE, study.study.seed)


def _has_capacities(study: StripesStudy) -> bool:
    return bool({"monte-carlo", "multiple-stripe"} & set(study.stripes.methods))
