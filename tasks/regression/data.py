"""The columns that a regression draws on."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from os import PathLike
from typing import Any

import numpy as np

from sidesway.tasks.arrays import Floats, Integers
from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.expressions import parse, spell
from sidesway.tasks.inputs.names import fold, listing, match, quote, suggest
from sidesway.tasks.inputs.numbers import plain
from sidesway.tasks.inputs.table import read_table, without_unit

_WORD = re.compile(r"`([^`]+)`|(?<![\w.])([^\W\d]\w*+)(?!\s*\()")
_LABELS = {"id", "no", "n", "index", "row", "number", "#", "sample", "specimen", "test"}
_LARGEST = 1e100


@dataclass(frozen=True, eq=False)
class Data:
    """`lines` places each row in `source`, and `terms` use the names of `inputs`."""

    source: str
    target: str
    observed: Floats
    inputs: dict[str, Floats]
    terms: tuple[str, ...]
    lines: Integers


@dataclass(frozen=True)
class _Columns:
    """A table's columns by the names that terms use. Only those that are asked for are read."""

    source: str
    headers: dict[str, str]
    readers: dict[str, Callable[[], Floats]]
    numeric: list[str]
    lines: Integers

    def find(self, name: str) -> str | None:
        name = plain(name).strip()
        header = match(name, self.headers.values())
        by_header = next((key for key, text in self.headers.items() if text == header), None)
        return match(name, self.headers) or by_header

    def need(self, name: str) -> str:
        if found := self.find(name):
            return found
        raise InputError(f"{self.source}: no column {quote(name)}. {suggest(name, self.headers)}")

    def read(self, name: str) -> Floats:
        values = self.readers[name]()
        if np.abs(values).max(initial=0) > _LARGEST:
            raise InputError(f"{self.source}: {name} has values over {_LARGEST:g}. Rescale it.")
        return values


def load_data(
    table: str | PathLike[str] | Mapping[str, Any],
    target: str,
    terms: Sequence[str] = (),
    inputs: Sequence[str] = (),
    sheet: str | None = None,
) -> Data:
    """The target, and the columns that the terms use or else that a search may use."""
    is_file = isinstance(table, str | PathLike)
    columns = _from_file(table, sheet) if is_file else _from_arrays(table)  # type: ignore[arg-type]
    target = columns.need(target)
    observed = columns.read(target)
    if terms and inputs:
        raise InputError(
            "Inputs limit the search, and given terms replace it. Give one or the other."
        )
    terms = tuple(_respell(term, columns) for term in terms)
    parsed = [parse(term, columns.headers, f"term {quote(term)}") for term in terms]
    names = [name for term in parsed for name in term.names] or list(map(columns.need, inputs))
    if target in names:
        raise InputError(f"{columns.source}: {target} cannot explain itself. Leave it out.")
    if not terms and not inputs:
        names = _usable(columns, target)
    values = {name: columns.read(name) for name in sorted(set(names), key=lambda n: (fold(n), n))}
    return Data(columns.source, target, observed, values, terms, columns.lines)


def _from_file(path: str | PathLike[str], sheet: str | None) -> _Columns:
    table = read_table(path, sheet)
    if not any(table.names):
        raise InputError(f"{table.source}: no header. Add a row that names every column.")
    named = [index for index, name in enumerate(table.names) if name]
    if len(unnamed := set(table.numeric) - set(named)):
        warn(f"{table.source}: column {min(unnamed) + 1} has no name, and is not used.")
    headers = _identify([table.names[index] for index in named], table.source)
    indices = dict(zip(headers, named, strict=True))
    readers = {name: partial(table.column, index) for name, index in indices.items()}
    numeric = [name for name, index in indices.items() if index in table.numeric]
    lines = np.array([row.line for row in table.rows])
    return _Columns(table.source, headers, dict(readers), numeric, lines)


def _from_arrays(table: Mapping[str, Any]) -> _Columns:
    if not hasattr(table, "keys"):
        raise InputError("The table must be a file, a DataFrame or a dict of columns.")
    keys = list(table.keys())
    headers = _identify([str(key) for key in keys], "table")
    arrays = {name: np.asarray(table[key]) for name, key in zip(headers, keys, strict=True)}
    if len({array.shape for array in arrays.values()}) != 1 or arrays[min(arrays)].ndim != 1:
        raise InputError("table: the columns must be lists of one length.")

    def read(name: str) -> Floats:
        try:
            values = arrays[name].astype(float)
        except (TypeError, ValueError):
            raise InputError(f"table: column {quote(name)} does not hold numbers.") from None
        if not np.isfinite(values).all():
            row = np.argmin(np.isfinite(values)) + 1
            raise InputError(f"table, row {row}, column {quote(name)}: no value. Drop the row.")
        return values

    numeric = [name for name, array in arrays.items() if array.dtype.kind in "biuf"]
    lines = np.arange(len(arrays[min(arrays)])) + 1
    return _Columns(
        "table", headers, {name: partial(read, name) for name in arrays}, numeric, lines
    )


def _identify(headers: list[str], source: str) -> dict[str, str]:
    """Name "Fly ash (kg/m3)" Fly_ash, unless only the brackets tell it from another column."""
    short = [_identifier(without_unit(header)) for header in headers]
    counts = Counter(short)
    names = [
        name if counts[name] == 1 else _identifier(header)
        for name, header in zip(short, headers, strict=True)
    ]
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{source}: {count} columns are named {quote(name)}. Rename them.")
    return dict(zip(names, headers, strict=True))


def _identifier(header: str) -> str:
    return "_".join(re.findall(r"\w+", header)) or header.replace("`", "'")


def _respell(term: str, columns: _Columns) -> str:
    """Give the term's variables the table's spelling."""

    def respell(found: re.Match[str]) -> str:
        name = columns.find(found[1] or found[2])
        return spell(name) if name else found[0]

    term = plain(term).strip()
    # Anything longer is for the parser to refuse.
    return _WORD.sub(respell, term) if len(term) < 2000 else term


def _usable(columns: _Columns, target: str) -> list[str]:
    others = [name for name in columns.headers if name != target]
    names = [name for name in others if name in columns.numeric and not _is_label(columns, name)]
    if unused := [name for name in others if name not in names]:
        warn(
            f"{columns.source}: not used, as text, mostly empty or row numbers: {listing(unused)}."
        )
    if not names:
        raise InputError(f"{columns.source}: no column of numbers beside {target}. Add the inputs.")
    return names


def _is_label(columns: _Columns, name: str) -> bool:
    is_named = fold(name) in _LABELS or re.search(r"_(id|no)$", name, re.IGNORECASE)
    return (
        bool(is_named)
        and len(columns.numeric) > 2
        and bool(np.all(np.diff(columns.read(name)) == 1))
    )
