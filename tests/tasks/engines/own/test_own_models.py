"""Users' models against closed forms, through the child processes that always run them."""

import json
import warnings
from textwrap import dedent, indent

import numpy as np
import pytest
from scipy import linalg, signal

from sidesway.tasks.engines.interface import Outcome
from sidesway.tasks.errors import InputError, InputWarning, UnstableError
from sidesway.tasks.motions.record import Record
from sidesway.workflows.study.structure import Structure, read_structure

TIME = np.arange(601) * 0.005
PULSE = Record("pulse", 0.005, 0.3 * np.sin(7 * TIME) * np.exp(-TIME))

# A cantilever 3 m high with 10 t at its tip: k = 3EI/L³.
STIFFNESS, MASS, HEIGHT = 3 * 2e8 * 1e-4 / 27, 10.0, 3.0
COLUMN = """
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.node(1, 0.0, 0.0); ops.node(2, 0.0, 3.0); ops.fix(1, 1, 1, 1); ops.mass(2, 10.0, 0.0, 0.0)
ops.geomTransf("PDelta", 1); ops.element("elasticBeamColumn", 1, 1, 2, 1.0, 2e8, 1e-4, 1)
"""
DAMP = "ops.rayleigh(1.0, 0.0, 0.0, 0.0)\n"
LOAD = """
ops.timeSeries("Linear", 1); ops.pattern("Plain", 1, 1)
ops.load(2, 0.0, -parameters.get("weight", 1000.0), 0.0)
"""
APPLY = """
ops.system("BandGeneral"); ops.numberer("Plain"); ops.constraints("Plain"); ops.algorithm("Newton")
ops.test("NormDispIncr", 1e-10, 9); ops.integrator("LoadControl", 0.5); ops.analysis("Static")
ops.analyze(2)
"""
RETURN = 'return {"floor_nodes": [1, 2], "gravity": 9.81}\n'


@pytest.fixture
def read(tmp_path):
    def read(body, head="", files=(), script="model.py", **medians):
        code = f"import openseespy.opensees as ops\n{dedent(head)}\ndef build(parameters):\n"
        for name, content in {script: code + indent(body, "    "), **dict(files)}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_structure(f"{script}:build", tmp_path, engine="opensees", medians=medians)

    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        yield read


def exact_drift(mass, damping, stiffness, heights, gravity=9.81):
    """The peak story drift of a linear shear building under PULSE, by matrix exponentials."""
    mass, damping, stiffness = map(np.atleast_2d, (mass, damping, stiffness))
    n = len(mass)
    dynamics = np.block(
        [[np.zeros((n, n)), np.eye(n)], [-np.linalg.solve(mass, x) for x in (stiffness, damping)]]
    )
    system = (dynamics, np.repeat([[0.0], [-1.0]], n, 0), np.eye(n, 2 * n), np.zeros((n, 1)))
    moved = signal.lsim(system, PULSE.acceleration * gravity, TIME)[1].reshape(-1, n)
    return np.abs(np.diff(moved, prepend=0) / heights).max()


def period(stiffness, mass=MASS):
    return 2 * np.pi * np.sqrt(mass / stiffness)


@pytest.mark.parametrize(
    "hold", ["", 'ops.loadConst("-time", 0.0)\n', 'ops.constraints("Lagrange")\n']
)
def test_gravity_stays_constant_and_softens_the_column(read, hold):
    engine = read(COLUMN + LOAD + APPLY + hold + DAMP + RETURN).engine()
    softened = STIFFNESS - 1000 / HEIGHT
    assert engine.periods() == pytest.approx([period(softened)], rel=1e-9)
    response = engine.respond(PULSE, 1.0)
    assert response.outcome == Outcome.STABLE
    assert response.max_drift == pytest.approx(exact_drift(MASS, MASS, softened, HEIGHT), rel=2e-3)
    assert engine.respond(PULSE, 100.0).outcome == Outcome.COLLAPSE


