"""Refusing a record that is too long, from the start of its file and a count of the rest."""

import re

from sidesway.tasks.inputs.limits import MAX_TABLE_CELLS, check_limit
from sidesway.tasks.motions.channel import Channel, check_duration, check_length, check_step
from sidesway.tasks.motions.steps import even_step

_LONG_LIST = re.compile(rb"\[[^\[\]{}]{100000,}+")


def check_size(channel: Channel, points_left: int, dt: float | None, source: str) -> None:
    """`channel` was read from the file's start, and at least `points_left` follow."""
    count = len(channel.values) + points_left
    check_length(count, source)
    step = channel.dt or dt
    if channel.times is not None:
        step = even_step(channel.times) if len(channel.times) > 1 else None
    if step:
        check_step(step, source)
        check_duration(step * (count - 1), source)


def check_json_size(data: bytes, source: str) -> None:
    for found in _LONG_LIST.finditer(data):
        check_length(data.count(b",", *found.span()) + 1, source)
    check_limit(data.count(b","), MAX_TABLE_CELLS, "values", source, "Split the file.")
