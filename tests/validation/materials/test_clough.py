"""Clough, against closed forms and against the Tcl program, which alone has it."""

import numpy as np
import pytest

from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.materials import MATERIALS
from sidesway.tasks.engines.materials.material import Factors
from sidesway.tasks.engines.opensees.program import INSTALL, Program, find_program

CLOUGH = MATERIALS["Clough"]
# A ratio to the yield moment, and to the stiffness.
TOLERANCE = 1e-8
UNCHANGED = Factors(1, 1, 1, 1, 1, 1)

# A power of two, so that the clock falls exactly on the points of a path.
STEP = 2**-7


@pytest.fixture(scope="module")
def ops():
    if find_program() is None:
        pytest.skip(f"Clough is only in the OpenSees Tcl program. {INSTALL}")
    with Program() as program:
        yield program


def analyzed(ops, arguments, path, *, shaken=False):
    """A spring's strains, stresses and tangents, along a path of strains or of forces on a mass.

    The Tcl program has no command to strain a material by itself.
    """
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    for node in (1, 2, 3):
        ops.node(node, 0.0, "-mass", 600.0)
    ops.fix(1, 1)
    ops.uniaxialMaterial("Clough", 1, *arguments)
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
    # An idle spring leaves an equation to solve when the strain is imposed.
    ops.uniaxialMaterial("Elastic", 2, 1.0)
    ops.element("zeroLength", 2, 1, 3, "-mat", 2, "-dir", 1)
    ops.timeSeries("Path", 1, "-dt", STEP, "-values", 0.0, *path.tolist(), 0.0, 0.0)
    ops.evaluate(f"pattern Plain 1 1 {{{'load 2 1' if shaken else 'sp 2 1 1'}}}")
    ops.constraints("Transformation")
    ops.numberer("Plain")
    ops.system("FullGeneral")
    ops.test("NormDispIncr", 1e-12, 50)
    ops.algorithm("Newton")
    ops.integrator(*(("Newmark", 0.5, 0.25) if shaken else ("LoadControl", STEP)))
    ops.analysis("Transient" if shaken else "Static")
    read = " ".join(f"[eleResponse 1 material 1 {key}]" for key in ("strain", "stress", "tangent"))
    step = f"concat [analyze 1 {STEP}] {read}"
    found = ops.evaluate(f"join [lmap _ [lrepeat {len(path)} 0] {{{step}}}]")
    failures, *responses = np.array(found.split(), float).reshape(-1, 4).T
    assert not failures.any()
    return responses


def hinge(**changes):
    """By default it yields at 0.01, caps at 0.05 with 120, and has a residual of 20 from 0.15."""
    given = {
        "stiffness": [1e4],
        "moments": [100, -100],
        "shape": [0.05, 0.2, -0.1],
        "caps": [0.05, -0.05],
        "capacities": [0] * 4,
        "exponents": [1] * 4,
    }
    return [float(number) for group in (given | changes).values() for number in group]


# A stiff spring at the end of a concrete beam, in kips and inches, as in Haselton's frames.
CONCRETE = hinge(
    stiffness=[1.4e7],
    moments=[3200, -5000],
    shape=[7e-4, 0.01, -2.8e-3],
    caps=[0.045, -0.065],
    capacities=[1400, 0, 0, 1400],
)


def random_hinge(generator):
    uniform, choice = generator.uniform, generator.choice
    moment, yielding, plastic = 10 ** uniform(0, 4), 10 ** uniform(-3.6, -2), uniform(0.005, 0.08)
    other, capping = choice([1, uniform(0.6, 1.5)]), choice([1, uniform(0.97, 1.3), 1.2])
    switched_on = (generator.random(4) < 0.7) * [1, 0, 1, 1]
    return hinge(
        stiffness=[moment / yielding],
        moments=[moment, -moment * other],
        shape=[
            (capping - 1) * yielding / plastic,
            choice([0, 0.01, uniform(0, 0.6)]),
            -capping * yielding / uniform(0.02, 0.15),
        ],
        caps=[yielding + plastic, -yielding * other - plastic * uniform(0.6, 1.4)],
        capacities=10 ** uniform(-1, 1) / yielding * uniform(0.5, 2, 4) * switched_on,
        exponents=choice([1, 1, 2, 3], 4),
    )


