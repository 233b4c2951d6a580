"""The four demands, by the names that responses and stores give them."""

from typing import NamedTuple


class Kind(NamedTuple):
    """`level` is "story", counted from 1, or "floor", counted from 0 at the base."""

    short: str
    title: str
    units: str
    level: str

    def amount(self, value: float) -> str:
        return f"{100 * value:.3g}%" if self.units == "1" else f"{value:.3g} {self.units}"


KINDS = {
    "story_drifts": Kind("peak drift", "peak story drift ratio", "1", "story"),
    "residual_drifts": Kind("residual drift", "residual story drift ratio", "1", "story"),
    "floor_accelerations": Kind(
        "floor acceleration", "peak absolute floor acceleration", "g", "floor"
    ),
    "floor_velocities": Kind("floor velocity", "peak absolute floor velocity", "m/s", "floor"),
}
