"""Story and floor demands, against closed forms, true free vibration and OpenSeesPy."""

from dataclasses import replace

import numpy as np
import pytest

from sidesway.tasks.engines.fast.engine import FastEngine
from sidesway.tasks.engines.fast.history import follow
from sidesway.tasks.engines.ground import ground_motion
from sidesway.tasks.engines.history import Damage, History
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
    running = FastEngine(model).at_rest(dt)
    running.advance(np.append(ground[1:], np.zeros(round(60 / dt))), scale)
    return np.abs(np.diff(running.system.floors["displacement"])) / model.story_heights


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


def test_a_run_that_ends_with_its_record_lacks_only_the_residuals(reference):
    engine = OpenSeesEngine(build_model(read_frame(reference / "frame-steel.toml")))
    record = strong_part(stop=560)
    whole, cut = (engine.respond(record, 1.5, rests=rests).demands for rests in (True, False))
    assert np.isfinite(whole.residual_drifts).all() and np.isnan(cut.residual_drifts).all()
    for name in ("story_drifts", "floor_accelerations", "floor_velocities"):
        assert np.array_equal(getattr(whole, name), getattr(cut, name))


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


@pytest.mark.parametrize("frame", ["frame-concrete", "frame-steel"])
def test_both_engines_give_the_same_loops(reference, frame):
    model, record = build_model(read_frame(reference / f"{frame}.toml")), strong_part(stop=560)
    ours = follow(model, record, 3.0, None, 0.1)
    theirs = OpenSeesEngine(model).follow(record, 3.0, None, 0.1)
    assert np.abs(ours.drifts).max() == FastEngine(model).respond(record, 3.0).max_drift
    assert ours.hinges == theirs.hinges and ours.damage()[0].any()
    for name in ("drifts", "deformations", "forces"):
        found, expected = getattr(ours, name), getattr(theirs, name)
        assert np.abs(found - expected).max() < 0.01 * np.abs(expected).max()


@pytest.mark.parametrize(
    ("reach", "state", "lost"),
    [
        (0.9, Damage.ELASTIC, 0),
        (-3.0, Damage.YIELDED, 0),
        (6.0, Damage.PAST_PEAK, 0.25),
        (-10.0, Damage.FAILED, 0.75),
    ],
)
def test_damage_is_read_from_a_loop(reach, state, lost):
    """The backbone yields at 1, peaks at 4, and has nothing left at 12."""
    turn = np.linspace(0, reach, 601)[1:, None]
    moment = np.sign(reach) * np.interp(abs(turn), [0, 1, 4, 12], [0, 100, 120, 0])
    found = History(np.zeros(600), np.zeros((600, 1, 1)), ["1"], turn, moment).damage()
    assert (found[0][0], found[1][0]) == (state, pytest.approx(lost, abs=1e-9))
