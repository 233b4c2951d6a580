"""Hysteretic: a backbone of two or three lines each way, with pinching and damage."""

from sidesway.tasks.engines.materials.hysteresis_backbone import Leg, Loops, height, legs, material
from sidesway.tasks.engines.materials.material import Arguments, numbers


def read(arguments: Arguments) -> Loops:
    given = numbers(arguments, 12, 13, 16, 17)
    count = 6 if len(given) > 13 else 4
    positive, negative = _side(given[:count]), _side([-n for n in given[count : 2 * count]])
    rest = given[2 * count :]
    return Loops(positive, negative, tuple(rest[:4]), sum(rest[4:]))


def _side(given: list[float]) -> list[Leg]:
    """From its stresses and strains in turn."""
    if len(given) == 4:
        given[2:2] = (given[0] + given[2]) / 2, (given[1] + given[3]) / 2
    side = legs(list(zip(given[1::2], given[::2], strict=True)))
    for index in (1, 2):
        before, leg = side[index - 1 : index + 1]
        # The strength is used up where a falling line reaches zero, if the backbone gets there.
        if leg.slope < 0 and height(side, zero := before.strain - before.stress / leg.slope) <= 0:
            side[index] = leg._replace(exhausted=zero)
    return side


MATERIAL = material("Hysteretic", read)
