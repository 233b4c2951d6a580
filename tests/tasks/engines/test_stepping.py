from collections import Counter
from unittest.mock import Mock

import numpy as np
import pytest

from sidesway.tasks.engines.ground import check_time_step, ground_motion
from sidesway.tasks.engines.opensees import library
from sidesway.tasks.engines.opensees.ladder import Ladder
from sidesway.tasks.errors import InputError, InputWarning
from sidesway.tasks.motions.record import Record


def ramp(dt):
    return Record("ramp", dt, np.arange(101) * dt)


@pytest.mark.parametrize(
    ("own", "asked", "step"),
    [(0.005, None, 0.005), (0.01, None, 0.01), (0.025, None, 0.00625), (0.01, 0.003, 0.003)],
)
def test_the_record_is_interpolated_to_the_step(own, asked, step):
    dt, ground = ground_motion(ramp(own), asked)
    assert dt == step
    np.testing.assert_allclose(ground, np.arange(int(100 * own / step + 1e-9) + 1) * step)


def test_unsuitable_steps():
    with pytest.raises(InputError, match="does not suit ramp"):
        ground_motion(ramp(0.01), 1e-12)
    with pytest.warns(InputWarning, match="passes over points of ramp"):
        check_time_step([ramp(0.01)], 0.05)


def test_tied_nodes_stay_together_after_a_failed_step():
    ops = library.load()
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    for node in (1, 2, 3):
        ops.node(node, 0.0, 0.0)
        ops.fix(node, int(node == 1), 1, 1)
    ops.mass(2, 1.0, 0.0, 0.0)
    ops.equalDOF(2, 3, 1)
    ops.uniaxialMaterial("Elastic", 1, 100.0)
    ops.element("zeroLength", 1, 1, 3, "-mat", 1, "-dir", 1)
    ops.timeSeries("Constant", 1)
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.constraints("Transformation")
    ops.numberer("Plain")
    ops.system("BandGeneral")
    ops.integrator("Newmark", 0.5, 0.25)
    sizes = []

    def attempt(size):
        sizes.append(size)
        if size > 0.05:
            ops.test("NormDispIncr", 1e-30, 1)
        return ops.analyze(1, size)

    ladder = Ladder(ops, attempt, 1e-12)
    ops.analysis("Transient")
    assert ladder.step(0.1)
    assert sizes == [0.1] * 5 + [0.025] * 4
    assert ops.getTime() == pytest.approx(0.1)
    assert ops.nodeDisp(3, 1) == pytest.approx(ops.nodeDisp(2, 1), rel=1e-9)
    assert ops.nodeDisp(2, 1) < 0


def test_the_slow_rung_waits_for_the_shortest_steps_once_it_has_failed():
    sizes, longest = [], 0.5

    def attempt(size):
        sizes.append(size)
        return size > longest

    ladder = Ladder(Mock(testIter=lambda: 1), attempt, 1e-6)
    assert ladder.step(1.0) and ladder.step(1.0)
    assert sizes.count(1.0) == 5 + 4
    longest = 0.0
    assert not ladder.step(1.0) and sizes.count(1 / 64) == 5


def test_a_sparing_ladder_tries_the_slow_rung_on_the_shortest_steps_alone():
    sizes = []
    ladder = Ladder(Mock(testIter=lambda: 1), lambda size: sizes.append(size) or 1, 1e-6)
    ladder.spare()
    assert not ladder.step(1.0)
    assert Counter(sizes) == {1.0: 4, 1 / 4: 4, 1 / 16: 4, 1 / 64: 5}
