"""The tables of a problem file."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from sidesway.tasks.engines.own.model import ModelTable
from sidesway.tasks.inputs.names import quote
from sidesway.tasks.inputs.settings import Settings
from sidesway.tasks.motions.suite import RecordFiles
from sidesway.tasks.reliability.methods import Options
from sidesway.tasks.reliability.problem import as_variable
from sidesway.tasks.sampling import Variable
from sidesway.workflows.study.structure import DEFAULT_TIMEOUT

_Text = Annotated[str, Field(min_length=1)]

# The keys that say where the limit state's quantities come from, and those that go with each.
_SOURCES = {
    "function": ("vectorized", "costly", "task_timeout", "skip_failed"),
    "regression": (),
    "study": ("surrogate",),
    "frame": ("record", "engine", "hinge_factors", "collapse_drift", "task_timeout", "skip_failed"),
}


class ProblemTable(Options):
    limit_state: _Text | None = None
    correlation: list[list[float]] | None = None
    function: _Text | None = None
    vectorized: bool = False
    costly: bool = False
    regression: _Text | None = None
    study: _Text | None = None
    surrogate: _Text | None = None
    frame: _Text | None = None
    record: _Text | RecordFiles | None = None
    engine: Literal["auto", "fast", "opensees"] | None = None
    hinge_factors: bool | None = None
    collapse_drift: float = Field(0.10, gt=0, le=0.5)
    task_timeout: float = Field(DEFAULT_TIMEOUT, gt=0, le=30 * 86400)
    skip_failed: bool = False

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        given = [source for source in _SOURCES if getattr(self, source)]
        if len(given) > 1:
            raise ValueError(f"has both {given[0]} and {given[1]}. Keep one.")
        if self.function and self.limit_state:
            raise ValueError("has both limit_state and function, which is one. Keep one.")
        if not (self.function or self.limit_state):
            raise ValueError('needs a limit_state, such as "capacity - demand", or a function.')
        if self.frame and not self.record:
            raise ValueError('needs a record to shake the frame, such as "farfield:1a".')
        for key in sorted(self.model_fields_set):
            owners = [source for source, keys in _SOURCES.items() if key in keys]
            if owners and not set(owners) & set(given):
                raise ValueError(f"{key} applies only with {' or '.join(owners)}. Remove it.")
            if key in ("task_timeout", "skip_failed") and not self.is_costly:
                raise ValueError(f"{key} applies only with costly = true. Remove it.")
        return self

    @property
    def is_costly(self) -> bool:
        """Whether the limit state is evaluated on a cluster, and each evaluation stored."""
        return self.costly or self.frame is not None

    @property
    def options(self) -> Options:
        return Options(**self.model_dump(include=set(Options.model_fields)))


class ProblemFile(Settings):
    problem: ProblemTable
    model: ModelTable = ModelTable()
    variables: dict[str, Variable] = Field(default_factory=dict, max_length=1000)

    @field_validator("variables", mode="before")
    @classmethod
    def _read_constants(cls, variables: Any) -> Any:
        if not isinstance(variables, dict):
            return variables
        variables = {name: as_variable(value) for name, value in variables.items()}
        for name, value in variables.items():
            if isinstance(value, list) or (
                name in ProblemTable.model_fields and type(value) is str
            ):
                raise ValueError(
                    f"{name} is not a variable. If it is a setting, move it to [problem]."
                )
            if isinstance(value, str):
                raise ValueError(
                    f"{name} should be a number or a distribution, not {quote(value)}."
                )
        return variables

    @model_validator(mode="after")
    def _check_model(self) -> Self:
        if self.model.model_fields_set and not self.problem.frame:
            raise ValueError("[model] applies only with a script as the frame. Remove it.")
        return self

    def medians(self) -> dict[str, float]:
        from sidesway.workflows.study.sampling import Sampling  # It loads xarray.

        return Sampling(variables=self.variables).medians()
