"""Reading a script's loads, and the static analyses that apply them."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.elements.element import Shape
from sidesway.tasks.engines.general.model import Model, Pattern
from sidesway.tasks.engines.options import ANY_COUNT, split

_MOST_STEPS = 100_000
_DEFAULT_INTEGRATOR = ("LoadControl", 1.0)


@dataclass
class _Active:
    """A pattern's place in the model's list, its factor by time, and its factor as last applied."""

    index: int
    series: Callable[[float], float]
    factor: float = 0.0
    constant: bool = False


class Loading:
    """Follows OpenSees' clock. `handlers` take the commands, by name."""

    def __init__(self, model: Model) -> None:
        self._model, self._time, self._last = model, 0.0, 0
        self._series: dict[int, tuple[Any, ...]] = {}
        self._active: dict[int, _Active] = {}
        self._wipe_analysis()
        self.handlers: dict[str, Callable[..., None]] = {
            "timeSeries": self._time_series,
            "pattern": self._pattern,
            "load": self._load,
            "eleLoad": self._element_load,
            "remove": self._remove,
            "loadConst": self._hold,
            "setTime": self._set_time,
            "integrator": self._set_integrator,
            "analysis": self._set_analysis,
            "wipeAnalysis": self._wipe_analysis,
            "analyze": self._analyze,
        }

    def factors(self) -> dict[int, float]:
        patterns = self._model.patterns
        return {
            a.index: a.factor
            for a in self._active.values()
            if a.factor and patterns[a.index].forces
        }

    def _time_series(self, kind: str, tag: int, *arguments: Any) -> None:
        self._series[tag] = (kind, *arguments)

    def _pattern(self, kind: str, tag: int, *arguments: Any) -> None:
        if kind != "Plain" or tag in self._active:
            raise UnsupportedError
        (series,), options = split(arguments, [1], {"-fact": [1], "-factor": [1]})
        shape, *rest = self._series[series]
        if shape not in ("Linear", "Constant"):
            raise UnsupportedError(f"its {shape} time series")
        scale = split(rest, [0], {"-factor": [1]})[1].get("-factor", [1.0])[0]
        scale *= next(iter(options.values()), [1.0])[0]
        self._active[tag] = _Active(
            len(self._model.patterns), lambda time: scale * (time if shape == "Linear" else 1)
        )
        self._model.patterns.append(Pattern())
        self._last = tag

    def _load(self, node: int, *forces: float) -> None:
        split(forces, [self._model.nodes[node].freedoms])
        self._add({(node, i): force for i, force in enumerate(forces) if force})

    def _element_load(self, *arguments: Any) -> None:
        at = arguments.index("-type")
        _, options = split(arguments[:at], [0], {"-ele": ANY_COUNT, "-range": [2]})
        for tag in chosen(self._model.elements, options):
            load = self._model.elements[tag].load(arguments[at + 1 :])
            pattern = self._add(load.forces)
            pattern.tensions[tag] = pattern.tensions.get(tag, 0.0) + load.tension
            if load.inner is not None:
                pattern.inner[tag] = pattern.inner.get(tag, 0.0) + load.inner

    def _add(self, forces: Shape) -> Pattern:
        active = self._active[self._last]
        if active.factor:
            raise UnsupportedError("its joining a pattern that is already applied")
        pattern = self._model.patterns[active.index]
        for freedom, force in forces.items():
            pattern.forces[freedom] = pattern.forces.get(freedom, 0.0) + force
        return pattern

    def _remove(self, kind: str, *tags: int) -> None:
        if kind in ("loadPattern", "pattern"):
            self._active.pop(tags[0], None)
        elif kind not in ("timeSeries", "recorders", "recorder"):
            raise UnsupportedError

    def _hold(self, *arguments: Any) -> None:
        self._time = split(arguments, [0], {"-time": [1]})[1].get("-time", [self._time])[0]
        for active in self._active.values():
            active.constant = True

    def _set_time(self, time: float) -> None:
        self._time = time

    def _set_integrator(self, *arguments: Any) -> None:
        self._integrator = arguments

    def _set_analysis(self, kind: str, *arguments: Any) -> None:
        self._analysis = kind

    def _wipe_analysis(self) -> None:
        self._set_integrator(*_DEFAULT_INTEGRATOR)
        self._set_analysis("")

    def _analyze(self, count: int, *arguments: Any) -> None:
        kind, *sizes = self._integrator
        if (self._analysis, kind) != ("Static", "LoadControl"):
            raise UnsupportedError(f"its {self._analysis} analysis by {kind}")
        if set(sizes[2:]) - {sizes[0]}:
            raise UnsupportedError("its load steps of changing size")
        if len(self._model.steps) + count > _MOST_STEPS:
            raise UnsupportedError(f"its more than {_MOST_STEPS:,} steps")
        for _ in range(count):
            self._time += sizes[0]
            for active in self._active.values():
                if not active.constant:
                    active.factor = active.series(self._time)
            if self.factors() or self._model.steps:
                self._model.steps.append(self.factors())


def chosen(existing: Collection[int], options: Mapping[str, list[Any]]) -> list[int]:
    """The existing tags that options list, or that those named for a range span."""
    found = []
    for flag, tags in options.items():
        if flag.lower().endswith("range"):
            found += [tag for tag in existing if min(tags) <= tag <= max(tags)]
        else:
            found += [tag for tag in tags if tag in existing]
    return found
