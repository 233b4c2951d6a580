"""An OpenSees engine, kept at arm's length."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.interface import Engine, Response
from sidesway.tasks.errors import UnstableError
from sidesway.tasks.motions.record import Record

if TYPE_CHECKING:
    from sidesway.tasks.engines.pushover import Pushover


@dataclass(frozen=True)
class Isolated:
    """An engine that is made afresh in a child process for each thing it is asked."""

    make: Callable[[], Engine]
    timeout: float

    def periods(self) -> Floats:
        return self._ask("periods")

    def respond(
        self, record: Record, scale: float, *, dt: float | None = None, collapse_drift: float = 0.1
    ) -> Response:
        return self._ask("respond", record, scale, dt=dt, collapse_drift=collapse_drift)

    def pushover(self) -> "Pushover":
        return self._ask("pushover")

    def _ask(self, method: str, *arguments: Any, **options: Any) -> Any:
        from sidesway.cluster.isolate import isolated

        call = partial(_answer, self.make, method, arguments, options)
        return isolated(call, timeout=self.timeout, expected=(UnstableError,))


def _answer(make: Callable[[], Engine], method: str, arguments: Any, options: Any) -> Any:
    return getattr(make(), method)(*arguments, **options)
