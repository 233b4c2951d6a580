"""Steel4's row, and how its options fill it. Each side's numbers are in its own direction."""

from typing import Any

import numpy as np

from sidesway.tasks.engines.materials.material import Arguments, layout, numbers
from sidesway.tasks.engines.materials.menegotto import STRAIGHT
from sidesway.tasks.engines.materials.pieces import require
from sidesway.tasks.engines.options import split

# Of the curves that each side remembers. OpenSees keeps them all, and can return to an older one
# only by joining each of the later ones in turn.
REMEMBERED = 3

# `center` is the stress on the curve's first tangent from which its strength is measured, and
# `extra` is the strength that it owes to the other side's isotropic hardening. `number` counts the
# remembered curves of both sides from 1.
CURVE = np.dtype([(name, "f8") for name in ("origin", "stress", "center", "extra", "number")])
KINEMATIC = ("ratio", "r0", "r1", "r2")
ISOTROPIC = ("first_growth", "saturation", "last_growth", "growth_sharpness")
ULTIMATE = ("ultimate", "ultimate_sharpness")
SIDE = [
    *((name, "f8") for name in (*KINEMATIC, *ISOTROPIC, *ULTIMATE, "unbent", "farthest")),
    ("curves", "f8", REMEMBERED * CURVE.itemsize // 8),  # the latest first
]
LAYOUT = layout(
    *("modulus", "yield_strain", "plateau", "prestrain", "remembers"),
    *("heading", "onset", "sharpness", "straight", "fresh", "joining"),
    "plastic",  # the strain past the onset of yield, summed over the earlier curves
    "overrun",  # the strain at the ultimate strength, summed with its sign
    ("curve", CURVE),
    ("positive", SIDE),
    ("negative", SIDE),
)


def start(row: Any, arguments: Arguments) -> None:
    counts = {"-kin": [4, 8], "-iso": [5, 9], "-ult": [2, 4], "-init": [1], "-mem": [1]}
    (strength, modulus), given = split(arguments, [2], counts | {"-asym": [0]})
    require(strength > 0 and modulus > 0, "a strength or modulus that is not positive")
    row["modulus"] = row["tangent"] = modulus
    row["yield_strain"], row["prestrain"] = (
        strength / modulus,
        sum(given.get("-init", [])) / modulus,
    )
    row["remembers"] = given.get("-mem", [1])[0] != 0
    # -asym doubles only the options that follow it.
    doubled = list(given)[list(given).index("-asym") :] if "-asym" in given else []
    if "-iso" in given:
        row["plateau"] = given["-iso"].pop(4)
    for flag, names, defaults in (
        ("-kin", KINEMATIC, (0.0, 50.0, 0.1, 0.15)),
        ("-iso", ISOTROPIC, (0.0, 1.0, 0.0, 50.0)),
        ("-ult", ULTIMATE, (1e8 * strength, 50.0)),
    ):
        values = numbers(given.get(flag, defaults), len(names) * (2 if flag in doubled else 1))
        for index, name in enumerate(names):
            row["positive"][name], row["negative"][name] = values[index], values[index - len(names)]
    for side in row["positive"], row["negative"]:
        _check(side)
        side["unbent"] = STRAIGHT ** (1 / side["ultimate_sharpness"])


def _check(side: Any) -> None:
    require(side["ratio"] < 1, "a hardening ratio of 1 or more")
    require(
        side["r0"] > 0 and side["r1"] <= 1 and side["r2"] > 0,
        "an R0, r1 or r2 that lets R reach zero",
    )
    require(side["first_growth"] >= 0, "isotropic softening from the start")
    require(
        min(side[name] for name in ("saturation", "growth_sharpness", *ULTIMATE)) > 0,
        "a rho_i, R_i, f_u or R_u that is not positive",
    )
