"""The tables of a study file that act after the analyses, and so may change between runs."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from sidesway.tasks.inputs.limits import MAX_SAMPLES
from sidesway.tasks.inputs.settings import Settings
from sidesway.workflows.risk.settings import Positive, RiskSettings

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


class MarginSettings(Settings):
    """[p695]. `period` is the code's, CuTa. The last three are ratings of quality."""

    design_category: Literal["Dmax", "Dmin", "Cmax", "Cmin", "Bmax", "Bmin"]
    period: Positive | None = None
    ductility: float | None = Field(default=None, ge=1)
    design_requirements: Rating = "B"
    test_data: Rating = "B"
    modeling: Rating = "B"


class DecisionSettings(RiskSettings):
    fragility: FragilitySettings = FragilitySettings()
    surrogates: SurrogateSettings = SurrogateSettings()
    p695: MarginSettings | None = None

    @property
    def damage_drifts(self) -> list[float]:
        """The drift limits of the damage states that come before collapse."""
        own = self.loss.drift_limits if self.loss else None
        return sorted(set(self.fragility.drift_limits)) if own is None else own
