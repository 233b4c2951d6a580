"""The rounded corner of Menegotto and Pinto (1973), which the smooth steels share."""

from sidesway.tasks.engines.fast.jit import inline

# While |x|^R is below this, the curve is its first tangent, to rounding.
STRAIGHT = 1e-14
# Below this, three terms of a series stand for a power, to rounding. Most fibers are there.
_SMALL = 5e-5


@inline
def corner(share: float, sharpness: float) -> tuple[float, float]:
    """The secant and the tangent of x / (1 + |x|^R)^(1/R), at x = `share`."""
    power, root = abs(share) ** sharpness, 1 / sharpness
    if power < _SMALL:
        secant = _near_one(power, root)
    elif power * _SMALL > 1:
        secant = _near_one(1 / power, root) / abs(share)
    else:
        secant = (1 + power) ** -root
    return secant, secant / (1 + power)


@inline
def _near_one(small: float, root: float) -> float:
    return 1 - small * root * (1 - small * (1 + root) / 2)
