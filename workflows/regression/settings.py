"""The tables of a regression's file."""

from typing import Literal

from pydantic import Field

from sidesway.tasks.inputs.settings import Settings
from sidesway.tasks.regression.fit import Options
from sidesway.tasks.regression.methods import Precision
from sidesway.tasks.regression.sweep import MAX_THRESHOLDS
from sidesway.tasks.sampling import Variable


class _StudyTable(Settings):
    workflow: Literal["regression"] = "regression"
    seed: int = Field(default=0, ge=0)


class _RegressionTable(Options):
    table: str = Field(min_length=1)


class _SweepTable(Precision):
    thresholds: tuple[float, ...] = Field(default=(), max_length=MAX_THRESHOLDS)
    failure: Literal["below", "above"] = "below"
    inputs: dict[str, float | Variable] = Field(default_factory=dict)
    correlation: list[list[float]] | None = None


class RegressionStudy(Settings):
    study: _StudyTable = _StudyTable()
    regression: _RegressionTable
    sweep: _SweepTable = _SweepTable()
