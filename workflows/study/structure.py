"""What a study analyzes, a frame or a user's script, and the engine that does it.

The fast engine runs in the calling process. OpenSeesPy runs in recycled child processes, and
whatever goes wrong there raises `ChildError`. Nothing here imports Dask.
"""

import logging
from collections.abc import Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property, partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sidesway.tasks.engines.interface import Engine
from sidesway.tasks.engines.opensees import library
from sidesway.tasks.engines.own.model import ModelTable, OwnModel, is_own_model
from sidesway.tasks.errors import InputError, UnstableError
from sidesway.tasks.inputs.names import match, quote, suggest
from sidesway.tasks.inputs.settings import validate
from sidesway.workflows.study.isolated import Isolated

if TYPE_CHECKING:
    from sidesway.tasks.engines.pushover import Pushover
    from sidesway.tasks.frames.description import Frame
    from sidesway.workflows.study.scripts.engine_choice import Findings
    from sidesway.workflows.study.scripts.sample import Script

ENGINES = ("auto", "fast", "opensees")
DEFAULT_TIMEOUT = 600.0
_TOGETHER = 64
_LOG = logging.getLogger("sidesway")


@dataclass(frozen=True)
class Structure:
    """All that a worker needs to analyze any sample. `timeout` is for one call of OpenSees.

    `hinge_factors` is whether a script's samples have those. `findings` are from reading a script.
    """

    model: "Frame | OwnModel"
    engine_name: str = "fast"
    timeout: float = DEFAULT_TIMEOUT
    hinge_factors: bool = False
    findings: "Findings | None" = field(default=None, compare=False)

    @property
    def frame(self) -> "Frame | None":
        """None for a script."""
        return None if isinstance(self.model, OwnModel) else self.model

    @property
    def stories(self) -> int:
        """Of a structure just read."""
        if self.frame:
            return len(self.frame.frame.story_heights)
        assert self.findings
        return self.findings.stories

    @cached_property
    def script(self) -> "Script":
        from sidesway.workflows.study.scripts.sample import Script

        assert isinstance(self.model, OwnModel)
        return Script(self.model, self.timeout, self.hinge_factors)

    def engine(self, parameters: Mapping[str, float] | None = None) -> Engine:
        """The engine for one sample, given the values of its variables."""
        values = {name: float(value) for name, value in (parameters or {}).items()}
        if isinstance(self.model, OwnModel):
            return self.script.engine(values, self.engine_name)
        from sidesway.tasks.frames.build import build_model

        model = build_model(self.model, values)
        if self.engine_name == "opensees":
            from sidesway.tasks.engines.opensees.engine import OpenSeesEngine

            return Isolated(partial(OpenSeesEngine, model), self.timeout)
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

    def pushover(self, parameters: Mapping[str, float] | None = None) -> "Pushover":
        engine: Any = self.engine(parameters)
        return engine.pushover()

    def to_json(self) -> dict[str, Any]:
        """Plain data that `from_json` reads back without running any of it."""
        kind = "frame" if self.frame else "own_model"
        model = self.model.model_dump(mode="json")
        factors = {"hinge_factors": True} if self.hinge_factors else {}
        return {kind: model, "engine": self.engine_name, "timeout": self.timeout} | factors

    @classmethod
    def from_json(cls, data: Mapping[str, Any], source: object = "the store") -> "Structure":
        if "own_model" in data:
            model = validate(OwnModel, data["own_model"], source)
            return cls(model, data["engine"], data["timeout"], data.get("hinge_factors", False))
        from sidesway.tasks.frames.description import Frame

        return cls(validate(Frame, data["frame"], source), data["engine"], data["timeout"])


def read_structure(
    spec: str | Path,
    base: Path | None = None,
    *,
    engine: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    medians: Mapping[str, float] | None = None,
    table: ModelTable | None = None,
    hinge_factors: bool = False,
    optional: Collection[str] = (),
    both_ways: bool = False,
) -> Structure:
    """A built-in frame, a frame file or a script, found from the folder `base`.

    `medians` are the study's variables, of which the `optional` ones need not be the model's. A
    script is built once with them, so that its mistakes show now, as `InputError`. `engine`
    defaults to the fastest that can run the model. `both_ways` is for two components at once.
    """
    name = match(engine or "auto", ENGINES)
    if name is None:
        raise InputError(f"Unknown engine {quote(engine)}. {suggest(str(engine), ENGINES)}")
    if is_own_model(spec):
        # A child takes as long to start as these take to import, so both go on at once.
        with ThreadPoolExecutor(1) as pool:
            started = pool.submit(require_opensees)
            from sidesway.workflows.study.scripts.engine_choice import examine
            from sidesway.workflows.study.scripts.reading import read_own_model

            if name != "opensees":
                import_module("sidesway.tasks.engines.general.check")
            started.result()
        survey = read_own_model(
            str(spec), base, medians or {}, timeout, table or ModelTable(), optional
        )
        findings = examine(survey, str(spec), name, timeout, hinge_factors, both_ways)
        for line in findings.lines:
            _LOG.info("%s: %s", survey.model.name, line)
        return Structure(survey.model, findings.engine, timeout, hinge_factors, findings)
    if both_ways:
        raise InputError(
            f"{spec}: a frame file is plane, and two components at once need a 3D model. Give a "
            "script, or leave components out."
        )
    if table and (given := list(table.model_dump(exclude_none=True))):
        raise InputError(
            f"{spec}: {given[0]} is for a script, and a frame file says all that itself. Remove it."
        )
    if name == "opensees":
        require_opensees()
    from sidesway.tasks.frames.file import read_frame
    from sidesway.tasks.frames.variables import check_variables

    frame = read_frame(spec, base)
    check_variables(frame, medians or {})
    return Structure(frame, "fast" if name == "auto" else name, timeout)


def require_opensees() -> None:
    """Raise `InputError` unless a child process can import OpenSeesPy."""
    from sidesway.cluster.isolate import isolated

    isolated(_load_opensees, timeout=DEFAULT_TIMEOUT, expected=(InputError,))


def _load_opensees() -> None:
    library.load()
