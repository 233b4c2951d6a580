"""The tables that every study of a structure under records has."""

from typing import Literal, Self

from pydantic import Field, model_validator

from sidesway.tasks.demands.settings import DemandSettings
from sidesway.tasks.engines.own.model import ModelTable
from sidesway.tasks.inputs.settings import Settings
from sidesway.tasks.motions.spectra import Components
from sidesway.tasks.motions.suite import RecordFiles
from sidesway.workflows.study.sampling import Sampling
from sidesway.workflows.study.structure import DEFAULT_TIMEOUT

LONGEST_TIMEOUT = 30 * 86400


class StudyTable(Settings):
    workflow: Literal["ida", "stripes"] = "ida"
    frame: str = Field(min_length=1)
    records: list[str | RecordFiles] = Field(min_length=1)
    components: Components | None = None
    both_orientations: bool = False
    engine: Literal["auto", "fast", "opensees"] | None = None
    seed: int = Field(0, ge=0)
    task_timeout: float = Field(DEFAULT_TIMEOUT, gt=0, le=LONGEST_TIMEOUT)
    time_step: float | None = Field(None, ge=1e-5, le=0.1)

    @model_validator(mode="after")
    def _check_orientations(self) -> Self:
        if self.both_orientations and not self.components:
            raise ValueError('both_orientations is for pairs. Set components = "geomean" too.')
        return self


class AuditTable(Settings):
    count: int = Field(default=4, ge=0, le=1000)


class Study(Settings):
    """A workflow's model of its study file adds its own tables to these."""

    study: StudyTable
    model: ModelTable = ModelTable()
    sampling: Sampling = Sampling()
    demands: DemandSettings = DemandSettings()
    audit: AuditTable = AuditTable()