@pytest.fixture(scope="module")
def cases(bench):
    found = []
    for seed in range(120):
        generator = np.random.default_rng(seed)
        arguments = random_hinge(generator) if seed % 10 else CONCRETE
        reach, steps = 10 ** generator.uniform(-2.3, -0.4), generator.choice([40, 200, 600])
        found.append((arguments, bench.history(generator, reach, steps)))
    return found


def assert_same(found, expected, arguments):
    for one, other, scale in zip(found, expected, (arguments[1], arguments[0]), strict=True):
        np.testing.assert_allclose(
            one, other, TOLERANCE, TOLERANCE * scale, equal_nan=False, err_msg=str(arguments)
        )


def test_random_histories_match_the_program(bench, ops, cases):
    for arguments, strains in cases:
        _, *theirs = analyzed(ops, arguments, strains)
        assert_same(bench.ours([("Clough", *arguments)], strains), theirs, arguments)


def test_trials_leave_no_trace_in_an_analysis(bench, ops):
    """Newton's iterations try several strains a step, and only the last may count."""
    loads = bench.history(np.random.default_rng(1), 4500.0, 600)
    strains, *theirs = analyzed(ops, CONCRETE, loads, shaken=True)
    assert abs(strains).max() > 0.02
    assert_same(bench.ours([("Clough", *CONCRETE)], strains), theirs, CONCRETE)


def test_promises_hold(bench, cases):
    for arguments, strains in cases:
        definitions = [("Clough", *arguments)]
        promised = bench.promised(definitions, strains)[:2]
        assert_same(promised, bench.ours(definitions, strains), arguments)


@pytest.mark.parametrize("reach", [0.0002, 0.02, 0.3])
def test_a_fine_history_needs_few_calls(bench, reach):
    strains = bench.history(np.random.default_rng(0), reach, 3000)
    assert bench.promised([("Clough", *CONCRETE)], strains)[2] > 0.85


def test_the_slope_is_the_derivative(bench, cases):
    for arguments, strains in cases[:40]:
        row, nudge = bench.row([("Clough", *arguments)]), 1e-9
        for strain in strains[:: len(strains) // 40]:
            below, above = (bench.step(row.copy(), strain + s).stress for s in (-nudge, nudge))
            derivative = pytest.approx(
                (above - below) / (2 * nudge), rel=1e-4, abs=1e-5 * arguments[1]
            )
            assert bench.step(row, strain).slope == derivative


def test_at_rest_it_promises_its_elastic_range(bench):
    piece = bench.step(bench.row([("Clough", *hinge(moments=[100, -80]))]), 0.0)
    assert piece == pytest.approx((0, 1e4, 1e4, -0.008, 0.01, 0))


@pytest.mark.parametrize("sign", [1, -1])
def test_the_backbone(bench, sign):
    stresses, slopes = bench.ours([("Clough", *hinge())], sign * np.array([0.005, 0.03, 0.1, 0.2]))
    assert sign * stresses == pytest.approx([50, 110, 70, 20])
    assert slopes == pytest.approx([1e4, 500, -1000, 0])


def test_it_reloads_toward_the_peak(bench):
    """From 110 at 0.03, it unloads to 0.019 and aims at the negative yield point."""
    stresses, _ = bench.ours([("Clough", *hinge())], [0.03, 0.02, 0.0])
    assert stresses == pytest.approx([110, 10, -100 * 0.019 / 0.029])


@pytest.mark.parametrize("exponent", [1, 2])
def test_each_mode_loses_what_its_energy_says(bench, exponent):
    excursion, energy = [0.01, 0.03, 0.019 + 1e-11, 0.019 - 1e-11], 0.5 + 2.1 - 0.605
    lost = (energy / (20 - energy)) ** exponent

    def stress(capacities, strain):
        definitions = [("Clough", *hinge(capacities=capacities, exponents=[exponent] * 4))]
        return -bench.ours(definitions, [*excursion, -strain])[0, -1]

    kept = 1 - lost
    assert stress([20, 0, 0, 0], 0.03) == pytest.approx(kept * (100 + 500 * (0.03 - 0.01 * kept)))
    assert stress([0, 0, 0, 20], 0.1) == pytest.approx(170 * kept - 100)
    peak = 0.01 * (1 + lost)
    assert stress([0, 0, 20, 0], 0.0) == pytest.approx((100 + 5 * lost) * 0.019 / (0.019 + peak))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"capacities": [20, 40, 0, 20]}, "unloading stiffness"),
        ({"capacities": [20, 0, 0, 20], "exponents": [1.5] * 4}, "exponent 1.5"),
        ({"moments": [100, 100]}, "strengths"),
        ({"caps": [0.005, -0.05]}, "cap before"),
        ({"shape": [0.05, 0.2, 0.0]}, "slopes"),
    ],
)
def test_what_cannot_be_matched_is_refused(bench, changes, cause):
    with pytest.raises(UnsupportedError, match=cause):
        bench.row([("Clough", *hinge(**changes))])


