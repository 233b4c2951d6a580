"""A closer look at one sample: its drawing, and an analysis step by step."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sidesway.tasks.engines.history import History
from sidesway.tasks.engines.sketch import Sketch, frame_sketch
from sidesway.tasks.motions.record import Record
from sidesway.workflows.study.structure import Structure


def sketch_of(structure: Structure, parameters: Mapping[str, float]) -> Sketch:
    if structure.frame:
        from sidesway.tasks.frames.build import build_model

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
    """On the structure's own engine."""
    if structure.frame and structure.engine_name == "fast":
        from sidesway.tasks.engines.fast import history
        from sidesway.tasks.frames.build import build_model

        return history.follow(build_model(structure.frame, parameters), record, scale, dt, limit)
    engine: Any = replace(structure, engine_name="opensees").engine(parameters)
    return engine.follow(record, scale, dt, limit)
