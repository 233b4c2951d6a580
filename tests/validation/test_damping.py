"""Free vibration dies away at the damping ratio that was asked for."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import find_peaks

from sidesway.tasks.engines.fast.engine import FastEngine
from sidesway.tasks.engines.opensees import library
from sidesway.tasks.engines.opensees.engine import OpenSeesEngine
from sidesway.tasks.frames.build import build_model
from sidesway.tasks.frames.file import read_frame
from sidesway.tasks.frames.modal import modes
from sidesway.tasks.motions.record import Record

DT, STEPS = 0.002, 1600
PULSE = np.array([0.0, 0.01, 0.0])


def fast_vibration(model):
    running = FastEngine(model).at_rest(DT)
    running.advance(PULSE[1:])
    for _ in range(STEPS):
        running.advance(np.zeros(1))
        yield running.system.floors["displacement"][1:].copy()


def opensees_vibration(model):
    ops = library.load()
    # Stopped at its first step, so that it does not come to rest.
    OpenSeesEngine(model).respond(Record("pulse", DT, PULSE), 1.0, collapse_drift=0.0)
    floors = [node for node in ops.getNodeTags() if ops.nodeMass(node, 1)]
    for _ in range(STEPS):
        ops.analyze(1, DT)
        yield [ops.nodeDisp(floor, 1) for floor in floors]


@pytest.mark.parametrize("vibration", [fast_vibration, opensees_vibration])
@pytest.mark.parametrize(("name", "ratio"), [("frame-concrete", 0.05), ("frame-steel", 0.02)])
def test_the_two_damping_modes(reference, vibration, name, ratio):
    model = replace(build_model(read_frame(reference / f"{name}.toml")), damping_ratio=ratio)
    floors, (periods, shapes) = np.array(list(vibration(model))), modes(model)
    for mode in model.damping_modes:
        coordinate = floors @ (model.masses * shapes[mode - 1])
        first, *_, last = peaks = find_peaks(coordinate)[0][:3]
        cycles = len(peaks) - 1
        decrement = np.log(coordinate[first] / coordinate[last]) / cycles
        assert decrement / np.hypot(2 * np.pi, decrement) == pytest.approx(ratio, rel=0.05)
        assert (last - first) * DT / cycles == pytest.approx(periods[mode - 1], rel=0.01)
