"""The kernel's springs against OpenSeesPy's materials, on seeded random histories."""

from collections import Counter

import numba
import numpy as np
import pytest

from sidesway.tasks.engines.fast import hinges, panels
from sidesway.tasks.engines.opensees import library
from sidesway.tasks.engines.opensees.materials import hinge_material, panel_material
from sidesway.tasks.frames.hinge import Hinge, PanelZone


def material_moments(arguments, rotations):
    ops = library.load()
    ops.wipe()
    ops.uniaxialMaterial(*arguments)
    ops.testUniaxialMaterial(1)
    return np.array([(ops.setStrain(value), ops.getStress())[1] for value in rotations.tolist()])


def history(rng, largest):
    """Growing swings in steps of any size, with small wiggles among them."""
    peaks = np.append(0, np.linspace(largest / 100, largest, 40) * rng.uniform(-1, 1, 40))
    for index in np.flatnonzero(rng.random(41) < 0.3):
        peaks[index] = peaks[max(index - 1, 0)] + bool(index) * rng.normal() * largest / 50
    legs = [np.linspace(*peaks[i : i + 2], rng.integers(3, 40))[1:] for i in range(40)]
    return np.concatenate(legs)


def random_hinge(rng, hysteresis, mode_ratio=1.0):
    ranges = [(1, 4), (1.01, 1.4), (0.01, 0.06), (0.03, 0.25), (0.15, 0.4), (0.01, 0.5)]
    pairs = [tuple(rng.uniform(*bounds, 2).tolist()) for bounds in ranges]
    if rng.random() < 0.5:
        pairs = [(pair[0], pair[0]) for pair in pairs]
    energy = float(np.exp(rng.uniform(np.log(0.1), np.log(3))))
    return Hinge(hysteresis, *pairs, energy, mode_ratio)


@numba.njit
def drive_hinge(rows, rotations, states):
    moments = np.empty(len(rotations))
    slopes = np.empty(len(rotations))
    for index, rotation in enumerate(rotations):
        piece = hinges.follow(rows[0], rotation)
        if not piece.low - 1e-12 <= rotation <= piece.high + 1e-12:
            raise AssertionError("the segment does not hold the rotation")
        moments[index], slopes[index] = piece.slope * rotation + piece.intercept, piece.slope
        hinges.settle(rows[0], rotation, moments[index])
        states[index] = rows[0]
    return moments, slopes


def departs(hinge, rotations, states):
    """Where IMKBilin's moment jumps and ours does not, as docs/engine.md lists."""
    hardening = np.maximum(states["positive"]["hardening"], states["negative"]["hardening"])
    ruptured = (rotations > hinge.ultimate_rotation[0]) | (rotations < -hinge.ultimate_rotation[1])
    outward = np.diff(rotations, prepend=0) * rotations > 0
    turned_again = ruptured & outward & (np.roll(states["moment"], 1) * rotations < 0)
    found = np.flatnonzero(((states["unloading"] <= hardening) | turned_again) & ~states["failed"])
    return found[0] if hinge.hysteresis == "bilinear" and found.size else len(rotations)


@pytest.mark.parametrize(
    ("hysteresis", "mode_ratio"), [("peak-oriented", 1.0), ("bilinear", 1.0), ("bilinear", 0.9)]
)
def test_hinge_follows_its_material(hysteresis, mode_ratio):
    reached = Counter()
    for seed in range(300):
        rng = np.random.default_rng(seed)
        hinge, stiffness = random_hinge(rng, hysteresis, mode_ratio), rng.uniform(500, 4000)
        rotations = history(rng, rng.uniform(0.03, 0.3))
        rows = np.array([hinges.new_hinge(hinge, stiffness)], hinges.HINGE)
        states = np.zeros(len(rotations), hinges.HINGE)
        moments, slopes = drive_hinge(rows, rotations, states)
        expected = material_moments(hinge_material(hinge, stiffness, 1), rotations)
        stop = departs(hinge, rotations, states)
        np.testing.assert_allclose(moments[:stop], expected[:stop], atol=1e-6, err_msg=f"{seed=}")
        reached["capping"] += (slopes[:stop] < 0).any()
        reached["residual"] += (states["spent"] & (moments != 0))[:stop].any()
        reached["failure"] += states["failed"][:stop].any()
        reached["rupture"] += (rotations[:stop] > hinge.ultimate_rotation[0]).any()
        reached["the end"] += stop == len(rotations)
    assert min(reached.values()) >= 10, reached
    assert reached["the end"] >= 250


@numba.njit
def drive_panel(rows, strains):
    moments = np.empty(len(strains))
    for index, strain in enumerate(strains):
        piece = panels.follow(rows[0], strain)
        if not piece.low <= strain <= piece.high:
            raise AssertionError("the segment does not hold the strain")
        moments[index] = piece.slope * strain + piece.intercept
        panels.settle(rows[0], strain)
    return moments


def test_panel_follows_its_material():
    for seed in range(50):
        rng = np.random.default_rng(seed)
        panel = PanelZone((1000.0, rng.uniform(30, 300), 30.0), (0.002, 0.008))
        strains = history(rng, 0.03)
        moments = drive_panel(np.array([panels.new_panel(panel)], panels.PANEL), strains)
        expected = material_moments(panel_material(panel, 1), strains)
        np.testing.assert_allclose(moments, expected, atol=1e-9)
