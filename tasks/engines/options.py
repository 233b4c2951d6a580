"""Reading the arguments of an OpenSees command, strictly."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from sidesway.tasks.engines.commands import UnsupportedError

ANY_COUNT = range(1, 10**9)


def split(
    arguments: Sequence[Any],
    counts: Collection[int],
    known: Mapping[str, Collection[int]] | None = None,
) -> tuple[list[Any], dict[str, list[Any]]]:
    """The leading numbers, and those after each flag. `counts` and `known` say how many may be."""
    leading: list[Any] = []
    options: dict[str, list[Any]] = {}
    numbers, known = leading, known or {}
    for argument in arguments:
        if not isinstance(argument, str):
            numbers.append(argument)
        elif argument not in known:
            raise UnsupportedError(f"its option {argument}")
        elif argument in options:
            raise UnsupportedError(f"its second {argument}")
        else:
            numbers = options[argument] = []
    if len(leading) not in counts:
        raise UnsupportedError(f"its count of arguments, {len(leading)}")
    for flag, numbers in options.items():
        if len(numbers) not in known[flag]:
            raise UnsupportedError(f"its {flag} with {len(numbers)} numbers")
    return leading, options


def switch(options: Mapping[str, list[Any]], flag: str) -> bool:
    """A flag that is on by itself or with 1, and off with 0."""
    if options.get(flag, []) not in ([], [0], [1]):
        raise UnsupportedError(f"its {flag} {options[flag][0]}")
    return options.get(flag, [0]) != [0]
