"""The arguments of the modified IMK hinges of Lignos and Krawinkler (2011), and what they share.

    K hardening± My± Λs Λc Λa Λk cs cc ca ck θp± θpc± residual± θu± D± [n]

A mode's capacity is Λ My of the positive side, and twice that for unloading stiffness. D scales the
losses of strength on its side. With `n`, the slopes given are a member's, and the material is the
spring at its end: 1 + n times as stiff, in series with the elastic rest.
"""

from typing import Any

from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.fast.jit import Row, inline
from sidesway.tasks.engines.materials import ibarra
from sidesway.tasks.engines.materials.factors import (
    Backbone,
    on_cumulative_rotation,
    scaled_backbone,
)
from sidesway.tasks.engines.materials.material import Arguments, Factors, Scaled, numbers

# The tangent that OpenSees reports where the stress is level.
FLOOR = 1e-7
ROW_FIELDS = ("series", "stiffness_left", "broken")

_SIDES = ("positive", "negative")
# Places among the arguments. For a pair, that of the positive side, which the negative follows.
_HARDENING, _MOMENT, _PLASTIC, _POST_CAPPING, _RESIDUAL, _ULTIMATE, _RATE = 1, 3, 13, 15, 17, 19, 21
_MODES = {"basic": 5, "capping": 6, "accelerated": 7, "softer": 8}
_SERIES = 23


def _given(arguments: Arguments) -> list[float]:
    return [*numbers(arguments, 23, 24), 0.0][:24]


def _spring_backbone(given: list[float], side: int) -> Backbone:
    member, series, plastic = given[0], given[_SERIES], given[_PLASTIC + side]
    stiffness, moment, ratio = (
        member * (1 + series),
        abs(given[_MOMENT + side]),
        given[_HARDENING + side],
    )
    top = moment + stiffness * ratio / (1 + series * (1 - ratio)) * plastic
    # As the strength falls to zero, the elastic rest of the member gives back its rotation.
    post_capping = given[_POST_CAPPING + side] + top * series / stiffness
    return Backbone(stiffness, moment, top / moment, plastic, post_capping)


def start(row: Any, arguments: Arguments) -> None:
    """Fill the fields that these hinges share, and the modes that this one's row has."""
    given = _given(arguments)
    series = given[_SERIES]
    if min(given[0], given[_MOMENT], -given[_MOMENT + 1]) <= 0 or series < 0:
        raise UnsupportedError("its stiffness, yield moments or nFactor, which are out of range")
    row["tangent"] = row["stiffness"] = row["unloading"] = stiffness = given[0] * (1 + series)
    row["series"], row["floor"], row["stiffness_left"] = series, FLOOR, 1.0
    for place, name in enumerate(_SIDES):
        _start_side(row[name], given, place, stiffness)
    for mode, place in _MODES.items():
        if mode in row.dtype.names:
            capacity = given[place] * given[_MOMENT] * (2 if mode == "softer" else 1)
            ibarra.start_mode(row[mode], capacity, given[place + len(_MODES)])


def _start_side(side: Any, given: list[float], place: int, stiffness: float) -> None:
    ratio, series = given[_HARDENING + place], given[_SERIES]
    if ratio >= 1 or given[_POST_CAPPING + place] <= 0:
        raise UnsupportedError("its hardening or post-capping rotation, which is out of range")
    _, moment, capping, plastic, post_capping = _spring_backbone(given, place)
    hardening = stiffness * ratio / (1 + series * (1 - ratio))
    softening = -capping * moment / post_capping
    ibarra.start_side(side, stiffness, moment, hardening, moment / stiffness + plastic, softening)
    side["residual"], side["rate"] = given[_RESIDUAL + place], given[_RATE + place]
    side["ultimate"] = given[_ULTIMATE + place]
    if not 0 <= side["residual"] < 1 or side["rate"] < 0:
        raise UnsupportedError("its residual ratio or D, which is out of range")
    if side["ultimate"] <= side["peak"]:
        raise UnsupportedError("its ultimate rotation before its yield point")


@inline
def in_spring(row: Row, ratio: float) -> float:
    """The spring's slope, when the member's is this ratio of its elastic one."""
    return float(row.stiffness * (ratio / (1 + row.series * (1 - ratio))))


@inline
def in_member(row: Row, slope: float) -> float:
    """The inverse of `in_spring`."""
    return float(slope * (1 + row.series) / (row.stiffness + row.series * slope))


def scaled(arguments: Arguments, factors: Factors) -> Scaled:
    """The factors act on the spring's own backbone."""
    given = _given(arguments)
    changed, series, clipped = list(given), given[_SERIES], frozenset[str]()
    changed[0] *= factors.stiffness
    for side in range(len(_SIDES)):
        new, held = scaled_backbone(_spring_backbone(given, side), factors)
        top = new.capping_ratio * new.yield_moment
        if new.plastic_rotation:
            ratio = (top - new.yield_moment) / new.plastic_rotation / new.stiffness
            changed[_HARDENING + side] = ratio * (1 + series) / (1 + series * ratio)
        changed[_MOMENT + side] *= factors.yield_moment
        changed[_PLASTIC + side] = new.plastic_rotation
        # The member's own post-capping rotation cannot be below zero.
        own = new.post_capping_rotation - top * series / new.stiffness
        shortest = min(0.01 * new.post_capping_rotation, given[_POST_CAPPING + side])
        changed[_POST_CAPPING + side] = max(own, shortest)
        clipped |= held | ({"post_capping_rotation"} if own < shortest * (1 - 1e-9) else set())
    for place in _MODES.values():
        changed[place] *= on_cumulative_rotation(factors)
    return Scaled(changed[: len(arguments)], clipped)
