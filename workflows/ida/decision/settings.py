"""The tables of a study file that act after the analyses, and so may change between runs."""

from os import PathLike
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from sidesway.tasks.errors import InputError
from sidesway.tasks.fragility.hazard import Hazard
from sidesway.tasks.fragility.hazard_file import read_hazard
from sidesway.tasks.inputs.limits import MAX_SAMPLES
from sidesway.tasks.inputs.paths import locate
from sidesway.tasks.inputs.settings import Settings

Positive = Annotated[float, Field(gt=0)]
Drift = Annotated[float, Field(gt=0, lt=0.5)]
Rating = Literal["A", "B", "C", "D"]
Model = Literal["rsm", "mlp", "gmdh", "gp", "ensemble"]


class FragilitySettings(Settings):
    """[fragility]. `average_periods` is the range of the averaged Sa, in multiples of T1."""

    confidence: float = Field(default=0.95, ge=0.5, le=0.99)
    bootstrap: int = Field(default=1000, ge=200, le=20_000)
    drift_limits: list[Drift] = Field(default=[0.01, 0.02, 0.04], max_length=20)
    average_periods: tuple[Positive, Positive] = (0.2, 3.0)

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if not self.average_periods[0] < self.average_periods[1] <= 20:
            raise ValueError("average_periods must be two rising multiples of T1, as in [0.2, 3].")
        return self


class SurrogateSettings(Settings):
    """[surrogates]. `fresh_samples` are analyzed only to measure the surrogates' true errors."""

    models: list[Model] = ["rsm", "mlp", "gmdh", "gp", "ensemble"]  # noqa: RUF012
    folds: int = Field(default=5, ge=2, le=20)
    predictions: int = Field(default=10_000, ge=100, le=MAX_SAMPLES)
    fresh_samples: int = Field(default=0, ge=0, le=MAX_SAMPLES)


class HazardSettings(Settings):
    """[hazard]. The keys after `years` settle what the file leaves open."""

    curve: str
    years: Positive = 50
    period: Positive | None = None
    investigation_time: Positive | None = None
    site: int | None = None

    def read(self, base: str | PathLike[str] | None) -> Hazard:
        options = self.model_dump(include={"period", "investigation_time", "site"})
        hazard = read_hazard(path := locate(self.curve, base), **options)
        if hazard.measure != "Sa":
            raise InputError(
                f"{path}: this is a curve of {hazard.measure}, but the fragility is on Sa at the "
                'first period. Give a curve of that or, if this is one, head its column "Sa".'
            )
        return hazard


class MarginSettings(Settings):
    """[p695]. `period` is the code's, CuTa. The last three are ratings of quality."""

    design_category: Literal["Dmax", "Dmin", "Cmax", "Cmin", "Bmax", "Bmin"]
    period: Positive | None = None
    ductility: float | None = Field(default=None, ge=1)
    design_requirements: Rating = "B"
    test_data: Rating = "B"
    modeling: Rating = "B"


class DecisionSettings(Settings):
    fragility: FragilitySettings = FragilitySettings()
    surrogates: SurrogateSettings = SurrogateSettings()
    hazard: HazardSettings | None = None
    p695: MarginSettings | None = None
