"""A frame's analysis one step at a time, with every spring's loops."""

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.fast import layout
from sidesway.tasks.engines.fast.assemble import place_of
from sidesway.tasks.engines.fast.engine import FastEngine
from sidesway.tasks.engines.ground import ground_motion
from sidesway.tasks.engines.history import History
from sidesway.tasks.engines.sketch import frame_springs
from sidesway.tasks.frames.model import Model
from sidesway.tasks.motions.record import Record

_LANES = {"column": layout.COLUMNS, "beam": layout.BEAMS, "panel": 0}


def follow(model: Model, record: Record, scale: float, dt: float | None, limit: float) -> History:
    dt, ground = ground_motion(record, dt)
    running, springs = FastEngine(model).at_rest(dt), list(frame_springs(model))
    system, lines = running.system, len(model.joints[0])
    cells, lanes = np.array([place_of(s.story, s.line, lines) for s in springs]).T
    lanes += [_LANES[spring.kind] for spring in springs]
    ends = [layout.PANELS if spring.kind == "panel" else spring.end for spring in springs]
    rows = cells * layout.SPRINGS_PER_CELL + ends
    clock, moved = system.clock[0], system.floors["displacement"]
    turns, slopes, intercepts = (
        system.springs[name] for name in ("rotation", "slope", "intercept")
    )
    floors: list[Floats] = []
    loops = np.empty((len(ground) - 1, 2, len(springs)), np.float32)
    for value, loop in zip(ground[1:, None], loops, strict=True):
        if clock["peak"] > limit or not running.advance(value, scale):
            break
        floors.append(moved.copy())
        rotation = turns[rows, lanes + clock["past"]]
        loop[:] = rotation, slopes[rows, lanes] * rotation + intercepts[rows, lanes]
    steps = len(floors)
    drifts = np.diff(np.reshape(floors, (steps, 1, len(moved)))) / model.story_heights
    names = [spring.name for spring in springs]
    return History(
        dt * np.arange(1, steps + 1, dtype=float), drifts, names, *loops[:steps].swapaxes(0, 1)
    )
