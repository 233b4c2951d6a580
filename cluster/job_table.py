"""What a user may say of a cluster's SLURM or PBS jobs."""

import re
from typing import Annotated

from pydantic import BaseModel, Field, field_validator

_Name = Annotated[str, Field(min_length=1)]


class JobTable(BaseModel):
    jobs: Annotated[int, Field(ge=1, le=10_000)]
    cores: Annotated[int, Field(ge=1, le=1024)]
    memory: str
    walltime: str
    queue: _Name | None = None
    account: _Name | None = None
    interface: _Name | None = None
    prologue: list[str] = Field(default=[])
    directives: list[str] = Field(default=[])

    @field_validator("memory", mode="before")
    @classmethod
    def _check_memory(cls, memory: object) -> str:
        found = re.fullmatch(r"\s*(\d*\.?\d+)\s*([MGT]i?B?)\s*", str(memory), re.IGNORECASE)
        if not found or not float(found[1]):
            raise ValueError(f'{memory!r} is not a size. Give a whole job\'s, such as "32GB".')
        return found[1] + found[2]

    @field_validator("walltime", mode="before")
    @classmethod
    def _check_walltime(cls, walltime: object) -> str:
        # The two systems read shorter forms differently: "4:00" may be hours or minutes.
        if not re.fullmatch(r"(\d+-)?\d+:[0-5]\d:[0-5]\d", str(walltime).strip()):
            raise ValueError(f'{walltime!r} is not hours:minutes:seconds, such as "04:00:00".')
        return str(walltime)
