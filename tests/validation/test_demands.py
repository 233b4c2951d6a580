"""Story and floor demands, against closed forms, true free vibration and OpenSeesPy."""

from dataclasses import replace

import numpy as np
import pytest

from sidesway.tasks.engines.fast.engine import FastEngine, advance
from sidesway.tasks.engines.ground import ground_motion
from sidesway.tasks.engines.interface import Outcome
from sidesway.tasks.engines.opensees.engine import OpenSeesEngine
from sidesway.tasks.frames.build import build_model
from sidesway.tasks.frames.file import read_frame
from sidesway.tasks.motions.read import read
from sidesway.tasks.motions.spectra import spectrum

pytestmark = pytest.mark.filterwarnings("ignore:The hinge equations are extrapolated")


def strong_part(name="farfield:1a", start=300, stop=900):
    (record,) = read(name)
    return replace(record, acceleration=record.acceleration[start:stop])


def true_rest(model, record, scale):
    dt, ground = ground_motion(record)
    system = FastEngine(model).at_rest(dt)
    advance(system, np.append(ground[1:], np.zeros(round(60 / dt))), scale)
    return np.abs(np.diff(system.floors["displacement"])) / model.story_heights


@pytest.mark.parametrize("frame", ["rc4", "steel4"])
def test_residual_drifts_are_where_a_minute_of_free_vibration_ends(frame):
    model = build_model(read_frame(frame))
    engine, largest = FastEngine(model), 0.0
    for record in read("farfield")[::9]:
        for sa in (0.1, 0.5, 1.0):
            scale = sa / spectrum(record, engine.periods()[0])[0]
            response = engine.respond(record, scale)
            if response.outcome == Outcome.STABLE:
                expected = true_rest(model, record, scale)
                assert response.demands.residual_drifts[0] == pytest.approx(expected, 0.1, 1e-4)
                largest = max(largest, *expected)
    assert largest > 0.005


@pytest.mark.parametrize("frame", ["frame-concrete", "frame-steel"])
def test_both_engines_give_the_same_demands(reference, frame):
    model, record = build_model(read_frame(reference / f"{frame}.toml")), strong_part()
    ours, theirs = (e(model).respond(record, 1.5) for e in (FastEngine, OpenSeesEngine))
    assert ours.max_drift == ours.demands.story_drifts.max()
    assert theirs.max_drift == theirs.demands.story_drifts.max()
    assert theirs.demands.residual_drifts.max() > 1e-3
    for mine, expected in zip(ours.demands, theirs.demands, strict=True):
        assert mine == pytest.approx(expected, 0.01, 2e-5)


def test_the_base_moves_as_the_ground():
    (record,) = read("farfield:1a")
    demands = FastEngine(build_model(read_frame("steel4"))).respond(record, 0.5).demands
    assert demands.floor_accelerations[0, 0] == pytest.approx(0.5 * record.pga)
    assert demands.floor_velocities[0, 0] == pytest.approx(0.5 * 0.5893, 1e-3)


def test_a_fall_after_the_record_leaves_the_outcome_and_has_no_residual():
    engine, record = FastEngine(build_model(read_frame("rc4"))), strong_part()
    fell = engine.respond(record, 8.0)
    assert fell.outcome == Outcome.COLLAPSE
    assert np.isnan(fell.demands.residual_drifts).all()
    cut = engine.respond(replace(record, acceleration=record.acceleration[: fell.steps - 2]), 8.0)
    assert (cut.outcome, cut.steps) == (Outcome.STABLE, fell.steps - 3)
    assert cut.max_drift == cut.demands.story_drifts.max() < 0.1
    assert np.isnan(cut.demands.residual_drifts).all()
