"""The JSON events of NHERI SimCenter's tools. They state no unit."""

from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.inputs.names import fold, listing, quote
from sidesway.tasks.motions.channel import Channel, NotRecordError

# The older files hold one motion, with a key for each direction.
_BARE = {"accel_data": None, "data_x": 1, "data_y": 2, "data_z": 3}
_VERTICAL_DOF = 3


class _Part(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, coerce_numbers_to_str=True)


class _Series(_Part):
    name: str = ""
    step: float | None = Field(None, alias="dT")
    factor: float = 1
    data: list[float]


class _Pattern(_Part):
    type: str = "UniformAcceleration"
    series: str = Field(alias="timeSeries")
    dof: int | None = None
    factor: float = 1


class _Event(_Part):
    name: str = ""
    type: str = "Seismic"
    step: float | None = Field(None, alias="dT")
    count: int | None = Field(None, alias="numSteps")
    series: list[_Series] = Field(alias="timeSeries")
    pattern: list[_Pattern] = []


class _File(_Part):
    events: list[_Event] = Field(alias="Events")


def read(content: dict[str, Any], source: str) -> list[Channel]:
    events = _events(content, source)
    channels, others = [], []
    for event in events:
        for pattern in event.pattern:
            if all(fold(pattern.series) != fold(series.name) for series in event.series):
                raise InputError(
                    f"{source}: a pattern names the timeSeries {quote(pattern.series)}, but there "
                    "is none of that name. Mend the name."
                )
        for series in event.series:
            label = f"{event.name} {series.name}".strip() if len(events) > 1 else series.name
            uses = [each for each in event.pattern if fold(each.series) == fold(series.name)]
            uses = uses or [_Pattern(timeSeries=series.name)]
            kinds = {fold(event.type), *(fold(use.type) for use in uses)}
            if kinds != {"seismic", "uniformacceleration"}:
                others.append(f"{label} ({event.type}, {uses[0].type})")
                continue
            if event.count and abs(event.count - len(series.data)) > 1:
                warn(
                    f"{source}: numSteps is {event.count}, but {label} has {len(series.data)} "
                    "points. All are read."
                )
            channels += [
                Channel(
                    np.array(series.data) * series.factor * use.factor,
                    event.step if series.step is None else series.step,
                    None,
                    f"{label} dof {use.dof}" if len(uses) > 1 else label,
                    None if use.dof is None else use.dof == _VERTICAL_DOF,
                )
                for use in uses
            ]
            if any((use.dof or 0) > _VERTICAL_DOF for use in uses):
                raise InputError(f"{source}: {label} is a rotation. Remove it from the file.")
    if not channels:
        held = f", only {listing(others)}" if others else ""
        raise NotRecordError(f"{source}: no ground acceleration{held}. Use another file.")
    if others:
        warn(f"{source}: passed over what is not ground acceleration: {listing(others)}.")
    return channels


def _events(content: dict[str, Any], source: str) -> list[_Event]:
    if keys := [key for key in _BARE if key in content]:
        factor = content.get("factor", 1)
        content = content | {
            "timeSeries": [{"name": key, "data": content[key], "factor": factor} for key in keys],
            "pattern": [{"timeSeries": key, "dof": _BARE[key]} for key in keys],
        }
    events = [content] if "timeSeries" in content else content.get("Events")
    # A workflow's input file also has "Events", which only name other files.
    if not isinstance(events, list) or not any(
        isinstance(event, dict) and "timeSeries" in event for event in events
    ):
        raise NotRecordError(
            f"{source}: this JSON is not a SimCenter event with a timeSeries. Save the record as "
            "two columns, time and acceleration."
        )
    try:
        return _File.model_validate({"Events": events}).events
    except ValidationError as error:
        first = error.errors(include_input=False)[0]
        place = ".".join(map(str, first["loc"]))
        raise InputError(f"{source}: {place}: {first['msg'].lower()}. Mend it.") from None
