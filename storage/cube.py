"""A group that is filled task by task."""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from sidesway.storage.block import BOOKKEEPING, Block
from sidesway.storage.chunks import Chunks, Seal
from sidesway.storage.datasets import write_variable
from sidesway.storage.errors import DamagedError
from sidesway.storage.layout import Layout, Status
from sidesway.storage.result import Blank, Failure, Packed, Result
from sidesway.storage.tree import Tree, values

_BLOCKS_KEPT = 16
_UNRECORDED = Failure("unknown", "the record of this failure is damaged")
# The seal and the status of each block that a run has written, to spare it verifying them again.
_Written = dict[tuple[str, int], tuple[Seal, NDArray[np.int8]]]
_written: WeakKeyDictionary[Tree, _Written] = WeakKeyDictionary()


class Cube:
    """Whatever is read here has been verified: a task whose data is damaged reads as pending.

    `before_change` is called ahead of every write.
    """

    def __init__(self, tree: Tree, name: str, before_change: Callable[[], None]) -> None:
        self.name, self._tree, self._before_change = name, tree, before_change
        try:
            self.layout = Layout.from_json(tree.nodes[name]["attributes"]["layout"])
        except (KeyError, TypeError, ValueError, AttributeError):
            raise DamagedError(f"{tree.location}: the layout of {name} is damaged.") from None
        self._fields = {**self.layout.fields, **BOOKKEEPING}
        self._arrays = {key: tree.array(f"{name}/{key}") for key in self._fields}
        self._chunks = Chunks(self._arrays, self.layout.rows_per_chunk)
        self._failures = tree.array(f"{name}/failures/failure")
        self._written = _written.setdefault(tree, {})
        self._recent: dict[int, Block] = {}

    @staticmethod
    def create(tree: Tree, name: str, layout: Layout) -> None:
        def add(path: str, dims: Sequence[str], dtype: Any, attributes: dict[str, Any]) -> None:
            sizes = {dim: layout.size(dim) for dim in (*layout.tasks, *dims)}
            chunks = (layout.rows_per_chunk, *list(sizes.values())[1:])
            tree.add_array(f"{name}/{path}", sizes, dtype, attributes, chunks)

        for key, field in {**layout.fields, **BOOKKEEPING}.items():
            add(key, field.dims, field.dtype, field.attributes)
        about = "cause, message and log of the task's last failure, as JSON"
        add("failures/failure", (), str, {"units": "1", "long_name": about})
        tree.add_group(f"{name}/failures", {})
        _describe(tree, name, layout)

    def read(self, rows: slice = slice(None), fields: Sequence[str] | None = None) -> xr.Dataset:
        """Some or all of the variables, over a range of the first dimension."""
        layout, first = self.layout, self.layout.tasks[0]
        start, stop, _ = rows.indices(layout.size(first))
        width = math.prod(layout.shape(layout.tasks[1:]))
        shape = (max(stop - start, 0), *layout.shape(layout.tasks[1:]))
        variables = {}
        for name in fields or self._fields:
            field = self._fields[name]
            data = np.empty((*shape, *layout.shape(field.dims)), field.dtype)
            variables[name] = xr.Variable((*layout.tasks, *field.dims), data, field.attributes)
        for block in self._blocks(start * width, stop * width):
            low, high = max(block.start, start * width), min(block.stop, stop * width)
            for name, variable in variables.items():
                flat = variable.data.reshape(-1, *block.arrays[name].shape[1:])
                part = block.arrays[name][low - block.start : high - block.start]
                flat[low - start * width : high - start * width] = part
        coords = {dim: _coordinate(layout, dim) for dim in layout.sizes}
        return xr.Dataset(variables, coords | {first: coords[first][start:stop]})

    def status(self) -> NDArray[np.int8]:
        """Every task's `Status`, by task number."""
        parts = [block.arrays["status"] for block in self._blocks(0, self.layout.count)]
        return np.concatenate([np.zeros(0, np.int8), *parts])

    def failures(self, status: NDArray[np.int8] | None = None) -> dict[int, Failure]:
        """The failed tasks, by number. Passing the `status` saves reading it again."""
        failed = np.flatnonzero((self.status() if status is None else status) == Status.FAILED)
        found = dict.fromkeys(failed.tolist(), _UNRECORDED)
        for number in np.unique(failed // self.layout.tasks_per_chunk):
            block = Block(self.layout, int(number))
            for task, text in enumerate(self._failure_texts(block), block.start):
                if task in found:
                    with suppress(ValueError, TypeError):
                        found[task] = Failure(**json.loads(text))
        return found

    def describe(self, task: int) -> str:
        """A task's name for people, as in "sample 3, record farfield:1a"."""
        names = []
        place = np.unravel_index(task, self.layout.shape(self.layout.tasks))
        for dim, index in zip(self.layout.tasks, place, strict=True):
            labels = self.layout.sizes[dim]
            names.append(f"{dim} {index if isinstance(labels, int) else labels[int(index)]}")
        return ", ".join(names)

    @property
    def blank(self) -> Blank:
        return {
            name: np.full(self.layout.shape(field.dims), field.unset, field.dtype)
            for name, field in self.layout.fields.items()
        }

    def write(self, results: Mapping[int, Result]) -> None:
        """Store how these tasks ended."""
        ended = Packed.unset(np.fromiter(results, np.int64), self.blank)
        for row, (task, result) in enumerate(results.items()):
            ended.put(row, result.values)
            if result.failure:
                ended.failures[task] = result.failure
        self.write_packed(ended)

    def write_packed(self, *parts: Packed) -> None:
        """The same, for many tasks at once. It takes values for every field."""
        self._before_change()
        by_block: dict[int, list[Packed]] = defaultdict(list)
        for part in parts:
            numbers = part.tasks // self.layout.tasks_per_chunk
            for number in np.unique(numbers).tolist():
                rows = np.flatnonzero(numbers == number)
                by_block[number].append(part.take(rows) if len(rows) < len(numbers) else part)
        for number, ended in by_block.items():
            # Out of the cache until it is safely stored.
            block = self._recent.pop(number, None) or self._load(number, to_change=True)
            for part in ended:
                if part.failures or np.any(block.arrays["status"][part.tasks - block.start]):
                    self._write_failures(block, part)
                block.record(part)
            self._save(block)
            self._recent[number] = block
            if len(self._recent) > _BLOCKS_KEPT:
                del self._recent[next(iter(self._recent))]

    def repair(self) -> NDArray[np.int8]:
        """Mark the damaged tasks as pending in the store too, and return `status()`."""
        status = np.zeros(self.layout.count, np.int8)
        self._recent.clear()
        size = self.layout.tasks_per_chunk
        for number in range(math.ceil(len(status) / size)):
            part = status[number * size :][:size]
            seal, written = self._written.get((self.name, number), ({}, part[:0]))
            if len(written) == len(part) and self._chunks.are_as_written(number, seal):
                part[:] = written
                continue
            block = self._load(number)
            part[:] = block.arrays["status"]
            if block.damaged:
                self._before_change()
                self._save(block)
        if not all(map(self._has_labels, self.layout.sizes)):
            _describe(self._tree, self.name, self.layout)
        return status

    def grow(self, length: int) -> None:
        """Lengthen the first dimension, which must be unlabeled, with pending tasks."""
        self._before_change()
        sizes = {**self.layout.sizes, self.layout.tasks[0]: length}
        self.layout = replace(self.layout, sizes=sizes)
        self._recent.clear()
        for array in (*self._arrays.values(), self._failures):
            array.resize((length, *array.shape[1:]))
            self._tree.register(array)
        _describe(self._tree, self.name, self.layout)

    def _blocks(self, start: int, stop: int) -> Iterator[Block]:
        size = self.layout.tasks_per_chunk
        return map(self._load, range(start // size, math.ceil(stop / size)))

    def _load(self, number: int, *, to_change: bool = False) -> Block:
        block = Block(self.layout, number)
        # The reverse of the order of writing, so that a run in progress does not look damaged.
        status, *others = reversed(block.arrays.items())
        block.damaged = not self._chunks.read(number, dict([status]))
        if not to_change or block.arrays["status"].any():
            block.damaged |= not self._chunks.read(number, dict(others))
            block.verify()
        return block

    def _save(self, block: Block) -> None:
        number = block.start // self.layout.tasks_per_chunk
        seal = self._chunks.write(number, block.arrays)
        self._written[self.name, number] = seal, block.arrays["status"].copy()
        block.damaged = False

    def _failure_texts(self, block: Block) -> NDArray[Any]:
        try:
            return values(self._failures, block.rows).ravel()
        except DamagedError:
            return np.full(block.stop - block.start, "", dtype=object)

    def _write_failures(self, block: Block, ended: Packed) -> None:
        texts = self._failure_texts(block)
        texts[ended.tasks - block.start] = ""
        for task, failure in ended.failures.items():
            texts[task - block.start] = json.dumps(asdict(failure))
        # Zarr does not read a chunk that is replaced whole, so this mends a damaged one too.
        self._failures[block.rows] = texts.reshape(-1, *self._failures.shape[1:])

    def _has_labels(self, dim: str) -> bool:
        try:
            stored = values(self._tree.array(f"{self.name}/{dim}"))
        except DamagedError:
            return False
        return np.array_equal(stored, self.layout.labels(dim))


def _coordinate(layout: Layout, dim: str) -> xr.Variable:
    return xr.Variable(dim, layout.labels(dim), {"units": "1", "long_name": dim.replace("_", " ")})


def _describe(tree: Tree, name: str, layout: Layout) -> None:
    """Write the labels, which only other readers use, and list the cube in the root."""
    for dim in layout.sizes:
        write_variable(tree, f"{name}/{dim}", _coordinate(layout, dim))
    tree.add_group(name, {"layout": layout.to_json()})
    tree.commit()
