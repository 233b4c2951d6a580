"""Which of OpenSees' commands change the model, and their arguments as plain values."""

import os
import re
from collections.abc import Iterable, Sequence
from typing import Any

_QUERY = re.compile(
    r"get[A-Z].*|node[A-Z].*|section[A-Z].*|basic[A-Z].*|sens(Node|Section|Lambda).*|.*CPU"
    r"|ele(Force|DynamicalForce|Nodes|Response|Type)|test(Iter|Norms?)|num(Fact|Iter)|print[ABX]"
    r"|classType|cbdiDisplacement|modalProperties|reactions|systemSize|(py)?version|sdfResponse"
    r"|testUniaxialMaterial|setStrain|convert.*|stripXML|domainCommitTag|barrier|localForce"
)
OUTPUT = frozenset(
    {"recorder", "record", "print", "printModel", "printGID", "logFile", "setPrecision"}
    | {"setMaxOpenFiles", "start", "stop", "metaData", "defaultUnits", "database", "save"}
)
SETTINGS = ("constraints", "numberer", "system", "test", "algorithm", "integrator", "analysis")
LOADS = ("load", "eleLoad", "sp")
_INTEGER = re.compile(r"\s*[+-]?\d+\s*", re.ASCII)
_FLOAT = re.compile(r"\s*[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?\s*", re.ASCII)
# OpenSees reads the path to a parameter as words, even where they are numbers.
_WORDY = ("parameter", "addToParameter", "setParameter")


def is_query(name: str) -> bool:
    return _QUERY.fullmatch(name) is not None


def number(word: str) -> int | float | str:
    """The number that a word spells, or else the word."""
    if _INTEGER.fullmatch(word):
        return int(word)
    return float(word) if _FLOAT.fullmatch(word) else word


def plain(name: str, arguments: Iterable[Any]) -> tuple[Any, ...]:
    """Arguments as `int`, `float` and `str`, with lists flattened."""
    flat: list[Any] = []
    for value in arguments:
        if type(value) in (int, float):
            flat.append(value)
        elif isinstance(value, str):
            is_file = bool(flat) and str(flat[-1]).startswith("-file")
            flat.append(str(value) if is_file or name in _WORDY else number(str(value).strip()))
        elif isinstance(value, list | tuple | range):
            flat += plain(name, value)
        elif hasattr(value, "tolist"):
            flat += plain(name, [value.tolist()])
        elif isinstance(value, int | float):
            flat.append(int(value) if isinstance(value, int) else float(value))
        else:
            flat.append(os.fspath(value) if isinstance(value, os.PathLike) else value)
    return tuple(flat)


def leading(arguments: Sequence[Any]) -> list[Any]:
    """The numbers before the first word."""
    words = [i for i, value in enumerate(arguments) if isinstance(value, str)]
    return list(arguments[: words[0] if words else None])


def option(arguments: Sequence[Any], *flags: str) -> list[Any]:
    """The numbers that follow the first of these flags to be given."""
    for flag in flags:
        if flag in arguments:
            return leading(arguments[arguments.index(flag) + 1 :])
    return []
