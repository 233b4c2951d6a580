"""What a sample's factors do to a hinge, in whatever terms its material is given."""

from typing import NamedTuple

from sidesway.tasks.engines.materials.material import Factors
from sidesway.tasks.frames.variables import LOWEST_CAPPING_RATIO


class Backbone(NamedTuple):
    """One side of a hinge, in magnitudes.

    The plastic rotation runs from yield to the cap, and the post-capping rotation from there to
    zero strength. The capping ratio is Mc / My.
    """

    stiffness: float
    yield_moment: float
    capping_ratio: float
    plastic_rotation: float
    post_capping_rotation: float


def scaled_backbone(given: Backbone, factors: Factors) -> tuple[Backbone, frozenset[str]]:
    """The sample's backbone, and the factors that were held to a bound."""
    stiffness = given.stiffness * factors.stiffness
    moment = given.yield_moment * factors.yield_moment
    drawn_ratio = given.capping_ratio * factors.capping_ratio
    ratio = max(drawn_ratio, min(given.capping_ratio, LOWEST_CAPPING_RATIO))
    # Hardening is held to half the elastic slope, unless the script's own is steeper than that.
    own_gain = (given.capping_ratio - 1) * given.yield_moment / given.stiffness
    steepest = max(0.5, own_gain / given.plastic_rotation) if given.plastic_rotation else 0.5
    shortest = (ratio - 1) * moment / stiffness / steepest
    rotation = given.plastic_rotation * factors.plastic_rotation
    held = {
        "capping_ratio": ratio > drawn_ratio,
        "plastic_rotation": shortest > rotation * (1 + 1e-12),
    }
    backbone = Backbone(
        stiffness,
        moment,
        ratio,
        shortest if held["plastic_rotation"] else rotation,
        given.post_capping_rotation * factors.post_capping_rotation,
    )
    return backbone, frozenset(name for name in held if held[name])


def on_cumulative_rotation(factors: Factors) -> float:
    """The factor on Λ, in E = Λ My. It is λ θy, and θy goes as My over the stiffness."""
    return factors.energy * factors.yield_moment / factors.stiffness
