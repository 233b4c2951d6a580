import math
import tomllib

import numpy as np
import pytest
import tomli_w

from sidesway.tasks.engines.fast.engine import FastEngine
from sidesway.tasks.errors import InputError, UnstableError
from sidesway.tasks.frames.build import build_model
from sidesway.tasks.frames.description import Frame
from sidesway.tasks.frames.file import builtin_frames, read_frame
from sidesway.tasks.frames.modal import periods
from sidesway.tasks.frames.variables import check_variables
from sidesway.tasks.inputs.settings import validate

E, I, HEIGHT, SPAN, MASS, STRENGTH = 2e8, 1e-4, 3.0, 6.0, 20.0, 100.0  # noqa: E741


def portal(**layout):
    """Its beam is so stiff and strong that only the columns bend."""
    column = {
        "kind": "hinge",
        "hysteresis": "bilinear",
        "elastic_modulus": E,
        "area": 100.0,
        "inertia": I,
        "depth": 0.5,
        "yield_moment": STRENGTH,
        "capping_ratio": 1.1,
        "plastic_rotation": 0.02,
        "post_capping_rotation": 0.2,
        "ultimate_rotation": 0.4,
        "residual_ratio": 0.1,
        "cumulative_rotation": 1.0,
    }
    frame = {
        "units": "kN-m",
        "story_heights": [HEIGHT],
        "bay_widths": [SPAN],
        "floor_masses": [MASS],
        "columns": [["C", "C"]],
        "beams": [["B"]],
    }
    beam = column | {"inertia": 1e6 * I, "yield_moment": 100 * STRENGTH}
    return {"frame": frame | layout, "sections": {"C": column, "B": beam}}


def saved(data, folder):
    (folder / "frame.toml").write_text(tomli_w.dumps(data))
    return folder / "frame.toml"


def test_a_path_written_on_windows_is_found(tmp_path):
    (tmp_path / "Frames").mkdir()
    path = saved(portal(), tmp_path / "Frames")
    assert read_frame("frames\\Frame.toml", tmp_path) == read_frame(path)


@pytest.mark.parametrize(("joints", "length"), [("centerline", HEIGHT), ("rigid", HEIGHT - 0.25)])
def test_portal_in_closed_form(joints, length):
    model = build_model(validate(Frame, portal(joints=joints), "portal"))
    leaning = MASS * 9.80665 / HEIGHT
    stiffness = 24 * E * I / length**3 - leaning
    assert periods(model)[0] == pytest.approx(2 * math.pi * math.sqrt(MASS / stiffness), rel=1e-5)
    shear = 4 * 1.1 * STRENGTH / length
    sway = (
        shear * length**3 / (24 * E * I) + (0.02 - 0.1 * STRENGTH * length / (66 * E * I)) * length
    )
    peak = FastEngine(model).pushover().max_base_shear
    assert peak == pytest.approx(shear - leaning * sway, rel=1e-3)


def test_rc4_is_the_same_frame_in_kilonewtons_and_meters():
    data, meter, kilonewton = (
        tomllib.loads(builtin_frames()["rc4"].read_text()),
        0.0254,
        4.4482216153,
    )
    stress = kilonewton / meter**2
    factors = dict.fromkeys(("story_heights", "bay_widths", "width", "depth", "cover"), meter)
    factors |= dict.fromkeys(("concrete_strength", "concrete_modulus", "steel_yield"), stress)
    factors |= {"hoop_spacing": meter, "gross_inertia": meter**4, "column_loads": kilonewton}
    factors |= {"floor_masses": kilonewton / meter}
    for table in (data["frame"], *data["sections"].values()):
        table |= {
            key: np.multiply(table[key], factors[key]).tolist() for key in table if key in factors
        }
    data["frame"]["units"] = "kN-m"
    metric, customary = (
        FastEngine(build_model(frame)).pushover()
        for frame in (validate(Frame, data, "metric"), read_frame("rc4"))
    )
    np.testing.assert_allclose(metric.periods, customary.periods, rtol=1e-8)
    np.testing.assert_allclose(metric.base_shear, customary.base_shear * kilonewton, rtol=1e-6)


