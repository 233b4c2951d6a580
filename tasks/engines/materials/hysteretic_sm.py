"""HystereticSM: Hysteretic with up to seven points each way (Mazzoni 2023).

OpenSees cuts the last line until there are seven. That matters twice. The last four in compression
count double in the area that scales energy damage, and a side's strength is used up at the end of
the line that its peak is on, if the backbone has none there.
"""

import math
from itertools import pairwise

from sidesway.tasks.engines.materials.hysteresis_backbone import (
    Leg,
    Loops,
    area,
    height,
    legs,
    material,
)
from sidesway.tasks.engines.materials.material import Arguments
from sidesway.tasks.engines.materials.pieces import require
from sidesway.tasks.engines.options import ANY_COUNT, split

POINTS, CUTS = range(4, 15, 2), (0.2, 0.3, 0.4, 0.5, 0.6)
COUNTS = {
    **dict.fromkeys(("-posEnv", "-posEnvXY", "-negEnv"), POINTS),
    **dict.fromkeys(("-pinch", "-damage", "-degEnv"), (1, 2)),
    **dict.fromkeys(("-defoLimitStates", "-forceLimitStates"), ANY_COUNT),
    **{"-beta": (1,), "-XYorder": (0,), "-printInput": (0,)},
}
# Each may also go without its dash.
SPELLINGS = {flag[1:]: flag for flag in COUNTS} | {
    **dict.fromkeys(("Env", "env"), "-posEnv"),
    **dict.fromkeys(("EnvXY", "envXY"), "-posEnvXY"),
    **{"negEnvXY": "-negEnv", "xyOrder": "-XYorder", "print": "-printInput"},
    **{"defoLimitState": "-defoLimitStates", "forceLimitState": "-forceLimitStates"},
}


def read(arguments: Arguments) -> Loops:
    given = _options(arguments)
    positive = given.get("-posEnv") or given["-posEnvXY"]
    negative = [-number for number in given["-negEnv"]] if "-negEnv" in given else positive
    swapped = "-posEnvXY" in given or "-XYorder" in given
    sides = _side(positive, swapped), _side(negative, swapped)
    pinching, damage = (given.get("-pinch", [1.0]) * 2)[:2], (given.get("-damage", [0.0]) * 2)[:2]
    # Each copy that OpenSees makes of the material takes one of these lists for another.
    for flag in ("-degEnv", "-forceLimitStates", "-defoLimitStates"):
        require(not (any(damage) and any(given.get(flag, [])[:2])), f"its {flag} with damage")
    whole = area(sides[0]) + 2 * area(sides[1]) - area(sides[1][:3])
    return Loops(*sides, (*pinching, *damage), sum(given.get("-beta", [])), whole)


def _options(arguments: Arguments) -> dict[str, list[float]]:
    """By flag, also where they come in Hysteretic's order."""
    words = [SPELLINGS.get(a.removeprefix("-"), a) if isinstance(a, str) else a for a in arguments]
    plain, given = split(words, [0, *(2 * n + k for n in POINTS for k in (4, 5))], COUNTS)
    forms = bool(plain) + ("-posEnv" in given) + ("-posEnvXY" in given)
    require(forms == 1, "no backbone, or two")
    if plain:
        if len(plain) % 2:
            given["-beta"] = [plain.pop()]
        count = len(plain) // 2 - 2
        places = {"-posEnv": plain[:count], "-negEnv": plain[count:-4]}
        places |= {"-pinch": plain[-4:-2], "-damage": plain[-2:]}
        require(given.keys().isdisjoint(places), "numbers both in order and after a flag")
        given |= places
    return given


def _side(given: list[float], swapped: bool) -> list[Leg]:
    pairs = zip(given[::2], given[1::2], strict=True)
    points = [(a, b) if swapped else (b, a) for a, b in pairs]
    before, last = legs(points)[-2:]
    cuts = [before.strain + cut * (last.strain - before.strain) for cut in CUTS[len(points) - 2 :]]
    points[-1:-1] = [(cut, before.stress + (cut - before.strain) * last.slope) for cut in cuts]
    side = legs(points)
    require(side[1].slope > 0, "a second line that does not rise")
    for index, (before, leg) in enumerate(pairwise(side), 1):
        if leg.slope < 0 or (leg.slope > 0 and index < len(side) - 1):
            # OpenSees finds the line's end in this way, so rounding decides at a stress of zero.
            end = before.strain + (leg.stress - before.stress) / leg.slope
            side[index] = leg._replace(exhausted=math.inf if height(side, end) > 0 else end)
    return side


MATERIAL = material("HystereticSM", read)
