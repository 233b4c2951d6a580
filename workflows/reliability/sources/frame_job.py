"""The job that shakes a structure on a worker."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.interface import Outcome, Request
from sidesway.tasks.engines.searches import Search, carry_out
from sidesway.tasks.motions.record import Record
from sidesway.workflows.study.structure import Structure


@dataclass(frozen=True, eq=False)
class DriftJob:
    """A row is the record's scale, then the structure's `variables`."""

    structure: Structure
    variables: Sequence[str]
    record: Record
    collapse_drift: float

    @property
    def together(self) -> int:
        return self.structure.together

    def __call__(self, rows: Floats) -> list[dict[str, float] | Exception]:
        return carry_out([self._drift(*row) for row in rows.tolist()])

    def _drift(self, scale: float, *values: float) -> Search[dict[str, float]]:
        """Infinite at a collapse, where the run stops: the drift would pass any limit."""
        engine = self.structure.standing_engine(dict(zip(self.variables, values, strict=True)))
        if engine:
            response = yield Request(engine, self.record, scale, None, self.collapse_drift)
            if response.outcome == Outcome.STABLE:
                return {"max_drift": response.max_drift}
        return {"max_drift": np.inf}
