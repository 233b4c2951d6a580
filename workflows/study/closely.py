"""A closer look at one sample: its drawing, and an analysis step by step."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sidesway.tasks.engines.history import History
from sidesway.tasks.engines.sketch import Sketch, frame_sketch
from sidesway.tasks.frames.build import build_model
from sidesway.tasks.motions.record import Record
from sidesway.workflows.study.structure import Structure


def sketch_of(structure: Structure, parameters: Mapping[str, float]) -> Sketch:
    if structure.frame:
        return frame_sketch(build_model(structure.frame, parameters))
    return structure.script.sketch(parameters)


def follow(
    structure: Structure,
    parameters: Mapping[str, float],
    record: Record,
    scale: float,
    dt: float | None,
    limit: float,
) -> History:
    """On the structure's own engine; but only OpenSees tells of fiber members' ends."""
    if structure.frame and structure.engine_name == "fast":
        from sidesway.tasks.engines.fast import history as of_frames

        return of_frames.follow(build_model(structure.frame, parameters), record, scale, dt, limit)
    engine: Any = structure.engine(parameters)
    if structure.engine_name == "fast":
        from sidesway.tasks.engines.general import history as of_scripts

        if of_scripts.follows_all(engine):
            return of_scripts.follow(engine, record, scale, dt, limit)
        engine = replace(structure, engine_name="opensees").engine(parameters)
    return engine.follow(record, scale, dt, limit)
