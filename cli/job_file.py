"""Reading the file of `sidesway cluster --jobs`."""

from pathlib import Path
from typing import Self

from pydantic import model_validator

from sidesway.cluster.job_table import JobTable
from sidesway.cluster.jobs import Jobs
from sidesway.tasks.inputs.settings import Settings, read_toml, validate


class _System(Settings, JobTable):
    """Spelled as freely, and checked as strictly, as the tables of other files."""


class _File(Settings):
    slurm: _System | None = None
    pbs: _System | None = None

    @model_validator(mode="after")
    def _check_one(self) -> Self:
        if (self.slurm is None) == (self.pbs is None):
            raise ValueError("needs one table, either [slurm] or [pbs].")
        return self


def read_jobs(path: Path) -> Jobs:
    file = validate(_File, read_toml(path), path)
    system = "slurm" if file.slurm else "pbs"
    return Jobs(system, **getattr(file, system).model_dump())
