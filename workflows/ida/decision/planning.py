"""Checking all that the stages after the cube will need, before any analysis."""

from sidesway.tasks.errors import InputError, warn
from sidesway.workflows.ida.decision.margins import NO_PUSHOVER, check_margins, skipped
from sidesway.workflows.ida.settings import IdaStudy
from sidesway.workflows.risk.planning import check_ratios, with_site
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.study.file import StudyFile
from sidesway.workflows.study.stored import stored_structure


def with_decision(plan: Plan, study: IdaStudy, file: StudyFile) -> Plan:
    if study.loss:
        key = f"{'fragility' if study.loss.drift_limits is None else 'loss'}.drift_limits"
        check_ratios(study.loss, study.damage_drifts, key, file)
        if (drift := max(study.damage_drifts, default=0)) > study.ida.stop_drift:
            raise InputError(
                f"{file.path}: {key}: {drift:g} is past ida.collapse_drift "
                f"({study.ida.stop_drift:g}), where runs stop. Give ratios up to that."
            )
    if study.p695:
        try:
            check_margins(study.p695, plan.datasets["records"])
        except InputError as error:
            warn(skipped(error))
        else:
            structure = stored_structure(plan)
            if not (study.p695.ductility or structure.frame or structure.engine_name == "fast"):
                warn(NO_PUSHOVER)
    return with_site(plan, study, file)
