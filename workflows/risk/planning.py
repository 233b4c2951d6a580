"""Checking all that risk and loss will need, before any analysis."""

from collections.abc import Sequence
from dataclasses import asdict, replace

import xarray as xr

from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.fragility.components import conversion
from sidesway.tasks.fragility.hazard import Hazard
from sidesway.tasks.fragility.loss import LossSettings
from sidesway.tasks.fragility.scenario import LONGEST, SHORTEST, beyond_models
from sidesway.tasks.fragility.targets import target_levels
from sidesway.tasks.motions.dataset import from_dataset
from sidesway.workflows.risk.settings import HazardSettings, RiskSettings
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.study.file import StudyFile

_FEWEST_RECORDS = 8


def with_site(plan: Plan, settings: RiskSettings, file: StudyFile) -> Plan:
    """The plan with the hazard curve in it, so that a store needs the file no more."""
    if (table := settings.hazard) is None:
        if settings.loss:
            warn("There is no average annual loss without a hazard curve. Give curve in [hazard].")
        return plan
    hazard, records = table.read(file.folder), plan.datasets["records"]
    period = float(records["period"])
    try:
        _check_motions(table, hazard, records)
        way = conversion(from_dataset(records), records["sa"].to_numpy(), period, table.component)
    except InputError as error:
        raise InputError(f"{file.path}: {error}") from None
    for notice in table.doubts(hazard, period):
        warn(notice)
    kept = {"sa": hazard.sa.tolist(), "rate": hazard.rate.tolist(), "period": hazard.period}
    return replace(plan, extras=plan.extras | {"hazard": kept, "conversion": asdict(way)})


def check_ratios(loss: LossSettings, drifts: Sequence[float], key: str, file: StudyFile) -> None:
    """`key` is where the study's damage states come from."""
    if len(loss.ratios) != len(drifts):
        raise InputError(
            f"{file.path}: loss.ratios has {len(loss.ratios)} items, but {key} has {len(drifts)}: "
            f"{list(drifts)}. Give a ratio for each. That of collapse is loss.collapse_ratio."
        )


def _check_motions(table: HazardSettings, hazard: Hazard, records: xr.Dataset) -> None:
    if table.motions and records.sizes["record"] < _FEWEST_RECORDS:
        raise InputError(
            f"hazard.{'scenario' if table.scenario else 'targets'} needs a fit over at least "
            f"{_FEWEST_RECORDS} records, but study.records has {records.sizes['record']}. Add "
            'records, such as "farfield".'
        )
    if table.targets:
        target_levels(table.targets, hazard)
    if table.scenario:
        if not SHORTEST <= (period := float(records["period"])) <= LONGEST:
            raise InputError(
                f"hazard.scenario: the models cover periods from {SHORTEST:g} to {LONGEST:g} s, "
                f"but T1 is {period:.3g} s. Give hazard.targets in its place."
            )
        for notice in beyond_models(table.scenario):
            warn(notice)
