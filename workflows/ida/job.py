"""The job that traces IDA curves on a worker."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from sidesway.tasks.arrays import Floats, Integers
from sidesway.tasks.engines.interface import Engine, Outcome
from sidesway.tasks.engines.searches import Search
from sidesway.tasks.ida.capacity import Cause, Point, capacity
from sidesway.tasks.ida.settings import IdaSettings
from sidesway.tasks.ida.trace import tracing
from sidesway.workflows.study.analyses import Analyses

# A sample that cannot stand under gravity has collapsed at an intensity of zero.
_FALLEN = [Point(0.0, float("nan"), Outcome.COLLAPSE)]


def _uncensored(sa: Floats, cause: Integers) -> Floats:
    return np.where(cause == Cause.CENSORED, np.inf, sa)


@dataclass(frozen=True, eq=False)
class CurveJob:
    """A row is a record's number, then the values of the variables."""

    analyses: Analyses
    settings: IdaSettings

    charted = (("collapse_sa", "collapse_cause"), _uncensored)

    @property
    def together(self) -> int:
        return self.analyses.structure.together

    def __call__(self, rows: Floats) -> Iterable[dict[str, Any] | Exception]:
        return self.analyses.carry_out(rows, self._curve)

    def _curve(self, engine: Engine | None, row: list[float]) -> Search[dict[str, Any]]:
        if engine is None:
            return self._results(_FALLEN)
        curve, responses = tracing(self.settings), []
        try:
            sa = next(curve)
            while True:
                responses.append((yield from self.analyses.asking(engine, int(row[0]), sa)))
                sa = curve.send(responses[-1])
        except StopIteration as ended:
            return self._results(ended.value) | self.analyses.kept.values(responses)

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
