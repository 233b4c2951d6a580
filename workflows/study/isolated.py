"""An OpenSees engine, kept at arm's length."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.history import History
from sidesway.tasks.engines.interface import Engine, Response
from sidesway.tasks.engines.sketch import Sketch
from sidesway.tasks.errors import UnstableError
from sidesway.tasks.motions.record import Record

if TYPE_CHECKING:
    from sidesway.tasks.engines.pushover import Pushover


@dataclass(frozen=True)
class Isolated:
    """An engine that is made afresh in a child process for each thing it is asked.

    Unless it `rests`, a run ends with its record, and has no residual drifts.
    """

    make: Callable[[], Engine]
    timeout: float
    rests: bool = True
    _known: dict[str, Any] = field(default_factory=dict, compare=False)

    def periods(self) -> Floats:
        if "known_periods" not in self._known:
            self._known["known_periods"] = self._ask("periods")
        return self._known["known_periods"]

    def respond(
        self, record: Record, scale: float, *, dt: float | None = None, collapse_drift: float = 0.1
    ) -> Response:
        return self._ask(
            "respond", record, scale, dt=dt, collapse_drift=collapse_drift, rests=self.rests
        )

    def follow(self, record: Record, scale: float, dt: float | None, limit: float) -> History:
        return self._ask("follow", record, scale, dt, limit)

    def sketch(self) -> Sketch:
        return self._ask("sketch")

    def pushover(self) -> "Pushover":
        return self._ask("pushover")

    def _ask(self, method: str, *arguments: Any, **options: Any) -> Any:
        from sidesway.cluster.isolate import isolated

        call = partial(_answer, self.make, self._known, method, arguments, options)
        answer, known = isolated(call, timeout=self.timeout, expected=(UnstableError,))
        self._known.update(known)
        return answer


def _answer(
    make: Callable[[], Engine], known: dict[str, Any], method: str, arguments: Any, options: Any
) -> tuple[Any, dict[str, Any]]:
    """The answer, and those of the engine's attributes whose names start with `known`."""
    engine = make()
    # Finding the periods again would take as long as a short record.
    vars(engine).update(known)
    answer = getattr(engine, method)(*arguments, **options)
    return answer, {name: value for name, value in vars(engine).items() if name.startswith("known")}
