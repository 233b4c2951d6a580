"""Expected values are the published equations, written out with the steel manual's numbers."""

import warnings

import pytest

from sidesway.tasks.engines.opensees.materials import hinge_material
from sidesway.tasks.errors import InputError, InputWarning
from sidesway.tasks.frames.section import Placement
from sidesway.tasks.frames.steel.panel_zone import panel_zone
from sidesway.tasks.frames.steel.section import SteelSection
from sidesway.tasks.frames.units import SYSTEMS
from sidesway.tasks.inputs.settings import validate

US, SI = SYSTEMS["kip-in"], SYSTEMS["kN-m"]
FY = 50 * 6.894757 / 355


def section(yield_stress=50, **keys):
    return validate(SteelSection, {"kind": "steel", "yield_stress": yield_stress, **keys}, "f.toml")


def values(steel, *placement):
    hinge = steel.properties(Placement(*placement)).hinge
    pairs = hinge.yield_moment, hinge.plastic_rotation, hinge.post_capping_rotation
    return pytest.approx((*(pair[0] for pair in pairs), hinge.cumulative_rotation), rel=1e-4)


def test_deep_beam():
    web, flange, span, depth = 49.0, 8.99 / 1.36, 120 / 23.9, 23.9 * 25.4 / 533
    assert values(section(shape="W24x76"), "beam", 240, 0, US) == (
        1.17 * 200 * 50,
        0.318 * web**-0.55 * flange**-0.345 * 50**-0.023 * span**0.09 * depth**-0.33 * FY**-0.13,
        7.5 * web**-0.61 * flange**-0.71 * 50**-0.11 * depth**-0.161 * FY**-0.32,
        536 * web**-1.26 * flange**-0.525 * 50**-0.13 * FY**-0.291,
    )


def test_shallow_beam():
    web, flange, span, depth = 37.4, 7.07 / 1.26, 100 / 16.3, 16.3 * 25.4 / 533
    assert values(section(shape="W16x50"), "beam", 200, 0, US) == (
        1.17 * 92 * 50,
        0.0865 * web**-0.365 * flange**-0.14 * span**0.34 * depth**-0.721 * FY**-0.23,
        5.63 * web**-0.565 * flange**-0.8 * depth**-0.28 * FY**-0.43,
        495 * web**-1.34 * flange**-0.595 * FY**-0.36,
    )


def test_reduced_beam():
    web, flange, span, depth, brace = 49.0, 8.99 / 1.36, 120 / 23.9, 23.9 * 25.4 / 533, 80 / 1.92
    reduced = section(shape="W24x76", flange_cut=2, unbraced_length=80)
    assert values(reduced, "beam", 240, 0, US) == (
        1.06 * (200 - 2 * 2 * 0.68 * (23.9 - 0.68)) * 50,
        0.19 * web**-0.314 * flange**-0.1 * brace**-0.185 * span**0.113 * depth**-0.76 * FY**-0.07,
        9.52 * web**-0.513 * flange**-0.863 * brace**-0.108 * FY**-0.36,
        585 * web**-1.14 * flange**-0.632 * brace**-0.205 * FY**-0.391,
    )


@pytest.mark.parametrize(
    ("ratio", "strength", "energy"),
    [
        (0.1, 0.95, 25500 * 49**-2.14 * 75**-0.53 * 0.9**4.92),
        (0.4, 9 / 8 * 0.6, 268000 * 49**-2.3 * 75**-1.3 * 0.6**1.19),
    ],
)
def test_wide_flange_column(ratio, strength, energy):
    assert values(section(shape="W24x76"), "column", 144, ratio * 22.4 * 50, US) == (
        1.15 * 200 * 50 * strength,
        294 * 49**-1.7 * 75**-0.7 * (1 - ratio) ** 1.6,
        90 * 49**-0.8 * 75**-0.8 * (1 - ratio) ** 2.5,
        energy,
    )


