"""The rotational springs of a frame, as numbers."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

# A member's spring is (N + 1) times as stiff as 6EI/L, and its beam's inertia is I (N + 1) / N,
# so that the two in series are as stiff as the member (Ibarra and Krawinkler 2005).
N = 10

Pair = tuple[float, float]
Hysteresis = Literal["peak-oriented", "bilinear"]


def each(function: Callable[..., float], *pairs: Pair) -> Pair:
    """Apply `function` to the positive values of the pairs, then to the negative ones."""
    return function(*(pair[0] for pair in pairs)), function(*(pair[1] for pair in pairs))


@dataclass(frozen=True)
class Hinge:
    """A modified Ibarra-Medina-Krawinkler backbone. Pairs are magnitudes, (positive, negative).

    The reference energy is `cumulative_rotation` times the positive yield moment, as in OpenSees.
    That of post-capping strength and of unloading stiffness is `mode_ratio` times as much.
    """

    hysteresis: Hysteresis
    yield_moment: Pair
    capping_ratio: Pair
    plastic_rotation: Pair
    post_capping_rotation: Pair
    ultimate_rotation: Pair
    residual_ratio: Pair
    cumulative_rotation: float
    mode_ratio: float = 1.0

    def mirrored(self) -> "Hinge":
        """The same hinge, with its rotation measured the other way."""
        positive, negative = self.yield_moment
        return Hinge(
            self.hysteresis,
            self.yield_moment[::-1],
            self.capping_ratio[::-1],
            self.plastic_rotation[::-1],
            self.post_capping_rotation[::-1],
            self.ultimate_rotation[::-1],
            self.residual_ratio[::-1],
            self.cumulative_rotation * positive / negative,
            self.mode_ratio,
        )

    def hardening(self) -> Pair:
        """Mc - My."""
        return each(lambda my, ratio: my * (ratio - 1), self.yield_moment, self.capping_ratio)

    def of_spring(self, member_stiffness: float) -> "Hinge":
        """From a member's rotations to its spring's, by taking out the elastic beam's share."""
        beam = N / (N + 1) / member_stiffness
        capping = each(lambda my, ratio: my * ratio, self.yield_moment, self.capping_ratio)
        return replace(
            self,
            plastic_rotation=each(
                lambda r, m: r - m * beam, self.plastic_rotation, self.hardening()
            ),
            post_capping_rotation=each(
                lambda r, m: r + m * beam, self.post_capping_rotation, capping
            ),
        )


@dataclass(frozen=True)
class PanelZone:
    """A trilinear spring with kinematic hardening: moment V·db against shear strain.

    `slopes` are the three stiffnesses, falling; `strains` are the two corners.
    """

    slopes: tuple[float, float, float]
    strains: Pair
