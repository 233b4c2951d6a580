"""The tables [hazard] and [loss]. They act after the analyses, and so may change between runs."""

from os import PathLike
from typing import Annotated, Self

from pydantic import Field, model_validator

from sidesway.tasks.errors import InputError
from sidesway.tasks.fragility.components import UNSTATED, Component
from sidesway.tasks.fragility.hazard import Hazard, period_notice
from sidesway.tasks.fragility.hazard_file import read_hazard
from sidesway.tasks.fragility.loss import LossSettings
from sidesway.tasks.fragility.scenario import Scenario
from sidesway.tasks.fragility.targets import Target
from sidesway.tasks.inputs.paths import locate
from sidesway.tasks.inputs.settings import Settings

Positive = Annotated[float, Field(gt=0)]


class HazardSettings(Settings):
    """[hazard]. The keys from `period` to `component` settle what the file leaves open."""

    curve: str
    years: Positive = 50
    period: Positive | None = None
    investigation_time: Positive | None = None
    site: int | None = None
    component: Component | None = None
    scenario: Scenario | None = None
    targets: list[Target] | None = Field(default=None, min_length=1, max_length=100)

    @model_validator(mode="after")
    def _check_motions(self) -> Self:
        if self.scenario and self.targets:
            raise ValueError("scenario and targets each describe the site's motions. Keep one.")
        return self

    @property
    def motions(self) -> Scenario | list[Target]:
        """What the site's motions are like. It is empty if the study does not say."""
        return self.scenario or self.targets or []

    def doubts(self, hazard: Hazard, period: float) -> list[str]:
        """Why the curve may not be of the study's Sa."""
        return list(
            filter(None, [period_notice(hazard, period), "" if self.component else UNSTATED])
        )

    def read(self, base: str | PathLike[str] | None) -> Hazard:
        options = self.model_dump(include={"period", "investigation_time", "site"})
        hazard = read_hazard(path := locate(self.curve, base), **options)
        if hazard.measure != "Sa":
            raise InputError(
                f"{path}: this is a curve of {hazard.measure}, but the fragility is on Sa at the "
                'first period. Give a curve of that or, if this is one, head its column "Sa".'
            )
        return hazard


class RiskSettings(Settings):
    hazard: HazardSettings | None = None
    loss: LossSettings | None = None