@pytest.mark.parametrize(
    ("setting", "damping"),
    [
        ("ops.rayleigh(0.0, 0.01, 0.0, 0.0)", 0.01 * STIFFNESS),
        ('ops.eigen("-fullGenLapack", 1); ops.modalDamping(0.1)', 0.2 * (STIFFNESS * MASS) ** 0.5),
    ],
)
def test_the_users_damping_is_kept(read, setting, damping):
    engine = read(f"{COLUMN}{setting}\n{RETURN}").engine()
    assert engine.periods()[0] == pytest.approx(period(STIFFNESS))
    expected = exact_drift(MASS, damping, STIFFNESS, HEIGHT)
    assert engine.respond(PULSE, 1.0).max_drift == pytest.approx(expected, rel=2e-3)


def test_a_shear_building_of_springs_in_one_dimension_and_inches(read):
    body = """
ops.model("basic", "-ndm", 1, "-ndf", 1); ops.node(0, 0.0); ops.fix(0, 1)
for floor, k in enumerate([300.0, 200.0, 50.0], 1):
    ops.node(floor, 0.0, "-mass", 0.5); ops.uniaxialMaterial("Elastic", floor, k)
    ops.element("zeroLength", floor, floor - 1, floor, "-mat", floor, "-dir", 1)
ops.rayleigh(1.0, 0.0, 0.0, 0.0)
return {"floor_nodes": np.arange(4), "gravity": 386.1, "story_heights": (180, 150, 120)}
"""
    engine = read(body, "import numpy as np").engine()
    mass, stiffness = np.eye(3) / 2, np.array([[500.0, -200, 0], [-200, 250, -50], [0, -50, 50]])
    assert engine.periods() == pytest.approx(2 * np.pi / linalg.eigvalsh(stiffness, mass) ** 0.5)
    expected = exact_drift(mass, mass, stiffness, [180, 150, 120], 386.1)
    assert engine.respond(PULSE, 1.0).max_drift == pytest.approx(expected, rel=3e-3)


TABLE = """
ops.model("basic", "-ndm", 3, "-ndf", 6); ops.geomTransf("Linear", 1, 1.0, 0.0, 0.0)
def place(x, across, up):
    return (x, across, up) if {z_up} else (x, up, across)
free = (0, 0, 1, 1, 1, 0) if {z_up} else (0, 1, 0, 1, 0, 1)
ops.node(9, *place(0.0, 0.0, 3.0)); ops.fix(9, *free)
ops.mass(9, *[0.0 if fixed else 40.0 for fixed in free])
for n, (x, across) in enumerate([(2.0, 2.0), (2.0, -2.0), (-2.0, 2.0), (-2.0, -2.0)], 1):
    ops.node(n, *place(x, across, 0.0)); ops.fix(n, 1, 1, 1, 1, 1, 1)
    ops.node(10 + n, *place(x, across, 3.0))
    ops.element("elasticBeamColumn", n, n, 10 + n, 1.0, 2e8, 8e7, 1e-6, 1e-4, 0.25e-4, 1)
ops.rigidDiaphragm(3 if {z_up} else 2, 9, 11, 12, 13, 14)
{handler}
ops.rayleigh(1.0, 0.0, 0.0, 0.0)
return dict(floor_nodes=[1, 9], gravity=9.81, direction={direction})
"""


@pytest.mark.parametrize(
    ("z_up", "handler"),
    [
        (True, ""),
        (False, 'ops.constraints("Plain")'),
        (True, 'ops.constraints("Penalty", 1e12, 1e12)'),
    ],
)
def test_in_3d_the_period_is_that_of_the_shaken_direction(read, z_up, handler):
    with pytest.warns(InputWarning, match="T1 is taken from a later one"):
        engine = read(TABLE.format(z_up=z_up, handler=handler, direction=1)).engine()
    assert engine.periods() == pytest.approx([period(STIFFNESS)], rel=1e-5)
    expected = exact_drift(MASS, MASS, STIFFNESS, HEIGHT)
    assert engine.respond(PULSE, 1.0).max_drift == pytest.approx(expected, rel=2e-3)


