"""A study's structure under its records, as the jobs of `ida` and `stripes` analyze it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from sidesway.storage.layout import Field, flags
from sidesway.tasks.engines.interface import Engine, Outcome, Response
from sidesway.tasks.errors import UnstableError
from sidesway.tasks.motions.record import Record
from sidesway.workflows.structure import Structure

# What a cube keeps of each analysis.
RUN_FIELDS = {
    "sa": Field("Sa(T1) of the run, at the mean model's period", "g", ["run"]),
    "max_drift": Field("peak story drift ratio", "1", ["run"]),
    "outcome": Field("how the run ended", "1", ["run"], "int8", flags(Outcome, "not_run")),
}


@dataclass(frozen=True, eq=False)
class Analyses:
    """`sa` is each record's own Sa(T1) in g, and a run ends at the drift ratio `stop_drift`."""

    structure: Structure
    variables: Sequence[str]
    records: Sequence[Record]
    sa: Sequence[float]
    stop_drift: float
    time_step: float | None

    def standing_engine(self, values: Sequence[float]) -> Engine | None:
        """The model with these values of the variables, or None if gravity brings it down."""
        try:
            engine = self.structure.engine(dict(zip(self.variables, values, strict=True)))
            engine.periods()
        except UnstableError:
            return None
        return engine

    def respond(self, engine: Engine, record: int, sa: float) -> Response:
        response = engine.respond(
            self.records[record],
            sa / self.sa[record],
            dt=self.time_step,
            collapse_drift=self.stop_drift,
        )
        # This is a fault of the model. To read a capacity from it would be to invent one.
        if response.outcome == Outcome.STABLE and not 0 < response.max_drift < math.inf:
            raise ArithmeticError(
                f"the peak drift at Sa = {sa:.3g} g is {response.max_drift}. Check that the floors "
                "have mass and are free to move."
            )
        return response
