"""What a study analyzes, a frame or a user's own model, and the engine that does it.

The fast engine runs in the calling process. OpenSeesPy runs in recycled child processes, and
whatever goes wrong there raises `ChildError`. Nothing here imports Dask.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.interface import Engine, Response
from sidesway.tasks.engines.own.model import OwnModel, is_own_model
from sidesway.tasks.errors import InputError, UnstableError
from sidesway.tasks.inputs.names import match, quote, suggest
from sidesway.tasks.inputs.settings import validate
from sidesway.tasks.motions.record import Record

if TYPE_CHECKING:
    from sidesway.tasks.engines.pushover import Pushover
    from sidesway.tasks.frames.description import Frame

ENGINES = ("fast", "opensees")
DEFAULT_TIMEOUT = 600.0
_TOGETHER = 64


@dataclass(frozen=True)
class Structure:
    """All that a worker needs to analyze any sample. `timeout` is for one OpenSeesPy analysis."""

    model: "Frame | OwnModel"
    engine_name: str = "fast"
    timeout: float = DEFAULT_TIMEOUT

    @property
    def frame(self) -> "Frame | None":
        """None for a user's own model."""
        return None if isinstance(self.model, OwnModel) else self.model

    def engine(self, parameters: Mapping[str, float] | None = None) -> Engine:
        """The engine for one sample, given the values of its variables."""
        values = {name: float(value) for name, value in (parameters or {}).items()}
        if isinstance(self.model, OwnModel):
            from sidesway.tasks.engines.own.engine import OwnEngine

            return _Isolated(partial(OwnEngine, self.model, values), self.timeout)
        from sidesway.tasks.frames.build import build_model

        model = build_model(self.model, values)
        if self.engine_name == "opensees":
            from sidesway.tasks.engines.opensees.engine import OpenSeesEngine

            return _Isolated(partial(OpenSeesEngine, model), self.timeout)
        from sidesway.tasks.engines.fast.engine import FastEngine

        return FastEngine(model)

    @property
    def together(self) -> int:
        """How many tasks it takes to keep the engine's lanes full."""
        return _TOGETHER if self.engine_name == "fast" and not self.frame else 1

    def standing_engine(self, parameters: Mapping[str, float]) -> Engine | None:
        """None if gravity brings the sample down."""
        try:
            engine = self.engine(parameters)
            engine.periods()
        except UnstableError:
            return None
        return engine

    def pushover(self, parameters: Mapping[str, float] | None = None) -> "Pushover | None":
        """None for a user's own model."""
        engine: Any = self.engine(parameters)
        return engine.pushover() if self.frame else None

    def to_json(self) -> dict[str, Any]:
        """Plain data that `from_json` reads back without running any of it."""
        kind = "frame" if self.frame else "own_model"
        model = self.model.model_dump(mode="json")
        return {kind: model, "engine": self.engine_name, "timeout": self.timeout}

    @classmethod
    def from_json(cls, data: Mapping[str, Any], source: object = "the store") -> "Structure":
        if "own_model" in data:
            return cls(validate(OwnModel, data["own_model"], source), "opensees", data["timeout"])
        from sidesway.tasks.frames.description import Frame

        return cls(validate(Frame, data["frame"], source), data["engine"], data["timeout"])


def read_structure(
    spec: str | Path,
    base: Path | None = None,
    *,
    engine: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    medians: Mapping[str, float] | None = None,
) -> Structure:
    """A built-in frame, a frame file or "model.py:build", found from the folder `base`.

    `medians` are the study's variables. An own model is built once with them, so that its
    mistakes show now, as `InputError`. `engine` defaults to the fastest that can run the model.
    """
    own = is_own_model(spec)
    name = match(engine, ENGINES) if engine else "opensees" if own else "fast"
    if name is None:
        raise InputError(f"Unknown engine {quote(engine)}. {suggest(str(engine), ENGINES)}")
    if own and name == "fast":
        raise InputError(
            f"{spec}: an OpenSeesPy script cannot run on the fast engine. Leave the engine out, "
            'or set it to "opensees".'
        )
    if name == "opensees":
        require_opensees()
    if own:
        from sidesway.workflows.own_model import read_own_model

        found = read_own_model(str(spec), base, medians or {}, timeout)
        return Structure(found.model, name, timeout)
    from sidesway.tasks.frames.file import read_frame
    from sidesway.tasks.frames.variables import check_variables

    frame = read_frame(spec, base)
    check_variables(frame, medians or {})
    return Structure(frame, name, timeout)


def require_opensees() -> None:
    """Raise `InputError` unless a child process can import OpenSeesPy."""
    from sidesway.cluster.isolate import isolated

    isolated(_load_opensees, timeout=DEFAULT_TIMEOUT, expected=(InputError,))


def _load_opensees() -> None:
    from sidesway.tasks.engines.opensees.library import load

    load()


@dataclass(frozen=True)
class _Isolated:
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
