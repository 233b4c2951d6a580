"""Where a study keeps the runs whose demands stand for the structure."""

from collections.abc import Iterator, Mapping
from typing import Any, Protocol

import numpy as np
import xarray as xr

from sidesway.tasks.arrays import Integers
from sidesway.tasks.demands.runs import FIELDS, Runs
from sidesway.tasks.errors import InputError
from sidesway.tasks.ida.settings import IdaSettings

BEGUN_WITHOUT = (
    "This store was begun before Sidesway kept story drifts, residual drifts and floor motions, so "
    "it has only each run's largest drift. To get them, run the study into a new store."
)
_NO_REFERENCE = (
    "Demands are read from Monte Carlo's runs, since those of the other methods are no random "
    'sample. Add "monte-carlo" to stripes.methods, and run the study again.'
)
# So many samples are in memory at a time.
_SAMPLES = 256


class Stored(Protocol):
    """A store, as far as it is read here."""

    location: str

    @property
    def attributes(self) -> Mapping[str, Any]: ...

    def __contains__(self, group: str) -> bool: ...

    def cube(self, name: str) -> Any: ...


def lacking(store: Stored) -> str:
    """Why a study has no demands to give, or nothing."""
    about = store.attributes
    if about["workflow"] not in ("ida", "stripes"):
        return f"A {about['workflow']} study keeps no demands. Run an ida or stripes study."
    if "demands" not in about["inputs"]:
        return BEGUN_WITHOUT
    if about["workflow"] == "stripes" and "monte-carlo" not in store:
        return _NO_REFERENCE
    return "" if "ida" in store or "monte-carlo" in store else "It has no runs yet. Run the study."


class Source:
    """Raises `InputError` for a store without demands."""

    def __init__(self, store: Stored) -> None:
        if why := lacking(store):
            raise InputError(f"{store.location}: {why}")
        study = store.attributes["study"]
        self.stories: int = store.attributes["inputs"]["demands"]["stories"]
        self.is_ida = store.attributes["workflow"] == "ida"
        self.name = "ida" if self.is_ida else "monte-carlo"
        self.cube = store.cube(self.name)
        rules = IdaSettings(**study["ida"]) if self.is_ida else None
        self.stop_drift: float = rules.stop_drift if rules else study["stripes"]["collapse_drift"]
        self._lost = not rules or rules.lost_rule
        self._random = study["sampling"].get("design") != "central-composite"

    def parts(self) -> Iterator[tuple[xr.Dataset, Runs]]:
        """All the samples, some at a time: their part of the cube, and its runs."""
        start = 0
        while (part := self.cube.read(slice(start, start + _SAMPLES), FIELDS)).sizes["sample"]:
            yield part, Runs.of(part, self.stop_drift, curves=self.is_ida, lost=self._lost)
            if part.sizes["sample"] < _SAMPLES:
                return
            start += _SAMPLES

    def drawn(self, samples: Integers) -> Any:
        """Which of these sample numbers are random draws; if none is, the mean model."""
        if not self.is_ida:
            return np.ones(len(samples), bool)
        return samples > 0 if self._random and samples.any() else samples == 0