def test_positive_strength_is_that_of_a_sagging_beam():
    """Pushed to the right, a beam sags at its left end, here the only one that can yield."""

    def strength(pair):
        data = portal(gravity_loads=[0.0], columns=[["C", "pin"]])
        data["sections"]["C"] |= {"yield_moment": 80.0, "capping_ratio": 1.0}
        data["sections"]["pin"] = data["sections"]["C"] | {"yield_moment": 1e-3}
        data["sections"]["B"] |= {"inertia": I, "yield_moment": pair, "capping_ratio": 1.0}
        return FastEngine(build_model(validate(Frame, data, "portal"))).pushover().max_base_shear

    assert strength([10.0, 50.0]) == pytest.approx((80 + 10) / HEIGHT, rel=0.01)
    assert strength([50.0, 10.0]) == pytest.approx((80 + 50) / HEIGHT, rel=0.01)


def test_factors_act_on_their_own_members():
    frame = validate(Frame, portal(), "portal")
    factors = {"column_yield_moment": 2.0, "column_stiffness": 4.0, "column_energy": 3.0}
    mean, drawn = build_model(frame), build_model(frame, factors | {"mass": 1.5})
    column = drawn.columns[0][0]
    assert (column.rigidity, column.hinge.yield_moment) == (4 * E * I, (200.0, 200.0))
    assert column.hinge.cumulative_rotation == 3 * 2 / 4
    assert drawn.beams == mean.beams
    assert (drawn.weight, drawn.gravity_loads[0]) == pytest.approx((1.5 * mean.weight,) * 2)
    assert not drawn.clipped


def test_draws_out_of_bounds_are_clipped_and_named():
    draws = {"beam_capping_ratio": 0.5, "column_plastic_rotation": 0.011, "damping": -1.0}
    model = build_model(read_frame("rc4"), draws)
    assert set(model.clipped) == set(draws)
    assert model.beams[0][0].hinge.capping_ratio == (1.001, 1.001)
    assert min(model.columns[0][0].hinge.plastic_rotation) > 0


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        ({"story_height": [3.0]}, "unknown key 'story_height'. Did you mean 'story_heights'"),
        ({"story_heights": [-3.0]}, "story_heights, item 1: should be greater than 0"),
        ({"columns": [["C"]]}, "frame.columns, story 1, lists 1 sections, but 1 bay needs 2"),
        ({"floor_masses": [1.0, 2.0]}, "floor_masses has 2 entries, but story_heights has 1"),
        ({"beams": [["BB"]]}, r"no \[sections\] table 'BB'. Did you mean 'B'"),
        ({"damping_modes": [1, 3]}, "asks for mode 3"),
        ({"damping_ratio": 5}, "damping_ratio: should be less than 1"),
        ({"joints": "panel-zone"}, "sections.C: is not steel"),
        ({"joints": "rigid", "bay_widths": [0.4]}, "leaving no member"),
        ({"gravity_loads": [1e5]}, "unstable under gravity"),
    ],
)
def test_mistakes_are_named(tmp_path, layout, message):
    with pytest.raises(InputError, match=f"frame.toml: .*{message}"):
        read_frame(saved(portal(**layout), tmp_path))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"concrete_strength": 5000}, "sections.outer-low: concrete_strength is 5000"),
        ({"top_ratio": 1.3}, "top_ratio: should be less than or equal to 0.08"),
        ({"cover": 11}, "leaves no room"),
        ({"width": 2, "depth": 6}, "times Ag f'c"),
    ],
)
def test_concrete_mistakes_are_named(tmp_path, change, message):
    data = tomllib.loads(builtin_frames()["rc4"].read_text())
    data["sections"]["outer-low"] |= change
    with pytest.raises(InputError, match=message):
        read_frame(saved(data, tmp_path))


def test_a_hinge_in_the_wrong_units_is_refused(tmp_path):
    data = portal()
    data["sections"]["C"] |= {"yield_moment": 1e6, "capping_ratio": 1.0}
    with pytest.raises(InputError, match="past its ultimate rotation"):
        read_frame(saved(data, tmp_path))


def test_a_sample_can_be_unstable():
    with pytest.raises(UnstableError):
        periods(build_model(read_frame("rc4"), {"column_stiffness": 0.01, "mass": 3.0}))


@pytest.mark.parametrize(
    ("frame", "medians", "message"),
    [
        ("rc4", {"beam_stifness": 1.0}, "Did you mean 'beam_stiffness'"),
        ("rc4", {"damping": 0.05}, "is a factor"),
        ("rc4", {"fy": 400.0}, "the frame has none"),
        ("steel4", {"fy": 240_000.0}, "Give fy in MPa"),
    ],
)
@pytest.mark.filterwarnings("ignore:The hinge equations")
def test_variables_that_would_mislead_are_refused(frame, medians, message):
    with pytest.raises(InputError, match=message):
        check_variables(read_frame(frame), medians)
