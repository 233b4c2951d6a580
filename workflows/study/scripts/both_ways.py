"""Checking that a script's model can be shaken by two components at once."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from sidesway.cluster.errors import ChildError
from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.interface import Engine, Response
from sidesway.tasks.engines.own.engine import replayed
from sidesway.tasks.engines.own.recording import Recording
from sidesway.tasks.errors import InputError
from sidesway.tasks.motions.record import Record
from sidesway.workflows.study.isolated import Isolated

_NEEDS = "two components at once need a 3D model whose floors can sway both ways"


def check_across(recording: Recording, spec: str, timeout: float) -> str:
    """A line on the second direction. Raises `InputError` if shaking in it would move nothing."""
    layout = recording.layout
    if layout.across is None:
        raise InputError(f"{spec}: {_NEEDS}, and this is not one. Leave components out.")
    turned = replace(layout, direction=layout.across, across=layout.direction)
    engine = Isolated(partial(replayed, recording.commands, turned, stand_in=True), timeout)
    try:
        period = engine.periods()[0]
    except ChildError as error:
        raise InputError(
            f"{spec}: {_NEEDS}, but {error.message.partition(': ')[2] or error.message}"
        ) from None
    return f"second component: in direction {layout.across}, whose first period is {period:.4g} s"


@dataclass(frozen=True)
class BothWays:
    """An engine that adds a second component to each record, so that a self-check covers it."""

    engine: Engine

    def periods(self) -> Floats:
        return self.engine.periods()

    def respond(
        self, record: Record, scale: float, *, dt: float | None = None, collapse_drift: float = 0.1
    ) -> Response:
        both = replace(record, across=-np.roll(record.acceleration, record.npts // 16))
        return self.engine.respond(both, scale, dt=dt, collapse_drift=collapse_drift)
