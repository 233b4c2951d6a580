"""How one run's inputs differ from another's."""

from collections.abc import Iterator
from typing import Any

_LONGEST_SHOWN = 40


def differences(before: Any, after: Any, place: str = "") -> Iterator[str]:
    """Where two JSON values differ, in words."""
    if before == after:
        return
    if isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            inner = f"{place}.{key}".removeprefix(".")
            if key in before and key in after:
                yield from differences(before[key], after[key], inner)
            else:
                yield f"{inner} was {'removed' if key in before else 'added'}"
    elif isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        for number, pair in enumerate(zip(before, after, strict=True), 1):
            yield from differences(pair[0], pair[1], f"{place}, item {number}")
    elif max(len(repr(before)), len(repr(after))) > _LONGEST_SHOWN:
        yield f"{place} has changed"
    else:
        yield f"{place} was {_show(before)}, and is now {_show(after)}"


def _show(value: Any) -> str:
    return "not set" if value is None else repr(value)
