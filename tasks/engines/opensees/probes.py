"""Reading hinges' loops out of OpenSees, step by step."""

from array import array
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.history import History
from sidesway.tasks.engines.opensees.program import Program

# The arguments of eleResponse, and a place in what it gives.
Reading = tuple[tuple[Any, ...], int]


class Probe(NamedTuple):
    name: str
    deformation: Reading
    force: Reading
    sign: float = 1.0


def material_probe(name: str, element: int, *path: Any, sign: float = 1.0) -> Probe:
    """Of the material that `path` leads to, within an element."""
    query = (element, *map(str, path), "stressStrain")
    return Probe(name, (query, 1), (query, 0), sign)


class Watch:
    """Call it with the drifts after each step. Probes that OpenSees does not answer are dropped."""

    def __init__(self, ops: Any, probes: Sequence[Probe]) -> None:
        asked = dict.fromkeys(query for probe in probes for query, _ in probe[1:3])  # type: ignore[misc]
        sizes = {query: len(ops.eleResponse(*query)) for query in asked}
        starts = dict(zip(sizes, accumulate(sizes.values(), initial=0), strict=False))
        self._probes = [p for p in probes if all(i < sizes[q] for q, i in (p.deformation, p.force))]
        self._places = [starts[q] + i for p in self._probes for q, i in (p.deformation, p.force)]
        queries = [query for query, size in sizes.items() if size]
        if isinstance(ops, Program):
            self._read = ops.reader(("eleResponse", *query) for query in queries)
        else:
            self._read = lambda: [value for query in queries for value in ops.eleResponse(*query)]
        self._drifts: list[Floats] = []
        self._values = array("f")

    def __call__(self, drifts: Floats) -> None:
        self._drifts.append(drifts)
        self._values.extend(map(self._read().__getitem__, self._places))

    def history(self, dt: float, shape: tuple[int, ...]) -> History:
        """`shape` is that of one step's drifts."""
        steps, signs = len(self._drifts), [probe.sign for probe in self._probes]
        values = np.reshape(self._values, (steps, len(signs), 2))
        return History(
            dt * np.arange(1, steps + 1, dtype=float),
            np.reshape(self._drifts, (steps, *shape)),
            [probe.name for probe in self._probes],
            values[..., 0] * signs,
            values[..., 1] * signs,
        )
