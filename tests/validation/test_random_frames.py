"""The two engines on irregular frames that were drawn at random."""

from dataclasses import replace

import numpy as np
import pytest

import sidesway
from sidesway.tasks.engines.fast.engine import FastEngine
from sidesway.tasks.engines.opensees.engine import OpenSeesEngine
from sidesway.tasks.frames.build import build_model
from sidesway.tasks.frames.description import Frame
from sidesway.tasks.inputs.settings import validate


def random_model(stories, bays, joints):
    rng = np.random.default_rng([stories, bays])

    def pair(low, high):
        return rng.uniform(low, high, 2).tolist()

    def section(strength):
        return {
            "kind": "hinge",
            "hysteresis": str(rng.choice(["peak-oriented", "bilinear"])),
            "elastic_modulus": 3e7,
            "area": rng.uniform(0.2, 0.4),
            "inertia": rng.uniform(0.003, 0.006),
            "depth": rng.uniform(0.4, 0.8),
            "yield_moment": pair(strength / 2, strength),
            "capping_ratio": pair(1.05, 1.3),
            "plastic_rotation": pair(0.01, 0.05),
            "post_capping_rotation": pair(0.05, 0.2),
            "ultimate_rotation": 0.4,
            "residual_ratio": pair(0.01, 0.3),
            "cumulative_rotation": rng.uniform(0.3, 1.5),
        }

    sections = {name: section(500 if name < "d" else 250) for name in "abcdef"}
    layout = {
        "units": "kN-m",
        "story_heights": rng.uniform(3, 4.5, stories).tolist(),
        "bay_widths": rng.uniform(4, 8, bays).tolist(),
        "floor_masses": (rng.uniform(15, 25, stories) * (bays + 1)).tolist(),
        "gravity_loads": (rng.uniform(100, 300, stories) * (bays + 1)).tolist(),
        "joints": joints,
        "damping_ratio": 0.03,
        "columns": rng.choice(list("abc"), (stories, bays + 1)).tolist(),
        "beams": rng.choice(list("def"), (stories, bays)).tolist(),
    }
    return build_model(validate(Frame, {"frame": layout, "sections": sections}, "random"))


# The last two are too large for one dense inverse, and four bays or more take a second cell.
SHAPES = [
    (1, 1, "centerline"),
    (2, 4, "rigid"),
    (3, 2, "rigid"),
    (2, 8, "centerline"),
    (4, 7, "centerline"),
    pytest.param((10, 3, "rigid"), marks=pytest.mark.slow),
]


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_time_history(shape, peaks_only):
    model, (record,) = random_model(*shape), sidesway.read_records("farfield:1a")
    record = replace(record, acceleration=record.acceleration[400:1000])
    fast, reference = FastEngine(model), OpenSeesEngine(model)
    np.testing.assert_allclose(fast.periods(), reference.periods(), rtol=1e-3)
    ours, theirs = fast.respond(record, 1.5), reference.respond(record, 1.5)
    assert (ours.outcome, ours.steps) == (theirs.outcome, theirs.steps)
    assert ours.max_drift == pytest.approx(theirs.max_drift, rel=1e-3)
    elastic = fast.respond(record, 0.015).max_drift * 100
    assert ours.max_drift != pytest.approx(elastic, rel=0.02)


@pytest.mark.parametrize("shape", SHAPES[:3], ids=str)
def test_pushover(shape):
    ours, theirs = (
        engine(random_model(*shape)).pushover() for engine in (FastEngine, OpenSeesEngine)
    )
    for name in ("max_base_shear", "yield_roof_drift", "ultimate_roof_drift"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), rel=2e-3)
