"""Bilin, Bilin02 and ModIMKPeakOriented, against OpenSeesPy."""

import numpy as np
import pytest

from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.materials import MATERIALS
from sidesway.tasks.engines.materials.material import Factors, header
from sidesway.tasks.engines.opensees import library

NAMES = ("Bilin", "Bilin02", "ModIMKPeakOriented")
# Ratios to the yield moment and to the stiffness. OpenSees reports ±1e-7 for a level tangent.
TOLERANCE, LEVEL = 1e-8, 2e-7
UNCHANGED = Factors(1, 1, 1, 1, 1, 1)

each_material = pytest.mark.parametrize("name", NAMES)


def hinge(**changes):
    """A stiff spring at the end of a steel beam, in kips and inches."""
    given = {
        "stiffness": [6e6],
        "hardening": [0.002, 0.003],
        "moments": [3000.0, -2500.0],
        "capacities": [1.5, 1.3, 1.5, 1.4],
        "exponents": [1.0] * 4,
        "plastic": [0.03, 0.025],
        "post_capping": [0.15, 0.12],
        "residual": [0.4, 0.4],
        "ultimate": [0.2, 0.2],
        "rates": [1.0, 1.0],
        "series": [],
    }
    return [float(number) for group in (given | changes).values() for number in group]


def random_hinge(generator):
    uniform, choice = generator.uniform, generator.choice

    def pair(value):
        return [value, value * choice([1, uniform(0.7, 1.3)])]

    moment, yielding, plastic = 10 ** uniform(0, 4.5), 10 ** uniform(-3.6, -2), uniform(0.01, 0.08)
    capacities = 10 ** uniform(-1, 1) * uniform(0.5, 2, 4) * (generator.random(4) < 0.8)
    gain = uniform(0.001, 0.3) if capacities[3] else choice([0, uniform(-0.05, 0.3)])
    return hinge(
        stiffness=[moment / yielding],
        hardening=pair(gain * yielding / plastic),
        moments=np.multiply(pair(moment), [1, -1]),
        capacities=capacities,
        exponents=choice([1, 1, 1, 2, 3], 4),
        plastic=pair(plastic),
        post_capping=pair(uniform(0.03, 0.3)),
        residual=pair(choice([0, 0.01, 0.4, uniform(0, 0.6)])),
        ultimate=pair(uniform(0.08, 0.5)),
        rates=pair(choice([1, uniform(0.3, 1)])),
        series=[[], [], [0], [10], [uniform(0, 10)]][generator.integers(5)],
    )


def assert_same(found, expected, arguments, seed):
    stiffness = arguments[0] * (1 + sum(arguments[23:]))
    limits = TOLERANCE * arguments[3], TOLERANCE * stiffness + LEVEL
    for one, other, limit in zip(found, expected, limits, strict=True):
        np.testing.assert_allclose(
            one, other, rtol=TOLERANCE, atol=limit, equal_nan=False, err_msg=f"seed {seed}"
        )


@each_material
def test_random_histories_match_with_and_without_promises(bench, name):
    broken = 0
    for seed in range(150):
        generator = np.random.default_rng(seed)
        arguments = random_hinge(generator)
        reach, steps = 10 ** generator.uniform(-2.3, -0.4), generator.choice([40, 200, 1000])
        strains, definitions = bench.history(generator, reach, steps), [(name, *arguments)]
        ours = bench.ours(definitions, strains)
        assert_same(ours, bench.theirs(definitions, strains), arguments, seed)
        assert_same(bench.promised(definitions, strains)[:2], ours, arguments, seed)
        broken += abs(ours[0, -10:]).max() < 1e-9
    assert 10 < broken < 100


@each_material
@pytest.mark.parametrize("capacity", [0.5, 1.5, 1000.0])
def test_a_steel_hinge_matches_and_needs_few_calls(bench, name, capacity):
    arguments = hinge(capacities=[capacity] * 4)
    for seed, reach in enumerate([0.002, 0.04, 0.15, 0.3]):
        strains = bench.history(np.random.default_rng(seed), reach, 3000)
        *found, saved = bench.promised([(name, *arguments)], strains)
        assert_same(found, bench.theirs([(name, *arguments)], strains), arguments, seed)
        assert saved > 0.85


@each_material
def test_the_slope_is_the_derivative_even_of_a_long_step(bench, name):
    for seed in range(30):
        generator = np.random.default_rng(seed)
        arguments = random_hinge(generator)
        row, nudge = bench.row([(name, *arguments)]), 1e-8
        for strain in bench.history(generator, 0.1, 60):
            below, above = (bench.step(row.copy(), strain + s).stress for s in (-nudge, nudge))
            derivative = pytest.approx(
                (above - below) / (2 * nudge), rel=1e-3, abs=1e-5 * arguments[3]
            )
            assert bench.step(row, strain).slope == derivative


