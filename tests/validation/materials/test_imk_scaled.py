"""A sample's factors on the IMK hinges, measured on the hinges that come of them."""

import numpy as np
import pytest

from sidesway.tasks.engines.materials import MATERIALS
from sidesway.tasks.engines.materials.material import Factors

NAMES = ["IMKBilin", "IMKPeakOriented", "IMKPinching"]
ONES = Factors(1.0, 1.0, 1.0, 1.0, 1.0, 1.0)
DRAWN = Factors(1.3, 0.7, 0.8, 1.2, 1.05, 1.6)


def hinge(name, capacity=1.0, plastic=0.03, capping=1.2):
    modes = 3 if name == "IMKBilin" else 4
    sides = [plastic, 0.1, 0.3, 2.0, capping, 0.2, -0.02, -0.15, -0.25, -1.5, 1.1, 0.3]
    pinching = [0.5, 0.5] if name == "IMKPinching" else []
    return [400.0, *sides, *[capacity] * modes, *[1.0] * (modes + 2), *pinching]


def measured(bench, name, arguments, sign):
    """The backbone's corners, found by pushing from the end of one promise to the next."""
    row, corners, rotation = bench.row([(name, *arguments)]), [], 0.0
    for _ in range(4):
        piece = bench.step(row, sign * (rotation + 1e-12))
        end = piece.high if sign > 0 else -piece.low
        corners.append((end, sign * piece.stress + piece.slope * (end - rotation), piece.slope))
        rotation = end
    (yielding, strength, stiffness), (cap, peak, _), (_, residual, softening), last = corners
    shape = [cap - yielding, -peak / softening, stiffness, strength, peak / strength]
    return np.array([*shape, residual / strength, last[0]])


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("sign", [1, -1])
def test_each_factor_moves_its_own_part_of_the_backbone(bench, name, sign):
    drawn = MATERIALS[name].scaled(hinge(name), DRAWN)
    ratios = measured(bench, name, drawn.arguments, sign) / measured(bench, name, hinge(name), sign)
    assert ratios == pytest.approx([*DRAWN[:5], 1, 1])
    assert not drawn.clipped


@pytest.mark.parametrize("name", NAMES)
def test_the_reference_energy_goes_as_strength_times_yield_rotation(bench, name):
    # With every rotation stretched as the yield rotation is, the loops are similar.
    stretch = 1.2 / 0.8
    factors = Factors(stretch, stretch, 0.8, 1.2, 1.0, 1.0)
    rotations = bench.history(np.random.default_rng(0), 0.06, 400)
    drawn = MATERIALS[name].scaled(hinge(name), factors._replace(energy=2.0)).arguments
    moments, _ = bench.ours([(name, *drawn)], stretch * rotations)
    assert moments == pytest.approx(1.2 * bench.ours([(name, *hinge(name, 2.0))], rotations)[0])
    assert moments != pytest.approx(1.2 * bench.ours([(name, *hinge(name))], rotations)[0])


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("given", [{}, {"capping": 1.0}, {"capping": 0.9}, {"plastic": 0.0015}])
def test_factors_of_one_change_nothing(name, given):
    assert MATERIALS[name].scaled(hinge(name, **given), ONES) == (hinge(name, **given), frozenset())


@pytest.mark.parametrize("name", NAMES)
def test_a_mode_that_is_off_stays_off(name):
    assert MATERIALS[name].scaled(hinge(name, 0.0), DRAWN).arguments[13:] == hinge(name, 0.0)[13:]


@pytest.mark.parametrize("name", NAMES)
def test_the_cap_and_the_hardening_are_held_to_their_bounds(bench, name):
    low = MATERIALS[name].scaled(hinge(name), ONES._replace(capping_ratio=0.5))
    assert low.clipped == {"capping_ratio"}
    assert measured(bench, name, low.arguments, 1)[4] == pytest.approx(1.001)
    short = MATERIALS[name].scaled(hinge(name), ONES._replace(plastic_rotation=0.01))
    assert short.clipped == {"plastic_rotation"}
    plastic, _, stiffness, strength, capping, *_ = measured(bench, name, short.arguments, 1)
    assert (capping - 1) * strength / plastic == pytest.approx(stiffness / 2)
