"""The job that runs one model under one record at given intensities, on a worker."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.interface import Engine, Outcome, Response
from sidesway.tasks.engines.searches import Search
from sidesway.workflows.study.analyses import Analyses

# A sample that cannot stand under gravity has collapsed at every intensity.
_FALLEN = Response(math.nan, Outcome.COLLAPSE, 0)


@dataclass(frozen=True, eq=False)
class StripeJob:
    """A row is a record's number, the values of the variables, and then the intensities."""

    analyses: Analyses

    @property
    def together(self) -> int:
        return self.analyses.structure.together

    def __call__(self, rows: Floats) -> Iterable[dict[str, Any] | Exception]:
        return self.analyses.carry_out(rows, self._stripes)

    def _stripes(self, engine: Engine | None, row: list[float]) -> Search[dict[str, Any]]:
        first_sa, responses = 1 + len(self.analyses.variables), []
        for sa in row[first_sa:]:
            if engine:
                responses.append((yield from self.analyses.asking(engine, int(row[0]), sa)))
            else:
                responses.append(_FALLEN)
        return {
            **({"value": row[1:first_sa]} if first_sa > 1 else {}),
            "sa": row[first_sa:],
            "max_drift": [response.max_drift for response in responses],
            "outcome": [int(response.outcome) for response in responses],
            **self.analyses.kept.values(responses),
        }
