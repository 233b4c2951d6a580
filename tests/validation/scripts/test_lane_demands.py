"""The general engine's demands against OpenSeesPy's, and its factor against one made afresh."""

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from sidesway.tasks.engines.interface import Outcome, Request
from sidesway.tasks.engines.searches import carry_out


def assert_same_demands(ours, theirs):
    assert (ours.outcome, ours.steps) == (theirs.outcome, theirs.steps)
    for name, found, expected in zip(
        ours.demands._fields, ours.demands, theirs.demands, strict=True
    ):
        floor = 1e-3 * np.nanmax(expected, initial=0)
        np.testing.assert_allclose(found, expected, rtol=0.005, atol=floor, err_msg=name)


@pytest.mark.parametrize(
    ("build", "given", "scale", "outcome"),
    [
        ("stick", {}, 0.5, Outcome.STABLE),
        ("joint_frame", {"stories": 2, "bays": 1}, 1.5, Outcome.STABLE),
        ("joint_frame", {"stories": 2, "bays": 1}, 9.0, Outcome.COLLAPSE),
    ],
)
def test_demands(ops, buildings, shaking, build, given, scale, outcome):
    fast, opensees = ops.engines(getattr(buildings, build)(ops, **given))
    ours, theirs = (engine.respond(shaking(3, 200), scale, dt=0.005) for engine in (fast, opensees))
    assert ours.outcome == outcome
    assert np.isnan(ours.demands.residual_drifts).all() == (outcome == Outcome.COLLAPSE)
    assert_same_demands(ours, theirs)


def test_two_components(ops, buildings, shaking):
    fast, opensees = ops.engines(buildings.space_frame(ops, 1), up=2, across=2)
    alone = shaking(1, 120)
    pair = replace(alone, across=3 * shaking(2, 120).acceleration)
    ours = fast.respond(pair, 0.7)
    assert ours.max_drift == ours.demands.story_drifts[1].max() > ours.demands.story_drifts[0].max()
    assert_same_demands(ours, opensees.respond(pair, 0.7))

    def search(record):
        return (yield Request(fast, record, 0.7, None, 0.1))

    together = carry_out([search(record) for record in (pair, alone) * 5])
    for found, expected in zip(together, [ours, fast.respond(alone, 0.7)] * 5, strict=True):
        assert found == expected
        np.testing.assert_equal(tuple(found.demands), tuple(expected.demands))


def test_updates_of_the_factor_give_what_factoring_does(ops, buildings, shaking, monkeypatch):
    engine = ops.engines(buildings.panel_frame(ops, 2))[0]
    updated = engine.respond(shaking(4, 900), 1.2)
    monkeypatch.setattr(engine.plan, "tables", engine.plan.tables._replace(most_debt=0))
    factored = engine.respond(shaking(4, 900), 1.2)
    assert 0.02 < updated.max_drift != factored.max_drift
    assert updated.max_drift == pytest.approx(factored.max_drift, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    "setting",
    [{"SIDESWAY_LANES": "4"}, {"SIDESWAY_LANES": "8"}, {"NUMBA_CPU_NAME": "generic"}],
    ids=["four lanes", "eight lanes", "no AVX2"],
)
def test_every_width_and_a_plain_processor(setting):
    tests = [f"{__file__}::{test.__name__}" for test in (test_demands, test_two_components)]
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *tests]
    subprocess.run(command, env=os.environ | setting, check=True)