def test_in_3d_the_other_direction_can_be_shaken(read):
    engine = read(TABLE.format(z_up=True, handler="", direction=2)).engine()
    assert engine.periods() == pytest.approx([period(STIFFNESS / 4)])
    expected = exact_drift(MASS, MASS, STIFFNESS / 4, HEIGHT)
    assert engine.respond(PULSE, 1.0).max_drift == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("pieces", [20, 501])
@pytest.mark.parametrize("spread", [True, False])
def test_coarse_and_fine_meshes_with_many_masses_or_one(read, pieces, spread):
    body = f"""
n = {pieces}
ops.model("basic", "-ndm", 2, "-ndf", 3); ops.geomTransf("Linear", 1)
ops.node(0, 0.0, 0.0); ops.fix(0, 1, 1, 1)
for i in range(1, n + 1):
    ops.node(i, 0.0, 3 * i / n); ops.element("elasticBeamColumn", i, i - 1, i, 1.0, 2e8, 1e-4, 1)
    ops.mass(i, (10 / n / (1 + (i == n))) if {spread} else 10.0 * (i == n), 0.0, 0.0)
ops.rayleigh(1.0, 0.0, 0.0, 0.0)
return dict(floor_nodes=[0, n], gravity=9.81)
"""
    uniform = 2 * np.pi / 1.8751**2 * np.sqrt(MASS * HEIGHT**3 / 2e4)
    expected = uniform if spread else period(STIFFNESS)
    assert read(body).engine().periods()[0] == pytest.approx(expected, rel=2e-3)


def test_a_sample_that_buckles_is_unstable(read):
    structure = read(COLUMN + LOAD + APPLY + DAMP + RETURN, weight=1000)
    with pytest.raises(UnstableError):
        structure.engine({"weight": 1.1 * STIFFNESS * HEIGHT}).periods()


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (COLUMN + "return [1, 2]", "returned .1, 2."),
        (COLUMN + "1 / 0", r'ZeroDivisionError(?s:.*)File "model.py", line 8'),
        (COLUMN + "if", "SyntaxError"),
        (COLUMN + "import no_such_helper", "No module named 'no_such_helper'"),
        (COLUMN + 'ops.uniaxialMaterial("Steal01", 1)', "Steal01"),
        (COLUMN + 'parameters["wieght"]', "'wieght'.*Did you mean 'weight'"),
        (COLUMN + RETURN.replace("floor_nodes", "floor_node"), "Did you mean 'floor_nodes'"),
        (COLUMN + RETURN.replace("9.81", "-9.81"), "gravity"),
        (COLUMN + RETURN.replace("1, 2", "1, 7"), "node 7"),
        (COLUMN + RETURN.replace("1, 2", "2, 1"), "base first"),
        (COLUMN + "ops.node(3, 5.0, 3.0)\n" + RETURN.replace("2]", "2, 3]"), "do not climb"),
        (COLUMN + "ops.mass(2, 0.0, 10.0, 0.0)\n" + RETURN, "no mass"),
        (COLUMN.replace("1, 1, 1, 1", "1, 1, 1, 0") + RETURN, "mechanism"),
        (COLUMN + LOAD + RETURN, "never applies them"),
        (COLUMN + LOAD + APPLY.replace("1e-10, 9", "1e-10, 1") + RETURN, "did not converge"),
        (
            COLUMN + LOAD + 'ops.pattern("UniformExcitation", 2, 1, "-accel", 1)\n' + RETURN,
            "Remove",
        ),
        (
            COLUMN + "import random; ops.mass(2, 9 + random.random(), 0, 0)\n" + RETURN,
            "built twice",
        ),
    ],
    ids=lambda value: value[:30] if "\n" not in value else "",
)
def test_mistakes_show_before_the_study_starts(read, body, message):
    with pytest.raises(InputError, match=f"(?s)model.py:build: .*{message}"):
        read(body, weight=1000)


