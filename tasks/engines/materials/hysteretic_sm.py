"""HystereticSM: Hysteretic with up to seven points each way (Mazzoni 2023).

Its damage is refused, since OpenSees 3.7 and 3.8 give it different meanings. Without damage,
-degEnv does nothing.
"""

from itertools import pairwise

from sidesway.tasks.engines.materials.hysteresis_backbone import Leg, Loops, height, legs, material
from sidesway.tasks.engines.materials.material import Arguments
from sidesway.tasks.engines.materials.pieces import require
from sidesway.tasks.engines.options import ANY_COUNT, split

MOST_POINTS = 7
POINTS = range(4, 2 * MOST_POINTS + 1, 2)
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
    require(
        not any(given.get("-damage", [])), "its damage, which differs between OpenSees' versions"
    )
    shares = *(given.get("-pinch", [1.0]) * 2)[:2], 0.0, 0.0
    return Loops(*sides, shares, sum(given.get("-beta", [])))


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
    require(all(stress >= 0 for _, stress in points), "a backbone that crosses zero")
    side = legs(points)
    if len(side) < MOST_POINTS:
        # OpenSees cuts the last line up, and this is the start of its last piece.
        before, last = side[-2:]
        cut = before.strain + 0.6 * (last.strain - before.strain)
        points.insert(-1, (cut, before.stress + (cut - before.strain) * last.slope))
    pieces = legs(points)
    for index, (before, leg) in enumerate(pairwise(pieces), 1):
        # It finds a line's end in this way, so rounding decides whether the strength is used up.
        end = before.strain + (leg.stress - before.stress) / leg.slope if leg.slope < 0 else 0.0
        if end and height(pieces, end) <= 0:
            own = min(index, len(side) - 1)
            side[own] = side[own]._replace(exhausted=end)
    return side


MATERIAL = material("HystereticSM", read)