@each_material
@pytest.mark.parametrize("series", [[], [10]])
def test_trials_leave_no_trace_in_an_analysis(bench, name, series):
    """Newton's iterations try several strains a step, and only the last may count."""
    arguments, ops = hinge(series=series), library.load()
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 0.0, "-mass", 600.0)
    ops.fix(1, 1)
    ops.uniaxialMaterial(name, 1, *arguments)
    # Without this flag, ModIMKPeakOriented's stiffness enters Newton's matrix as a viscosity too.
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1, "-doRayleigh", 1)
    initial = header(bench.row([(name, *arguments)]))["tangent"]
    assert ops.eleResponse(1, "material", "1", "tangent") == pytest.approx([initial])
    loads = bench.history(np.random.default_rng(1), 5000.0, 600)
    ops.timeSeries("Path", 1, "-dt", 0.005, "-values", *loads)
    ops.pattern("Plain", 1, 1)
    ops.load(2, 1.0)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("FullGeneral")
    ops.test("NormDispIncr", 1e-12, 50)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    found = []
    for _ in loads:
        assert ops.analyze(1, 0.005) == 0
        responses = (ops.eleResponse(1, "material", "1", key)[0] for key in ("stress", "tangent"))
        found.append((ops.nodeDisp(2, 1), *responses))
    strains, *theirs = np.array(found).T
    assert abs(strains).max() > 0.02
    assert_same(bench.ours([(name, *arguments)], strains), theirs, arguments, 1)


@each_material
def test_at_rest_it_promises_its_elastic_range(bench, name):
    piece = bench.step(bench.row([(name, *hinge())]), 0.0)
    assert piece == pytest.approx((0, 6e6, 6e6, -2500 / 6e6, 3000 / 6e6, 0))


@each_material
def test_standing_still_changes_nothing(bench, name):
    definitions, strains = [(name, *hinge())], bench.history(np.random.default_rng(0), 0.1, 300)
    twice = bench.ours(definitions, np.repeat(strains, 2))
    np.testing.assert_array_equal(twice[:, 1::2], bench.ours(definitions, strains))


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("Bilin", {"exponents": [1.2, 1, 1, 1]}, "exponent 1.2"),
        ("Bilin", {"capacities": [-1, 1, 1, 1]}, "negative energy"),
        ("Bilin", {"hardening": [0, 0]}, "hardening of zero"),
        ("Bilin", {"hardening": [1, 1]}, "hardening or post-capping"),
        ("Bilin", {"moments": [3000, 3000]}, "yield moments"),
        ("Bilin", {"plastic": [-0.01, 0.01]}, "cap before"),
        ("Bilin", {"residual": [1, 1]}, "residual"),
        ("Bilin", {"ultimate": [0.2, -0.2]}, "ultimate"),
        ("Bilin02", {"series": [10, 1]}, "25 numbers"),
        ("ModIMKPeakOriented", {"hardening": [-0.001, 0.001]}, "negative hardening"),
    ],
)
def test_what_cannot_be_matched_is_refused(bench, name, changes, cause):
    with pytest.raises(UnsupportedError, match=cause):
        bench.row([(name, *hinge(**changes))])


def measured(bench, name, arguments, sign):
    """K, My, Mc / My, θp and θpc, from the three lines of a push."""
    strains = np.geomspace(1e-6, 0.1, 400)
    stresses, slopes = bench.ours([(name, *arguments)], sign * strains)
    first = np.sort(np.unique(slopes, return_index=True)[1])[:3]
    slope, offset = slopes[first], (sign * stresses - slopes * strains)[first]
    corners = np.diff(offset) / -np.diff(slope)
    moment, top = offset[1] + slope[1] * corners
    return np.array([slope[0], moment, top / moment, corners[1] - corners[0], -top / slope[2]])


@each_material
@pytest.mark.parametrize("series", [[], [10]])
def test_factors_scale_the_backbone_and_the_energy(bench, name, series):
    arguments = hinge(series=series, capacities=[1.5, 1.3, 0, 1.4])
    assert MATERIALS[name].scaled(arguments, UNCHANGED) == (pytest.approx(arguments), set())
    changed, clipped = MATERIALS[name].scaled(arguments, Factors(1.3, 0.7, 0.8, 1.2, 1.05, 1.5))
    assert not clipped
    for sign in (1, -1):
        ratios = measured(bench, name, changed, sign) / measured(bench, name, arguments, sign)
        assert ratios == pytest.approx([0.8, 1.2, 1.05, 1.3, 0.7])
    energies = np.multiply(arguments[5:9], arguments[3]) * 1.5 * 1.2**2 / 0.8
    assert np.multiply(changed[5:9], changed[3]) == pytest.approx(energies)
    assert changed[17:] == arguments[17:]


def test_factors_are_held_to_their_bounds(bench):
    scaled = MATERIALS["Bilin"].scaled
    changed, clipped = scaled(hinge(), UNCHANGED._replace(capping_ratio=0.5))
    assert clipped == {"capping_ratio"}
    assert measured(bench, "Bilin", changed, 1)[2] == pytest.approx(1.001)
    changed, clipped = scaled(hinge(), UNCHANGED._replace(plastic_rotation=1e-3))
    assert clipped == {"plastic_rotation"}
    assert changed[1:3] == pytest.approx([0.5, 0.5])
    changed, clipped = scaled(hinge(series=[10]), UNCHANGED._replace(post_capping_rotation=1e-3))
    assert clipped == {"post_capping_rotation"}
    bench.row([("Bilin", *changed)])