def test_a_wrong_name_is_refused(read, tmp_path):
    read(COLUMN + DAMP + RETURN)
    with pytest.raises(InputError, match="Did you mean 'build'"):
        read_structure("model.py:biuld", tmp_path)
    with pytest.raises(InputError, match=r"Did you mean 'model\.py'"):
        read_structure("modle.py:build", tmp_path)


@pytest.mark.parametrize(
    ("body", "medians", "message"),
    [
        (COLUMN + RETURN, {}, "no Rayleigh or modal damping"),
        (COLUMN + DAMP + RETURN.replace("9.81", "386.1"), {}, "model's units"),
        (COLUMN + DAMP + RETURN, {"fy": 1}, "the variable 'fy' changes nothing"),
        (COLUMN.replace("1e-4, 1", '1e-4, 1, "-mass", 1.0') + DAMP + RETURN, {}, "twice"),
        (COLUMN + DAMP + "open(r'OUTSIDE').close()\n" + RETURN, {}, "full path"),
    ],
    ids=["damping", "units", "variable", "element mass", "outside file"],
)
def test_doubtful_models_warn(read, tmp_path_factory, body, medians, message):
    outside = tmp_path_factory.mktemp("outside") / "table.txt"
    outside.touch()
    with pytest.warns(InputWarning, match=message):
        read(body.replace("OUTSIDE", str(outside)), **medians)


def test_a_model_travels_with_what_it_needs_and_nothing_else(read, tmp_path):
    needs = {
        "frame/parts/__init__.py": "",
        "frame/parts/masses.py": "from .units import TONNE\nCALLS = []",
        "frame/parts/units.py": "TONNE = 1.0",
        "frame/rare.py": "FACTOR = 4",
        "frame/data/mass_1.txt": "10",
        "frame/data/mass_2.txt": "20",
        "frame/series.dat": "0 0",
        "common/latin.bin": b"\xff\xfe\x00",
    }
    others = {"frame/key.pem": "secret", "frame/.env": "secret", "frame/drift.out": "old results"}
    others["frame/backup/rare.py"] = "FACTOR = 5"
    body = """
import numpy as np
open("../common/" + "latin" + ".bi" + "n", "rb").close()
ops.timeSeries("Path", 5, "-dt", 1.0, "-filePath", "series.dat")
ops.recorder("Node", "-file", "drift.out", "-node", 2, "-dof", 1, "disp")
CALLS.append(1)
mass = len(CALLS) * TONNE * float(np.loadtxt(f"data/mass_{parameters['size']:.0f}.txt"))
if parameters["size"] > 1:
    from rare import FACTOR
    mass *= FACTOR
ops.mass(2, mass, 0.0, 0.0)
"""
    head = "from parts.masses import CALLS, TONNE"
    structure = read(COLUMN + body + DAMP + RETURN, head, needs | others, "frame/model.py", size=1)
    assert {*structure.model.texts, *structure.model.binaries} == {*needs, "frame/model.py"}
    assert (tmp_path / "frame/drift.out").read_text() == "old results"

    for name in (*needs, "frame/model.py"):
        (tmp_path / name).unlink()
    arrived = Structure.from_json(json.loads(json.dumps(structure.to_json())))
    for size, mass in [(1, 10), (2, 80), (1, 10)]:
        assert arrived.engine({"size": size}).periods() == pytest.approx([period(STIFFNESS, mass)])


@pytest.mark.parametrize("name", ["../x.py", "/x.py", "C:\\x.py", "a\\..\\..\\x.py"])
def test_a_stored_model_cannot_name_files_outside_its_folder(name):
    model = {"script": "model.py", "function": "build", "texts": {name: ""}}
    with pytest.raises(InputError, match="outside"):
        Structure.from_json({"own_model": model, "engine": "opensees", "timeout": 1})
