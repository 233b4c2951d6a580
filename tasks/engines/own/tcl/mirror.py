"""A spring in the plane whose y axis points to the right of its x axis.

The Tcl program takes both vectors of `-orient`, so such a spring shears and turns the other way.
OpenSeesPy takes only the first. That matters where a material differs by the sign of its strain.
"""

from collections.abc import Sequence
from typing import Any

from sidesway.tasks.engines.own.running.vocabulary import leading, option

SPRINGS = ("zeroLength", "zeroLengthSection")
# How many numbers come before those of isotropic hardening.
_STEELS = {"Steel01": 3, "Steel02": 6}


def is_misread(arguments: Sequence[Any]) -> bool:
    """Whether OpenSeesPy gives this element of a plane model other axes than the Tcl program."""
    axes = option(arguments, "-orient")
    return len(axes) == 6 and (bool(axes[5]) or axes[0] * axes[4] < axes[1] * axes[3])


class Mirror:
    """Keeps the materials that are plainly alike both ways, and sections with another in shear."""

    def __init__(self) -> None:
        self._even: dict[Any, bool] = {}
        self._even_shear: dict[Any, bool] = {}

    def note(self, name: str, arguments: Sequence[Any]) -> None:
        kind, tag, *rest = arguments
        if name == "uniaxialMaterial":
            self._even[tag] = _is_even(kind, rest)
        elif name == "section":
            shears = [rest[i - 1] for i, word in enumerate(rest) if word == "Vy"]
            inner = [self._even_shear.get(tag, False) for tag in option(rest, "-section")]
            self._even_shear[tag] = all([*map(self._even.get, shears), *inner])

    def righted(self, arguments: list[Any]) -> list[Any]:
        """The same spring on axes that both read alike, if there is one.

        Swapping its nodes turns all three strains around. Reversing x turns back the first two.
        """
        x = option(arguments, "-orient")
        if not is_misread(arguments) or x[2] or x[5]:
            return arguments
        kind, tag, first, second, *rest = arguments
        if kind == "zeroLength":
            pairs = zip(option(rest, "-mat"), option(rest, "-dir", "-dof"), strict=False)
            uneven = {way for material, way in pairs if not self._even.get(material)}
        else:
            uneven = {1, 3} if self._even_shear.get(rest[0]) else {1, 2, 3}
        if uneven >= {1, 2}:
            return arguments
        if uneven - {1}:
            first, second, x = second, first, [-x[0], -x[1]] if 1 in uneven else x
        at = rest.index("-orient") + 1
        rest[at : at + 6] = x[0], x[1], 0, -x[1], x[0], 0
        return [kind, tag, first, second, *rest]


def _is_even(kind: str, arguments: Sequence[Any]) -> bool:
    numbers = leading(arguments)
    if kind in _STEELS:
        growth = numbers[_STEELS[kind] :]
        return growth[:2] == growth[2:4] and not any(growth[4:])
    return kind == "Elastic" and numbers[2:] in ([], numbers[:1])
