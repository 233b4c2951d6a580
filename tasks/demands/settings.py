"""The [demands] table of a study. It acts after the analyses, and so may change between runs."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from sidesway.tasks.demands.kinds import KINDS
from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.settings import Settings


class Limit(Settings):
    """A level of one demand, at one story or floor or else at any above the base."""

    demand: Literal["story_drifts", "residual_drifts", "floor_accelerations", "floor_velocities"]
    limit: float = Field(gt=0)
    level: int | None = Field(default=None, ge=0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if KINDS[self.demand].level == "story" and self.level == 0:
            raise ValueError("level is 0, but stories are counted from 1.")
        return self

    @property
    def title(self) -> str:
        kind = KINDS[self.demand]
        place = "" if self.level is None else f" at {kind.level} {self.level}"
        return f"{kind.short} of {kind.amount(self.limit)}{place}"

    def check(self, stories: int, stop_drift: float) -> None:
        kind = KINDS[self.demand]
        if (self.level or 0) > stories:
            raise InputError(
                f"level is {self.level}, but the structure's top {kind.level} is {stories}. Give "
                f"one that it has, or leave level out for any {kind.level}."
            )
        if kind.level == "story" and self.limit > stop_drift:
            raise InputError(
                f"a limit of {self.limit:g} on {self.demand} is out of reach: the analyses stop at "
                f"a drift ratio of {stop_drift:g}. Give a ratio, as in 0.005 for 0.5%."
            )


_USUAL = (
    ("residual_drifts", 0.005),
    ("residual_drifts", 0.01),
    ("floor_accelerations", 0.5),
    ("floor_accelerations", 1.0),
    ("floor_velocities", 1.0),
)


class DemandSettings(Settings):
    """`intensities` are those of the profiles, in g. `mechanisms` is how many are drawn."""

    limits: Annotated[list[Limit], Field(max_length=50)] | None = None
    intensities: list[Annotated[float, Field(gt=0)]] = Field(default=[], max_length=6)
    mechanisms: int = Field(default=3, ge=0, le=6)

    @property
    def chosen_limits(self) -> list[Limit]:
        usual = [Limit.model_validate({"demand": name, "limit": limit}) for name, limit in _USUAL]
        given = usual if self.limits is None else self.limits
        return list({limit.title: limit for limit in given}.values())
