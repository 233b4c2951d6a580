"""One sample of a script: run in a child process, and then compiled or left to OpenSees."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

from sidesway.cluster.isolate import isolated
from sidesway.tasks.engines.commands import Changes, UnsupportedError
from sidesway.tasks.engines.interface import Engine
from sidesway.tasks.engines.own.engine import OwnEngine, record
from sidesway.tasks.engines.own.model import OwnModel
from sidesway.tasks.engines.own.recording import Recording
from sidesway.tasks.engines.sketch import Sketch
from sidesway.tasks.errors import InputError, UnstableError
from sidesway.workflows.study.isolated import Isolated

if TYPE_CHECKING:
    from sidesway.tasks.engines.own.hinges import Hinges


class Script:
    def __init__(self, model: OwnModel, timeout: float, hinge_factors: bool) -> None:
        self._model, self._timeout, self._hinge_factors = model, timeout, hinge_factors
        self._last: tuple[dict[str, float], Hinges] | None = None

    def engine(self, parameters: Mapping[str, float], name: str) -> Engine:
        variables, changes = self.split(parameters)
        if name == "opensees":
            return Isolated(partial(OwnEngine, self._model, variables, changes), self._timeout)
        from sidesway.tasks.engines.general.check import compiled

        recording = self._record(variables, changes)
        if changes and not changes.made_in(recording.commands):
            raise InputError("the script builds other hinges when it is run a second time.")
        try:
            return compiled(recording)
        except UnsupportedError as error:
            raise InputError(
                f"in this sample, {error}. Run the study with --engine opensees."
            ) from None

    def sketch(self, parameters: Mapping[str, float]) -> Sketch:
        """Hinge factors are left out, since they move nothing."""
        variables = self.split(parameters)[0]
        make = partial(OwnEngine, self._model, variables, stand_in=True)
        return Isolated(make, self._timeout).sketch()

    def split(self, parameters: Mapping[str, float]) -> tuple[dict[str, float], Changes | None]:
        """The script's own variables, and what the hinge factors change in its commands.

        Hinges are told apart from the whole model, so the script is run once without factors.
        """
        if not self._hinge_factors:
            return dict(parameters), None
        from sidesway.tasks.engines.own.hinges import FACTOR_NAMES, Hinges

        variables = {name: value for name, value in parameters.items() if name not in FACTOR_NAMES}
        last = self._last
        if last is None or last[0] != variables:
            last = self._last = variables, Hinges(self._record(variables, None))
        return variables, last[1].changes(parameters)

    def _record(self, variables: Mapping[str, float], changes: Changes | None) -> Recording:
        call = partial(record, self._model, variables, changes)
        return isolated(call, timeout=self._timeout, expected=(UnstableError,))
