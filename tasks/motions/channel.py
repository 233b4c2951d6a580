"""A channel as its file gives it, and the checks that make a record of it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.inputs.limits import (
    MAX_RECORD_POINTS,
    MAX_RECORD_SECONDS,
    LimitError,
    check_limit,
)
from sidesway.tasks.motions.direction import has_vertical_name
from sidesway.tasks.motions.record import Record
from sidesway.tasks.motions.steps import even_step, resample
from sidesway.tasks.motions.units import CHOICES, IN_G

_PLAUSIBLE_PGA = (0.002, 3.0)
_STEPS = (1e-5, 0.5)

Part = TypeVar("Part")


class NotRecordError(InputError):
    """The file is sound but holds no acceleration, so a folder may be read without it."""


@dataclass(frozen=True)
class Channel:
    """None stands for what the file does not say. `peak` is the header's, in `unit`."""

    values: Floats
    dt: float | None
    unit: str | None
    label: str = ""
    vertical: bool | None = None
    times: Floats | None = None
    peak: float | None = None
    uncorrected: bool = False


def only_acceleration(read: Callable[[Part], Channel], parts: Iterable[Part]) -> list[Channel]:
    """The channels of a file's parts. One that holds another quantity is passed over, aloud."""
    channels, others = [], []
    for part in parts:
        try:
            channels.append(read(part))
        except NotRecordError as error:
            others.append(error)
    if others and not channels:
        raise others[0]
    for other in others:
        warn(f"{str(other).partition('. Use')[0]}, and is passed over.")
    return channels


def to_record(
    channel: Channel, name: str, source: str, dt: float | None, unit: str | None
) -> Record:
    """The channel in g. `dt` and `unit` are the user's, and fill in what the file leaves out."""
    count = len(channel.values)
    check_length(count, source)
    if count < 2 or not channel.values.any():
        raise InputError(f"{source}: the record holds no motion. Check the file, or leave it out.")
    step, values = _even_values(channel, source, dt, unit)
    check_duration(step * (len(values) - 1), source)
    _check_peak(channel, source)
    vertical = has_vertical_name(name) if channel.vertical is None else channel.vertical
    record = Record(name, step, values * IN_G[_unit(channel, source, unit)], vertical)
    _check_size(record, channel, source)
    return record


def check_length(count: int, source: str) -> None:
    check_limit(count, MAX_RECORD_POINTS, "points", source, "Cut the record to its strong part.")


def check_duration(seconds: float, source: str) -> None:
    check_limit(seconds, MAX_RECORD_SECONDS, "seconds", source, "Check the time step.")


def check_step(dt: float, source: str) -> None:
    if not _STEPS[0] <= dt <= _STEPS[1]:
        raise LimitError(
            f"{source}: the time step is {dt:g} s. It must be in seconds, "
            f"from {_STEPS[0]:.5f} to {_STEPS[1]}."
        )


def _even_values(
    channel: Channel, source: str, dt: float | None, unit: str | None
) -> tuple[float, Floats]:
    own = channel.dt
    if channel.times is not None:
        own = even_step(channel.times, dt or channel.dt)
        if own is None:
            return resample(channel.times, channel.values, dt, source)
        if channel.dt and abs(channel.dt / own - 1) > 0.01:
            raise InputError(
                f"{source}: the header gives a step of {channel.dt:g} s, but the times are "
                f"{own:g} s apart. Correct the one that is wrong."
            )
    step = dt if own is None else own
    if step is None:
        also = "" if channel.unit or unit else " Nor does it give a unit: add --units (units)."
        raise InputError(
            f"{source}: the file gives no time step. Give it in seconds with --dt "
            f"(in a study, dt beside the record's path).{also}"
        )
    check_step(step, source)
    if dt and abs(dt / step - 1) > 1e-3:
        warn(f"{source}: the file's own time step, {step:g} s, is used, not the {dt:g} s given.")
    return step, channel.values


def _unit(channel: Channel, source: str, given: str | None) -> str:
    unit = channel.unit or given
    if unit is None:
        raise InputError(
            f"{source}: the file gives no unit of acceleration, or more than one. Give it with "
            f"--units (in a study, units beside the record's path): {CHOICES}."
        )
    if given and given != unit:
        warn(f"{source}: the file's own unit, {unit}, is used, not the {given} given.")
    return unit


def _check_peak(channel: Channel, source: str) -> None:
    """Headers round their peaks, and some give the peak before the last filter."""
    if not channel.peak:
        return
    stated, found = abs(channel.peak), float(np.abs(channel.values).max())
    rounding = 0.5 * 10.0 ** -len(np.format_float_positional(stated).partition(".")[2])
    excess = (abs(found - stated) - rounding) / stated
    message = f"{source}: the header gives a peak of {stated:g}, but the data's is {found:g}."
    if excess > 0.2:
        raise InputError(
            f"{message} Download the file again or, if you scaled it, mend the header."
        )
    if excess > 0.02:
        warn(f"{message} Check that the file is as it was published.")


def _check_size(record: Record, channel: Channel, source: str) -> None:
    message = f"{source}: a PGA of {record.pga:.3g} g suggests the wrong unit. Check it."
    if not 1e-12 < record.pga < 1e6:
        raise InputError(message)
    is_confirmed = channel.peak or channel.uncorrected
    if record.pga > _PLAUSIBLE_PGA[1] or (record.pga < _PLAUSIBLE_PGA[0] and not is_confirmed):
        warn(message)
