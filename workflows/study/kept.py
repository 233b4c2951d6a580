"""What a cube keeps of each analysis."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from sidesway.storage.layout import Field, flags
from sidesway.tasks.demands.kinds import KINDS
from sidesway.tasks.engines.interface import Outcome, Response

RUN_FIELDS = {
    "sa": Field("Sa(T1) of the run, at the mean model's period", "g", ["run"]),
    "max_drift": Field("peak story drift ratio", "1", ["run"]),
    "outcome": Field("how the run ended", "1", ["run"], "int8", flags(Outcome, "not_run")),
}
_DEMAND_FIELDS = {
    name: Field(kind.title, kind.units, ["run", "component", kind.level], "float32")
    for name, kind in KINDS.items()
}


class Kept(NamedTuple):
    """How many stories and components have demands. A store that began without them has none."""

    stories: int = 0
    components: int = 1

    @property
    def fields(self) -> dict[str, Field]:
        return _DEMAND_FIELDS if self.stories else {}

    @property
    def sizes(self) -> dict[str, Any]:
        floors, components = list(range(self.stories + 1)), list(range(1, self.components + 1))
        sizes = {"component": components, "story": floors[1:], "floor": floors}
        return sizes if self.stories else {}

    @property
    def numbers(self) -> int:
        """How many are kept for one analysis."""
        return self.components * (4 * self.stories + 2) if self.stories else 0

    def values(self, responses: Sequence[Response]) -> dict[str, Any]:
        """Nothing for a sample that was never shaken, or that has other stories than the study."""
        found, shape = [response.demands for response in responses], (self.components, self.stories)
        if not all(demands and demands.story_drifts.shape == shape for demands in found):
            return {}
        return {name: np.array([getattr(d, name) for d in found], np.float32) for name in KINDS}
