"""The job that runs one model under one record at given intensities, on a worker."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.interface import Engine, Outcome, Response
from sidesway.workflows.analyses import Analyses

# A sample that cannot stand under gravity has collapsed at every intensity.
_FALLEN = Response(math.nan, Outcome.COLLAPSE, 0)


@dataclass(frozen=True, eq=False)
class StripeJob:
    """A row is a record's number, the values of the variables, and then the intensities."""

    analyses: Analyses

    def __call__(self, rows: Floats) -> Iterator[dict[str, Any]]:
        first_sa = 1 + len(self.analyses.variables)
        for values, group in groupby(rows.tolist(), key=lambda row: row[1:first_sa]):
            engine = self.analyses.standing_engine(values)
            for row in group:
                responses = [self._respond(engine, int(row[0]), sa) for sa in row[first_sa:]]
                yield {
                    **({"value": values} if values else {}),
                    "sa": row[first_sa:],
                    "max_drift": [response.max_drift for response in responses],
                    "outcome": [int(response.outcome) for response in responses],
                }

    def _respond(self, engine: Engine | None, record: int, sa: float) -> Response:
        return self.analyses.respond(engine, record, sa) if engine else _FALLEN
