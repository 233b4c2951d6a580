"""A record file's lines, with what every fixed format needs to read them."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.limits import MAX_RECORD_POINTS, LimitError, check_limit
from sidesway.tasks.inputs.marks import CellError, Marks, convert
from sidesway.tasks.inputs.names import quote
from sidesway.tasks.inputs.numbers import NUMBER, number
from sidesway.tasks.inputs.rows import split_numbers

CUT_SHORT = "the file is cut short in its last number. Download or save it again."

_UNSIGNED = str.maketrans("D", "E", "+-")
# A header is over once this many lines of numbers have gone by.
_NUMERIC_LINES = 100
_HEADER_LINES, _HEADER_WIDTH = 100_000, 400
_ORDINARY = re.compile(r"[-+0-9.eE \t]*+")
_NUMBERS_ONLY = re.compile(r"[-+.,;\s]*+[0-9][-+0-9.,;eEdD\s]*+")


@dataclass(frozen=True)
class Document:
    """Lines that are not blank, with their numbers in the file. Patterns ignore letter case.

    In a pattern, a space stands for any spaces or none, and {number} for a group that holds one.
    If it `is_start` of a file and no more, what the header counts is taken to follow.
    """

    source: str
    lines: list[str]
    line_numbers: list[int]
    is_start: bool = False

    @classmethod
    def from_lines(cls, lines: list[str], source: str) -> "Document":
        kept = [index for index, line in enumerate(lines, 1) if line.strip(" \t;,")]
        return cls(source, [lines[index - 1] for index in kept], kept)

    def __getitem__(self, part: slice) -> "Document":
        return Document(self.source, self.lines[part], self.line_numbers[part], self.is_start)

    @cached_property
    def words(self) -> dict[int, str]:
        """The header's lines of text by their index, with single spaces."""
        words: dict[int, str] = {}
        for index, line in enumerate(self.lines[:_HEADER_LINES]):
            if not _NUMBERS_ONLY.fullmatch(line):
                words[index] = _squeezed(line)
            if index - len(words) > _NUMERIC_LINES:
                break
        return words

    @property
    def prose(self) -> str:
        return "\n".join(self.words.values())

    def find(self, pattern: str) -> tuple[int, re.Match[str]] | None:
        """The index of the first header line that has the pattern, and the match."""
        compiled = _compile(pattern)
        for index, line in self.words.items():
            if found := compiled.search(line):
                return index, found
        return None

    def need(self, pattern: str, what: str) -> tuple[int, re.Match[str]]:
        if found := self.find(pattern):
            return found
        raise self.error(0, f"the header lacks {what}. Restore it, or download the file again.")

    def text(self, pattern: str) -> str:
        """The pattern's first group, or "" if no line has it."""
        found = self.find(pattern)
        return found[1][1].strip() if found else ""

    def number(self, pattern: str, what: str) -> float:
        """The positive number in the pattern's first group."""
        index, found = self.need(pattern, what)
        value = number(found[1])
        if value is None or not 0 < value < 1e15:
            raise self.error(index, f"{what} cannot be {quote(found[1])}. Correct it.")
        return value

    def sections(self, pattern: str) -> list["Document"]:
        """The parts that each start at a line with the pattern."""
        compiled = _compile(pattern)
        starts = [
            index
            for index, line in enumerate(self.lines)
            if not _NUMBERS_ONLY.fullmatch(line) and compiled.search(_squeezed(line))
        ]
        return [self[start:end] for start, end in pairwise([*starts, len(self.lines)])]

    def until(self, mark: str) -> "Document":
        """The lines before the first that starts with the mark."""
        ends = (index for index, line in enumerate(self.lines) if line.lstrip().startswith(mark))
        return self[: next(ends, None)]

    def first_numbers(self, start: int = 0) -> int:
        """The index of the first line from `start` on that holds only numbers."""
        lines = enumerate(self.lines[start:], start)
        return next((i for i, line in lines if _NUMBERS_ONLY.fullmatch(line)), len(self.lines))

    def values(self, width: int | None = None) -> Floats:
        """All the numbers, up to any closing words. Fields of `width` characters may touch."""
        end = len(self.lines)
        while end and not re.match(r"\s*+[-+.,]*+[0-9]", self.lines[end - 1]):
            end -= 1
        if (values := _ordinary(self.lines[:end])) is not None:
            if lost_its_exponent(" ".join(self.lines[max(end - 40, 0) : end]).split()):
                raise self.error(end - 1, CUT_SHORT)
            return values
        rows = [split_numbers(line, width) for line in self.lines[:end]]
        cells = [cell for row in rows for cell in row]
        try:
            values = convert(cells, Marks(frozenset(".," if "," in "".join(cells) else ".")))
        except CellError as error:
            index = int(
                np.searchsorted(np.cumsum([len(row) for row in rows]), error.index, "right")
            )
            cause = (
                f"{quote(cells[error.index])} is not a number. Mend it, or download the file again."
            )
            raise self.error(index, cause) from None
        if lost_its_exponent(cells):
            raise self.error(end - 1, CUT_SHORT)
        return values

    def counted(self, values: Floats, count: float) -> Floats:
        """The values, if there are as many as the header states, bar zeros that fill a line."""
        check_limit(count, MAX_RECORD_POINTS, "points", self.source, "Check the header's count.")
        count = round(count)
        if self.is_start:
            if len(values) >= count + 10:
                raise LimitError(
                    f"{self.source}: the header states {count} points, but far more follow. "
                    "Correct the count, or remove what does not belong."
                )
            return np.resize(values, count)
        if count <= len(values) < count + 10 and not values[count:].any():
            return values[:count]
        remedy = "Correct the count, or remove what does not belong."
        if len(values) < count:
            remedy = "The record is truncated: download it again, or correct the count."
        raise self.error(
            -1, f"the header states {count} points, but {len(values)} follow. {remedy}"
        )

    def place(self, index: int) -> str:
        if not self.lines:
            return self.source
        return f"{self.source}, line {self.line_numbers[min(index, len(self.lines) - 1)]}"

    def error(self, index: int, message: str) -> InputError:
        return InputError(f"{self.place(index)}: {message}")


def _ordinary(lines: list[str]) -> Floats | None:
    """The numbers, if spaces part them all. This takes a tenth of the time of the general way."""
    parts = [np.empty(0)]
    for start in range(0, len(lines), 10_000):
        text = " ".join(lines[start : start + 10_000])
        if not _ORDINARY.fullmatch(text):
            return None
        try:
            parts.append(np.array(text.split(), dtype=float))
        except ValueError:
            return None
    values = np.concatenate(parts)
    return values if np.isfinite(values).all() else None


def _compile(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern.replace(" ", r"\s?").replace("{number}", f"({NUMBER})"), re.I)


def _squeezed(line: str) -> str:
    return " ".join(line[:_HEADER_WIDTH].split())


def lost_its_exponent(cells: list[str]) -> bool:
    """Whether the last of many like numbers was cut from .33E-03 to .33 or .33E-0."""
    shapes = [re.sub(r"[0-9]", "0", cell.upper()).translate(_UNSIGNED) for cell in cells[-40:]]
    if len(shapes) < 5 or len(set(shapes[:-1])) > 1 or "E" not in shapes[0]:
        return False
    return shapes[0].startswith(shapes[-1]) and shapes[-1] != shapes[0] and bool(number(cells[-1]))
