"""ElasticPPGap: a gap, and then a bilinear spring that acts one way, that of its strength's sign.

Yielding widens the gap. With "damage" it stays so. Without, the point of contact follows the strain
back, but only through steps that end outside the first gap.
"""

import math
from typing import Any

from sidesway.tasks.engines.fast.jit import Row, inline, rule
from sidesway.tasks.engines.fast.rules import Piece, between, point, toward
from sidesway.tasks.engines.materials.material import Arguments, Material, layout, numbers
from sidesway.tasks.engines.materials.pieces import mirrored, require

LAYOUT = layout(
    "sign", "modulus", "ratio", "yield_strain", "gap", "recenters", "contact", "elastic_limit"
)


def start(row: Any, arguments: Arguments) -> None:
    worded = len(arguments) == 5 and isinstance(arguments[4], str)
    modulus, strength, gap, *ratio = numbers(arguments[:4] if worded else arguments, 3, 4)
    require(modulus > 0, "a modulus that is not positive")
    require(strength * (gap + strength / modulus) >= 0, "an overlap that yields it at rest")
    require(sum(ratio) < 1, "a hardening ratio of 1 or more")
    row["sign"] = sign = 1.0 if strength >= 0 else -1.0
    row["modulus"], row["ratio"], row["yield_strain"] = modulus, sum(ratio), abs(strength) / modulus
    row["recenters"] = not (worded and arguments[4] in ("damage", "Damage"))
    row["gap"] = row["contact"] = sign * gap
    row["elastic_limit"] = row["gap"] + row["yield_strain"]
    row["tangent"] = 0.0 if row["gap"] > 0 else modulus


@rule
def follow(row: Row, strain: float) -> Piece:
    return mirrored(_closing(row, row.sign * strain), row.sign)


@inline
def _closing(row: Row, strain: float) -> Piece:
    if strain > row.elastic_limit:
        elastic = row.yield_strain + row.ratio * (strain - row.gap - row.yield_strain)
        row.contact, row.elastic_limit = strain - elastic, strain
        return toward(row.modulus * elastic, row.ratio * row.modulus, 1.0, math.inf)
    if strain >= row.contact:
        stress = row.modulus * (strain - row.contact)
        return between(stress, row.modulus, row.contact, row.elastic_limit)
    if not row.recenters or strain <= row.gap:
        end = min(row.contact, row.elastic_limit, row.gap if row.recenters else math.inf)
        # On contact itself the tangent is the modulus.
        return between(0.0, 0.0, -math.inf, end - 1e-15 * (abs(end) + row.yield_strain))
    row.contact = strain
    row.elastic_limit = row.yield_strain + (strain - row.ratio * row.gap) / (1 - row.ratio)
    if strain > row.elastic_limit:
        return point(0.0, 0.0)
    return toward(0.0, 0.0, -1.0, row.gap + 1e-15 * (abs(row.gap) + row.yield_strain))


MATERIAL = Material(("ElasticPPGap",), LAYOUT, start, follow)
