"""A study's structure under its records, as the jobs of `ida` and `stripes` analyze it."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.interface import Engine, Outcome, Request, Response
from sidesway.tasks.engines.searches import Search, answered, carry_out
from sidesway.tasks.motions.record import Record
from sidesway.workflows.study.kept import Kept
from sidesway.workflows.study.structure import Structure

_Result = TypeVar("_Result")


@dataclass(frozen=True, eq=False)
class Analyses:
    """`sa` is each record's own Sa(T1) in g, and a run ends at the drift ratio `stop_drift`."""

    structure: Structure
    variables: Sequence[str]
    records: Sequence[Record]
    sa: Sequence[float]
    stop_drift: float
    time_step: float | None
    kept: Kept = Kept()  # noqa: RUF009

    def standing_engine(self, values: Sequence[float]) -> Engine | None:
        """The model with these values of the variables, or None if gravity brings it down."""
        return self.structure.standing_engine(dict(zip(self.variables, values, strict=True)))

    def carry_out(
        self, rows: Floats, search: Callable[[Engine | None, list[float]], Search[_Result]]
    ) -> Iterable[_Result | Exception]:
        """A search for each row, which starts with a record's number and the variables' values."""
        built: dict[tuple[float, ...], Engine | Exception | None] = {}
        samples = [tuple(row[1 : 1 + len(self.variables)]) for row in rows.tolist()]
        waiting = Counter(samples)

        def begin(row: list[float], values: tuple[float, ...]) -> Search[_Result]:
            if values not in built:
                try:
                    built[values] = self.standing_engine(values)
                except Exception as error:
                    built[values] = error
            waiting[values] -= 1
            engine = built[values] if waiting[values] else built.pop(values)
            if isinstance(engine, Exception):
                raise engine
            return (yield from search(engine, row))

        searches = list(map(begin, rows.tolist(), samples))
        if self.structure.together == 1:
            # One at a time, so that a worker can hand back a batch that takes too long.
            return (carry_out([search])[0] for search in searches)
        return carry_out(searches, [self.records[int(record)].npts for record in rows[:, 0]])

    def respond(self, engine: Engine, record: int, sa: float) -> Response:
        return answered(self.asking(engine, record, sa), Request.respond)

    def asking(self, engine: Engine, record: int, sa: float) -> Search[Response]:
        scale = sa / self.sa[record]
        response = yield Request(
            engine, self.records[record], scale, self.time_step, self.stop_drift
        )
        # This is a fault of the model. To read a capacity from it would be to invent one.
        if response.outcome == Outcome.STABLE and not 0 < response.max_drift < math.inf:
            raise ArithmeticError(
                f"the peak drift at Sa = {sa:.3g} g is {response.max_drift}. Check that the floors "
                "have mass and are free to move."
            )
        return response
