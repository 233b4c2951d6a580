"""Finding g in a model's units."""

from collections.abc import Mapping, Sequence
from statistics import median

from sidesway.tasks.errors import InputError

# Each unit of length: its size in meters, and g in it.
_UNITS = {
    "m": (1.0, 9.81),
    "mm": (0.001, 9810.0),
    "cm": (0.01, 981.0),
    "in": (0.0254, 386.1),
    "ft": (0.3048, 32.17),
}
# Stories in meters: those that are usual, and those that can be, with other evidence.
_USUAL, _POSSIBLE = (2.2, 6.5), (0.5, 40.0)


def find_gravity(
    heights: Sequence[float], weight_over_mass: float, constants: Mapping[str, float]
) -> tuple[float, str]:
    """g, and what it was found from. `constants` are the script's variables that may hold it.

    Weight over mass may fall far short of g, as a frame often carries more mass than it does
    weight. So it counts only where it comes near some unit's g.
    """
    story = median(heights)

    def fitting(low: float, high: float) -> set[str]:
        return {unit for unit, (size, _) in _UNITS.items() if low <= story * size <= high}

    own = {
        unit: (name, abs(value))
        for unit, (_, g) in _UNITS.items()
        for name, value in reversed(list(constants.items()))
        if abs(abs(value) / g - 1) <= 0.01
    }
    usual, possible = fitting(*_USUAL), fitting(*_POSSIBLE)
    weighed = {unit for unit in possible if 0.7 <= weight_over_mass / _UNITS[unit][1] <= 1.5}
    named = own.keys() & possible
    votes = {unit: (unit in usual) + (unit in weighed) + (unit in named) for unit in possible}
    best = [unit for unit in votes if votes[unit] == max(votes.values()) > 0]
    # Heights alone decide only if nothing speaks against them, and nothing else does alone.
    if len(best) != 1 or (votes[best[0]] == 1 and (best[0] not in usual or own)):
        evidence = [f"its stories are {story:g} high"]
        evidence += [f"its weight over its mass is {weight_over_mass:.4g}"] * bool(weight_over_mass)
        evidence += [f"it sets {name} to {value:g}" for name, value in own.values()]
        raise InputError(
            f"its units cannot be told: {', and '.join(evidence)}. Give gravity under [model]: "
            "9.81 for m, 9810 for mm, 981 for cm, 386.1 for in, 32.17 for ft."
        )
    (unit,) = best
    reasons = [f"stories of {story:g} {unit}"] + ["its weight over its mass"] * (unit in weighed)
    if unit in own:
        return own[unit][1], f"its variable {own[unit][0]}, which fits {' and '.join(reasons)}"
    return _UNITS[unit][1], " and ".join(reasons)
