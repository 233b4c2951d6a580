"""What a file that is kept beside records lists: their names, their time steps, or both."""

import re
from collections import Counter
from collections.abc import Callable, Container
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePosixPath

from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.header import is_gap
from sidesway.tasks.inputs.json_text import is_json, parse_json
from sidesway.tasks.inputs.names import fold, quote
from sidesway.tasks.inputs.numbers import number
from sidesway.tasks.inputs.rows import Row, split_lines, split_rows
from sidesway.tasks.inputs.table import choose_sheet
from sidesway.tasks.inputs.text import decode, decode_start
from sidesway.tasks.inputs.workbook import is_workbook
from sidesway.tasks.motions.not_motions import is_other_list, names_scales, names_steps, words

_LONGEST_STEP = 0.1
# In bytes. A larger one is a record, and too slow to read twice.
_LARGEST_WORKBOOK = 30_000


@dataclass(frozen=True)
class SideFile:
    """A row for each record. `names` or `steps` is empty if the file does not give them.

    A step is the text of its cell, so that a bad one is refused only if a record needs it.
    """

    path: PurePosixPath
    names: list[tuple[str, ...]]
    steps: list[str]
    lines: list[int]
    scales: bool = False

    def step(self, row: int) -> float:
        value = number(self.steps[row])
        if value is None or value <= 0:
            raise InputError(
                f"{self.path}, line {self.lines[row]}: {quote(self.steps[row])} is not a time "
                "step. Give it in seconds."
            )
        return value


def key(name: str) -> str:
    """A file's name as lists are searched for it: without its folders or letter case."""
    return fold(re.split(r"[/\\]", name)[-1])


def read_side_file(path: PurePosixPath, data: bytes, known: Container[str]) -> SideFile | None:
    """None if it is not one. `known` has the keys of the files that it could name."""
    rows = _rows(path, data, known)
    # A number is taken for a file's name only in a list that says that it has names or steps.
    is_list = bool(re.search(r"names\b", words(path.stem)))
    if rows and len(rows[0].cells) > 1 and any(map(names_steps, rows[0].cells)):
        is_list = len(rows) > 1 and _is_name(rows[1].cells[0], known, True)
    votes = Counter(
        place
        for row in rows
        for place, cell in enumerate(row.cells[:50])
        if _is_name(cell, known, is_list) and key(cell) not in (key(path.name), key(path.stem))
    )
    # A record's header may quote a file's name, above rows that do not.
    if votes and (is_list or 2 * sum(map(_has_words, rows)) >= len(rows)):
        places = sorted(place for place in votes if 2 * votes[place] > max(votes.values()))
        return _table(path, rows, places, lambda cell: _is_name(cell, known, is_list))
    is_named = names_steps(path.stem)
    while rows and _has_words(rows[0]):
        is_named |= names_steps(rows[0].text) and not re.search("[0-9]", rows[0].text)
        rows = rows[1:]
    cells = [(row.line, cell) for row in rows for cell in row.cells if cell]
    steps = [cell for _, cell in cells]
    if is_named and steps and 1 in (len(rows), len(steps) / len(rows)) and _may_be_steps(steps):
        return SideFile(path, [], steps, [line for line, _ in cells])
    return None


def _rows(path: PurePosixPath, data: bytes, known: Container[str]) -> list[Row]:
    source = str(path)
    with suppress(InputError):
        if is_workbook(data, source):
            return choose_sheet(data, source) if len(data) < _LARGEST_WORKBOOK else []
        # Most files are records, which show it by a line of numbers with a negative one.
        start = decode_start(data, 4096, source)
        if re.search(r"^[-+0-9.,;eEdD \t]*(?<![eEdD])-[.,]?[0-9][-+0-9.,;eEdD \t]*$", start, re.M):
            return []
        text = decode(data, source)
        if is_json(text):
            items = parse_json(text, source).items()
            return [Row(1, [k, str(v)], k) for k, v in items if isinstance(v, int | float | str)]
        lines = split_lines(text, source)
        whole = [Row(i, [line.strip()], line) for i, line in enumerate(lines, 1) if line.strip()]
        is_table = any(re.search(r"[\s,;|]0?[.,][0-9]+(?![^\s,;|])", row.text) for row in whole)
        if not is_table and any(_is_name(row.cells[0], known) for row in whole):
            return whole  # Names, which may hold spaces and commas.
        rows = split_rows(lines, source)
        return [_with_name_joined(row, known) for row in rows if not row.text.startswith("#")]
    return []


