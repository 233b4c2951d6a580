"""A method's rounds of analyses, each kept in a cube of its own name."""

import hashlib

import numpy as np
import xarray as xr

from sidesway.storage.layout import Field, Layout
from sidesway.tasks.arrays import Floats, Integers
from sidesway.tasks.engines.interface import Outcome
from sidesway.tasks.sampling import Joint
from sidesway.tasks.stripes.problem import Analyze, Design
from sidesway.workflows.runtime.run import Run
from sidesway.workflows.stripes.job import StripeJob
from sidesway.workflows.study.kept import RUN_FIELDS

_VALUE = Field("value, in the variable's own unit", "1", ["variable"])


class Rounds:
    """Runs each round once, and remembers who asked for it.

    A cube is tied to a digest of its design. So a round is repeated only if its own inputs change,
    as when a retry alters the results that it was designed from.
    """

    def __init__(self, run: Run, job: StripeJob, distribution: Joint) -> None:
        self._run, self._job, self._distribution = run, job, distribution
        self.cubes: dict[str, xr.Dataset] = {}
        self.used: dict[str, list[str]] = {}

    def analyzer(self, user: str) -> Analyze:
        def analyze(name: str, design: Design) -> Floats:
            if name not in self.cubes:
                self.cubes[name] = self._fill(name, design)
            self.used[user].append(name)
            return log_drift(self.cubes[name])

        self.used[user] = []
        return analyze

    def _fill(self, name: str, design: Design) -> xr.Dataset:
        variables = self._distribution.names
        values = self._distribution.values(design.z) if variables else design.z
        (samples, records, runs), kept = design.sa.shape, self._job.analyses.kept

        def rows(tasks: Integers) -> Floats:
            sample, record = np.divmod(tasks, records)
            return np.column_stack([record, values[sample, record], design.sa[sample, record]])

        sizes = {
            # From 1, as in the group `samples`, whose models Monte Carlo runs.
            "sample": list(range(1, samples + 1)),
            "record": [record.name for record in self._job.analyses.records],
            "run": runs,
            **({"variable": list(variables)} if variables else {}),
            **kept.sizes,
        }
        fields = RUN_FIELDS | ({"value": _VALUE} if variables else {}) | kept.fields
        layout = Layout(["sample", "record"], sizes, fields, _digest(design))  # type: ignore[arg-type]
        return self._run.fill(name, layout, self._job, rows).read(fields=list(RUN_FIELDS))


def log_drift(cube: xr.Dataset) -> Floats:
    """As the methods want it. A lost solution counts as a collapse; a failed task as nothing."""
    outcome, drift = cube["outcome"].to_numpy(), cube["max_drift"].to_numpy()
    fell = np.isin(outcome, (Outcome.COLLAPSE, Outcome.LOST))
    return np.log(np.where(fell, np.inf, drift))


def _digest(design: Design) -> str:
    """In single precision, since another machine may differ in the last digits of a double."""
    parts = (np.asarray(part, "<f4").tobytes() for part in (design.z, design.sa))
    return hashlib.sha256(b"".join(parts)).hexdigest()