def test_only_a_wide_flange_column_deteriorates_faster_in_two_modes():
    def energies(steel, role):
        hinge = steel.properties(Placement(role, 144, 0, US)).hinge.mirrored().of_spring(1e6)
        basic, *others = hinge_material(hinge, 1e7, 1)[15:18]
        return [other / basic for other in others]

    assert energies(section(shape="W24x76"), "column") == pytest.approx([0.9, 0.9])
    assert energies(section(shape="W24x76"), "beam") == [1, 1]
    assert energies(section(depth=20, wall_thickness=0.8), "column") == [1, 1]


def test_box_column():
    box = section(380e3, depth=0.5, wall_thickness=0.02)
    assert values(box, "column", 3.0, 0.1 * (0.5**2 - 0.46**2) * 380e3, SI) == (
        1.15 * 0.95 * (0.5**3 - 0.46**3) / 4 * 380e3,
        0.614 * 25**-1.05 * 0.9**1.18,
        13.82 * 25**-1.22 * 0.9**3.04,
        3012 * 25**-2.49 * 0.9**3.51,
    )


def test_units_and_sampled_yield_stress():
    moment, *rotations = values(section(shape="W24x76"), "beam", 240, 0, US).expected
    sampled = values(section(240e3, shape="W24x76"), "beam", 6.096, 0, SI, 344_738)
    assert sampled == (moment * 0.112985, *rotations)


def test_panel_zone_with_a_doubler():
    zone = panel_zone(section(shape="W14x342", doubler=0.5), 30, Placement("column", 120, 0, US))
    shear, web = 200_000 / 6.894757 / 2.6, 17.5 * (1.54 + 0.5)
    first = 0.95 * shear * web * 30
    assert zone.slopes == pytest.approx((first, 0.95 * shear * 16.4 * 2.47**2, 0.03 * first))
    assert zone.strains[0] * first == pytest.approx(0.55 * 50 * web * 30)
    assert zone.strains[1] == pytest.approx(4 * zone.strains[0])


def test_a_box_has_two_webs_and_its_panel_zone_never_stiffens():
    box = section(240e3, depth=0.5, wall_thickness=0.018)
    zone = panel_zone(box, 0.4, Placement("column", 3, 0, SI))
    assert zone.slopes[0] * zone.strains[0] == pytest.approx(0.55 * 240e3 * 0.5 * 0.036 * 0.4)
    assert zone.slopes[0] > zone.slopes[1] >= zone.slopes[2]


def test_only_the_nominal_section_warns_of_extrapolation():
    with pytest.warns(InputWarning, match=r"W44x335 beam: .*d \(mm\) is about 1100 \(tests: 102"):
        section(shape="W44x335").properties(Placement("beam", 300, 0, US))
    with warnings.catch_warnings(action="error"):
        section(shape="W44x335").properties(Placement("beam", 300, 0, US, 45))
        section(shape="W24x76").properties(Placement("beam", 300, 0, US))


def test_a_draw_that_squashes_a_column_leaves_it_next_to_no_strength():
    hinge = section(shape="W24x76").properties(Placement("column", 144, 300, US, 5)).hinge
    assert 0 < hinge.yield_moment[0] < 0.07 * 200 * 5


@pytest.mark.parametrize(
    ("keys", "role", "load", "message"),
    [
        ({"shape": "W24x76", "depth": 24}, "beam", 0, "gives depth, shape. Give either"),
        ({"depth": 24, "flange_width": 9}, "beam", 0, "Give either"),
        ({"shape": "W24x75"}, "beam", 0, "f.toml: .*nearest are W24X76"),
        ({"depth": 20, "wall_thickness": 18}, "column", 0, "fill a section"),
        ({"depth": 500, "wall_thickness": 18}, "column", 0, "If 500 mm was meant, write 19.685"),
        ({"shape": "W24x76", "yield_stress": 345}, "beam", 0, "If 345 MPa was meant, write 50.03"),
        ({"shape": "W24x76", "flange_cut": 4}, "beam", 0, "at most a quarter"),
        ({"shape": "W24x76", "flange_cut": 2}, "column", 0, "beams only"),
        ({"shape": "W24x76"}, "column", 1200, "1.07 times its squash load"),
    ],
)
def test_bad_sections(keys, role, load, message):
    with pytest.raises(InputError, match=message):
        section(**keys).properties(Placement(role, 144, load, US))
