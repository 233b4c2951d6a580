"""Frames whose beams' hinges use up their energy. Left to Newton, OpenSees locks such a hinge."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import sidesway
from sidesway.tasks.engines.fast.engine import FastEngine
from sidesway.tasks.engines.ground import ground_motion
from sidesway.tasks.engines.interface import Outcome
from sidesway.tasks.engines.opensees import library
from sidesway.tasks.engines.opensees.engine import OpenSeesEngine
from sidesway.tasks.frames.build import build_model
from sidesway.tasks.frames.description import Frame
from sidesway.tasks.frames.file import read_frame
from sidesway.tasks.inputs.settings import read_toml, validate

pytestmark = pytest.mark.usefixtures("peaks_only")


def brittle_model(cumulative_rotation):
    data = read_toml(Path(__file__).parent / "reference" / "frame-steel.toml")
    for beam in ("B1", "B2"):
        data["sections"][beam]["cumulative_rotation"] = cumulative_rotation
    return build_model(validate(Frame, data, "brittle frame"))


# With locked hinges, the first stands at 5% drift, and the others are off by 11 to 57%.
@pytest.mark.parametrize(
    ("cumulative_rotation", "name", "scale", "outcome"),
    [
        (0.03, "farfield:19a", 3.0, Outcome.COLLAPSE),
        (0.04, "farfield:4a", 2.3, Outcome.STABLE),
        (0.05, "farfield:5b", 3.4, Outcome.STABLE),
        (0.08, "farfield:11b", 3.9, Outcome.STABLE),
    ],
)
def test_a_broken_hinge_turns_freely_in_both_engines(cumulative_rotation, name, scale, outcome):
    model, (record,) = brittle_model(cumulative_rotation), sidesway.read_records(name)
    start = max(int(np.abs(record.acceleration).argmax()) - 300, 0)
    record = replace(record, acceleration=record.acceleration[start : start + 1000])
    fast = FastEngine(model)
    dt, ground = ground_motion(record)
    running = fast.at_rest(dt)
    running.advance(ground[1:], scale, 0.1)
    assert running.system.hinges["failed"].any()

    ours, theirs = fast.respond(record, scale), OpenSeesEngine(model).respond(record, scale)
    assert ours.outcome == theirs.outcome == outcome
    assert ours.max_drift == pytest.approx(theirs.max_drift, rel=0.02)


def test_a_sound_frame_keeps_to_newton(monkeypatch):
    """Its steps leave forces unbalanced too, and the way round a locked hinge is much slower."""
    ops, algorithms = library.load(), []
    engine = OpenSeesEngine(build_model(read_frame("rc4")))
    engine.periods()
    choose = ops.algorithm
    monkeypatch.setattr(ops, "algorithm", lambda *words: (algorithms.append(words), choose(*words)))
    (record,) = sidesway.read_records("farfield:17a")
    response = engine.respond(replace(record, acceleration=record.acceleration[300:700]), 4.0)
    assert response.max_drift > 0.02
    assert algorithms[-1] == ("Newton",)
