"""Sizing up a large file from its start, so that one over a limit is refused without parsing it."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.limits import MAX_LINES, LimitError, check_limit
from sidesway.tasks.inputs.rows import split_lines
from sidesway.tasks.inputs.text import decode_start

LARGE_BYTES = 2**20
_START_BYTES = 2**16


class Survey(NamedTuple):
    """A file's first lines, and how many rows with a digit follow them.

    Where rows are so long that the start ends within one, `cells_left` counts what follows.
    """

    lines: list[str]
    rows_left: int = 0
    cells_left: int = 0


def survey(data: bytes, source: str) -> Survey:
    breaks = max(data.count(b"\n"), data.count(b"\r"))
    check_limit(breaks, MAX_LINES, "lines", source, "Split the file.")
    text = decode_start(data, _START_BYTES, source)
    whole, _, last = text.rpartition("\n")
    if len(last) < len(whole):
        rows_left = _count(data, b"\r\n") - _count(whole.encode() + b"\n", b"\n")
        return Survey(split_lines(whole, source), rows_left=rows_left)
    marks = b"\r\n\t ;|" + b"," * ("." in last)
    whole = text[: max(map(text.rfind, marks.decode()))]
    cells_left = _count(data, marks) - _count(whole.encode() + b"\n", marks)
    return Survey(split_lines(re.sub(r",$", "", whole), source), cells_left=cells_left)


@contextmanager
def limits_only() -> Iterator[None]:
    """Whatever else seems wrong with a file's start is left for the whole reading to judge."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except LimitError:
        raise
    except InputError:
        pass


def _count(data: bytes, marks: bytes) -> int:
    """The stretches between marks that hold a digit. Bytes past ASCII may be parts of digits."""
    digits = b"0123456789" + bytes(range(128, 256))
    table = bytes.maketrans(digits + marks, b"0" * len(digits) + b"\n" * len(marks))
    shape = data.translate(table, bytes(set(range(256)) - set(digits + marks)))
    return shape.count(b"0\n") + shape.endswith(b"0")