def _with_name_joined(row: Row, known: Container[str]) -> Row:
    """Where spaces separate the cells, "El Centro.txt" is still one name."""
    if any(mark in row.text for mark in "\t;|") or row.cells != row.text.split():
        return row
    for end in range(min(len(row.cells), 8), 1, -1):
        if (
            _is_name(name := " ".join(row.cells[:end]), known)
            and number(row.cells[end - 1]) is None
        ):
            return row._replace(cells=[name, *row.cells[end:]])
    return row


def _table(
    path: PurePosixPath, rows: list[Row], places: list[int], is_name: Callable[[str], bool]
) -> SideFile:
    """`places` are the columns of names."""
    naming = [row for row in rows if any(map(is_name, row.cells[places[0] :][:1]))]
    width = max(places[-1] + 1, sorted(len(row.cells) for row in naming)[len(naming) // 2])
    start = rows.index(naming[0])
    # Rows above may name files that are gone. They count, since lists are matched by row.
    while start and _is_like(rows[start - 1], naming[0], places[0]):
        start -= 1
    above = [
        [cell for cell in row.cells if not cell.startswith(("(", "["))]
        for row in rows[max(start - 2, 0) : start]
    ]
    headers = [cells for cells in above if len(cells) == width and _is_header(cells)]
    header = max(headers, key=lambda cells: sum(map(len, cells)), default=[])
    rows = rows[start:]
    columns = [[row.cells[i] if i < len(row.cells) else "" for row in rows] for i in range(width)]
    found = [i for i in range(len(columns)) if i not in places and _may_be_steps(columns[i])]
    if named := [i for i, name in enumerate(header) if names_steps(name) and i not in places]:
        found = [i for i in named if any(number(cell) is not None for cell in columns[i])]
    elif header:
        found = [i for i in found if not is_other_list(header[i]) and _are_round(columns[i])]
    elif is_other_list(path.stem) and not names_steps(path.stem):
        found = []
    elif not names_steps(path.stem) or len(found) > 1:
        found = [i for i in found if _are_round(columns[i])]
    others = (cell for i, cell in enumerate(naming[0].cells) if i not in places)
    if len(naming) == 1 and not header and any(c and number(c) is None for c in others):
        found = []  # A sentence, or a line of a script.
    if len({tuple(columns[i]) for i in found}) > 1:
        raise InputError(
            f"{path}: columns {found[0] + 1} and {found[1] + 1} could both be the time steps. "
            'Add a header line that calls one of them "dt".'
        )
    return SideFile(
        path,
        list(zip(*(columns[i] for i in places), strict=True)),
        columns[found[0]] if found else [],
        [row.line for row in rows],
        any(map(names_scales, header)),
    )


def _is_name(cell: str, known: Container[str], may_be_number: bool = False) -> bool:
    return not is_gap(cell) and key(cell) in known and (may_be_number or number(cell) is None)


def _is_like(row: Row, other: Row, place: int) -> bool:
    """Whether a row is one of the list, as `other` is, and not its header."""
    if len(row.cells) != len(other.cells):
        return False
    if any(number(cell) is not None for cell in row.cells):
        return True
    name, suffix = row.cells[place], PurePosixPath(other.cells[place]).suffix
    is_alike = name.endswith(suffix) if suffix else bool(re.search("[0-9]", name))
    return is_alike and all(number(cell) is None for cell in other.cells)


def _is_header(cells: list[str]) -> bool:
    return sum(map(bool, cells)) > 1 and all(number(cell) is None for cell in cells)


def _has_words(row: Row) -> bool:
    return any(cell and number(cell) is None for cell in row.cells[:20])


def _may_be_steps(cells: list[str]) -> bool:
    values = [number(cell) for cell in cells]
    fit = sum(value is not None and 0 < value <= _LONGEST_STEP for value in values)
    return 2 * fit > len(values) and not any(value and value < 0 for value in values)


def _are_round(cells: list[str]) -> bool:
    """Steps have few digits, or a whole number of them fills a second. Peaks do neither."""
    values = [value for cell in cells if (value := number(cell))]
    return all(
        1e-5 <= value <= _LONGEST_STEP
        and (float(f"{value:.2g}") == value or abs(1 / value - round(1 / value)) < 0.02)
        for value in values
    )
