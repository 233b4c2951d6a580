"""The built-in concrete frame against Haselton's published values for archetype 1008."""

import numpy as np
import pytest

import sidesway
from sidesway.tasks.engines.fast import assemble
from sidesway.tasks.engines.fast.engine import FastEngine
from sidesway.tasks.engines.ground import ground_motion
from sidesway.tasks.engines.interface import Outcome
from sidesway.tasks.frames.build import build_model
from sidesway.tasks.frames.file import read_frame
from sidesway.tasks.frames.section import Placement
from sidesway.tasks.frames.units import SYSTEMS
from sidesway.tasks.sampling import hinge_factors

# Outer and inner column, then the beam above in positive and negative bending, in kip·in.
YIELD_MOMENTS = [
    (4623, 6631, 2681, 6483),
    (4305, 6024, 2351, 6041),
    (3556, 4984, 2012, 5156),
    (3224, 4346, 2014, 4264),
]


def test_yield_moments():
    model = build_model(read_frame("rc4"))
    found = [
        (*(column.hinge.yield_moment[0] for column in columns[:2]), *beams[0].hinge.yield_moment)
        for columns, beams in zip(model.columns, model.beams, strict=True)
    ]
    np.testing.assert_allclose(found, YIELD_MOMENTS, rtol=0.01)


def test_first_outer_column():
    placement = Placement("column", 156.0, 4 * 38.7, SYSTEMS["kip-in"])
    hinge = read_frame("rc4").sections["outer-low"].properties(placement).hinge
    assert hinge.plastic_rotation[0] == pytest.approx(0.0628, rel=0.005)
    assert hinge.capping_ratio[0] == pytest.approx(1.201, rel=0.001)
    assert hinge.cumulative_rotation == pytest.approx(0.66, rel=0.01)


@pytest.mark.parametrize("engine", ["fast", "opensees"])
def test_pushover(engine):
    curve = sidesway.pushover("rc4", engine=engine)
    assert 0.80 <= curve.periods[0] <= 1.00
    assert curve.weight == pytest.approx(4 * 231, rel=1e-4)
    assert curve.max_base_shear / curve.weight == pytest.approx(0.253, rel=0.12)
    assert curve.ultimate_roof_drift == pytest.approx(0.0465, rel=0.20)
    assert curve.complete
    # Equation 6-7 takes all the mass for the first mode's, which is nine tenths of it here.
    shape = curve.mode.shape
    modal_share = shape.sum() ** 2 / (4 * shape @ shape)
    expected = curve.ultimate_roof_drift / (modal_share * curve.yield_roof_drift)
    assert curve.ductility == pytest.approx(expected, rel=1e-3) and 0.85 < modal_share < 0.92


@pytest.mark.parametrize(
    "quantities",
    [
        ["yield_moment"],
        ["stiffness"],
        ["plastic_rotation", "post_capping_rotation", "energy"],
        ["post_capping_rotation"],
    ],
    ids=["weak", "soft", "brittle", "snapping"],
)
@pytest.mark.parametrize("members", [["beam"], ["column"], ["beam", "column"]], ids="+".join)
def test_three_sigma_samples_lose_no_solution(quantities, members):
    factors = hinge_factors()
    lowest = {
        name: float(marginal.from_normal(np.array([-3.0]))[0])
        for name, marginal in zip(factors.names, factors.marginals, strict=True)
    }
    names = [f"{member}_{quantity}" for member in members for quantity in quantities]
    engine = FastEngine(build_model(read_frame("rc4"), {name: lowest[name] for name in names}))
    outcomes = {
        engine.respond(record, scale).outcome
        for record in sidesway.read_records("farfield")[::8]
        for scale in (0.3, 0.7, 1.5, 3.0, 6.0, 12.0)
    }
    assert outcomes == {Outcome.STABLE, Outcome.COLLAPSE}


def test_a_whole_inverse_and_one_by_floors_give_the_same_run(monkeypatch):
    model, (record,) = build_model(read_frame("rc4")), sidesway.read_records("farfield:1a")
    whole, pushed = FastEngine(model).respond(record, 1.5), FastEngine(model).pushover()
    monkeypatch.setattr(assemble, "_DENSE_UNKNOWNS", 0)
    by_floors = FastEngine(model)
    assert 0.02 < whole.max_drift < 0.1
    for ours, theirs in zip(whole.demands, by_floors.respond(record, 1.5).demands, strict=True):
        assert ours == pytest.approx(theirs, rel=1e-7)
    assert pushed.base_shear == pytest.approx(by_floors.pushover().base_shear, rel=1e-7)


@pytest.mark.parametrize("frame", ["rc4", "steel9"])
@pytest.mark.filterwarnings("ignore::sidesway.InputWarning")
def test_a_run_from_the_elastic_opening_is_the_run_from_rest_in_any_order(frame):
    model, records = build_model(read_frame(frame)), sidesway.read_records("farfield:19")
    runs = [(record, scale, 0.1) for record in records for scale in (0.01, 2.0, 0.5, -1.0)]
    # This limit is passed while the frame is still elastic.
    runs.append((records[1], 0.5, 3e-4))
    engine = FastEngine(model)
    for record, scale, limit in runs:
        found = engine.respond(record, scale, collapse_drift=limit)
        alone = FastEngine(model).respond(record, scale, collapse_drift=limit)
        assert found == alone and np.array_equal(*(r.demands[2] for r in (found, alone)))
        dt, ground = ground_motion(record)
        running = engine.at_rest(dt)
        running.advance(ground[1:], scale, limit)
        floors = running.system.floors
        assert found.steps == running.clock["steps"]
        assert found.demands.story_drifts[0] == pytest.approx(floors["peak_drift"][1:], rel=1e-9)
        accelerations = floors["peak_acceleration"] / model.gravity
        assert found.demands.floor_accelerations[0] == pytest.approx(accelerations, rel=1e-9)