def measured(bench, arguments, sign):
    """K, My, Mc / My, θp and θpc, from the three lines of a push."""
    strains = np.geomspace(1e-6, 0.2, 600)
    stresses, slopes = bench.ours([("Clough", *arguments)], sign * strains)
    first = np.sort(np.unique(slopes, return_index=True)[1])[:3]
    slope, offset = slopes[first], (sign * stresses - slopes * strains)[first]
    corners = np.diff(offset) / -np.diff(slope)
    moment, top = offset[1] + slope[1] * corners
    return np.array([slope[0], moment, top / moment, corners[1] - corners[0], -top / slope[2]])


def test_factors_scale_the_backbone_and_the_energy(bench):
    assert CLOUGH.scaled(CONCRETE, UNCHANGED) == (pytest.approx(CONCRETE), set())
    changed, clipped = CLOUGH.scaled(CONCRETE, Factors(1.3, 0.7, 0.8, 1.2, 1.05, 1.5))
    assert not clipped
    # The negative side has the positive one's slopes, so its cap follows only roughly.
    for sign, tolerance in ((1, 1e-6), (-1, 0.01)):
        ratios = measured(bench, changed, sign) / measured(bench, CONCRETE, sign)
        assert ratios == pytest.approx([0.8, 1.2, 1.05, 1.3, 0.7], rel=tolerance)
    assert changed[8:] == pytest.approx([2100, 0, 0, 2100, 1, 1, 1, 1])


def test_factors_are_held_to_their_bounds(bench):
    changed, clipped = CLOUGH.scaled(hinge(), UNCHANGED._replace(capping_ratio=0.5))
    assert (clipped, measured(bench, changed, 1)[2]) == ({"capping_ratio"}, pytest.approx(1.001))
    changed, clipped = CLOUGH.scaled(hinge(), UNCHANGED._replace(plastic_rotation=0.01))
    assert (clipped, changed[3]) == ({"plastic_rotation"}, pytest.approx(0.5))


@pytest.mark.parametrize("arguments", [CONCRETE, hinge(), hinge(shape=[0, 0, -0.1])])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_stand_in_has_the_same_backbone(bench, arguments, sign):
    name, others = CLOUGH.stand_in(arguments)
    strains = sign * np.geomspace(1e-5, 0.4, 200)
    ours, _ = bench.ours([("Clough", *arguments)], strains)
    theirs, _ = bench.theirs([(name, *others)], strains)
    assert theirs == pytest.approx(ours, abs=1e-5 * arguments[1])
