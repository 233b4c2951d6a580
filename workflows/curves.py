"""The job that traces IDA curves on a worker."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Any

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.interface import Engine, Outcome
from sidesway.tasks.ida.capacity import Point, capacity
from sidesway.tasks.ida.settings import IdaSettings
from sidesway.tasks.ida.trace import trace
from sidesway.workflows.analyses import Analyses

# A sample that cannot stand under gravity has collapsed at an intensity of zero.
_FALLEN = [Point(0.0, float("nan"), Outcome.COLLAPSE)]


@dataclass(frozen=True, eq=False)
class CurveJob:
    """A row is a record's number, then the values of the variables."""

    analyses: Analyses
    settings: IdaSettings

    def __call__(self, rows: Floats) -> Iterator[dict[str, Any]]:
        for values, group in groupby(rows.tolist(), key=lambda row: row[1:]):
            engine = self.analyses.standing_engine(values)
            for row in group:
                yield self._results(self._trace(engine, int(row[0])) if engine else _FALLEN)

    def _trace(self, engine: Engine, record: int) -> list[Point]:
        return trace(partial(self.analyses.respond, engine, record), self.settings)

    def _results(self, points: list[Point]) -> dict[str, Any]:
        found = capacity(points, self.settings)
        return {
            "sa": [point.sa for point in points],
            "max_drift": [point.drift for point in points],
            "outcome": [int(point.outcome) for point in points],
            "collapse_sa": found.sa,
            "collapse_cause": int(found.cause),
            "resolution": found.resolution,
        }
