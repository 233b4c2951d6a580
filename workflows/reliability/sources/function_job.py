"""The job that calls a user's function on a worker, in a child process."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from sidesway.cluster.isolate import isolated
from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.opensees import library
from sidesway.tasks.engines.own import gather
from sidesway.tasks.engines.own.model import OwnModel
from sidesway.tasks.engines.own.script import imported
from sidesway.tasks.errors import InputError
from sidesway.tasks.reliability.functions import Function


@dataclass(frozen=True, eq=False)
class FunctionJob:
    """A user's function of the `variables`, called in a child that may crash or hang."""

    code: OwnModel
    variables: Sequence[str]
    vectorized: bool
    timeout: float

    def __call__(self, rows: Floats) -> Iterator[dict[str, float]]:
        for row in rows.tolist():
            values = dict(zip(self.variables, row, strict=True))
            yield {"g": isolated(partial(self._unpack_and_call, values), timeout=self.timeout)}

    def _unpack_and_call(self, values: Mapping[str, float]) -> float:
        self.code.unpack(Path.cwd())
        return _call(self.code.script, self.code.function, values, self.vectorized)[0]


def survey(
    path: Path, function: str, medians: Mapping[str, float], vectorized: bool
) -> tuple[OwnModel, Sequence[str]]:
    """In a child: call the function in a copy of its folder, to learn its files and variables."""
    root = Path.cwd()
    available = gather.copy_nearby(path.parent, root, path.name)
    with gather.reading() as opened:
        _, names = _call(path.name, function, medians, vectorized)
    read = [each.relative_to(root).as_posix() for each in opened if each.is_relative_to(root)]
    files = gather.needed(path.parent, available, [path.name, *read], set())
    return OwnModel.pack(path.name, function, files), names


def _call(
    script: str, name: str, values: Mapping[str, float], vectorized: bool
) -> tuple[float, Sequence[str]]:
    # On some machines the function could not import OpenSeesPy by itself. It may not need it.
    with suppress(InputError):
        library.load()
    with imported(Path.cwd(), script, name) as found:
        function = Function(found, values, vectorized)
        return function({key: np.array([v]) for key, v in values.items()})[0], function.names
