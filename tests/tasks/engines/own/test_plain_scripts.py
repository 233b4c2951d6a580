"""Plain scripts in Tcl and Python: what is recorded, where they stop, and what is found."""

import inspect
import pickle
import shutil
import warnings
from functools import partial

import numpy as np
import pytest

from sidesway.cluster.isolate import isolated
from sidesway.tasks.engines.opensees.program import MissingProgramError, find_program
from sidesway.tasks.engines.own.engine import OwnEngine, record, replayed
from sidesway.tasks.engines.own.floors import floor_of
from sidesway.tasks.engines.own.gravity import find_gravity
from sidesway.tasks.engines.own.kind import default_function
from sidesway.tasks.engines.own.model import ModelTable, OwnModel
from sidesway.tasks.engines.own.tcl.unset import names_only_output
from sidesway.tasks.errors import InputError, InputWarning, UnstableError
from sidesway.tasks.motions.record import Record
from sidesway.workflows.study.scripts.reading import read_own_model

TIME = np.arange(201) * 0.01
PULSE = Record("pulse", 0.01, 0.3 * np.sin(7 * TIME) * np.exp(-TIME))

# A cantilever 3 m high with 10 t at its tip, under 98.1 kN.
STIFFNESS = 3 * 2e8 * 1e-4 / 27
COLUMN = """model BasicBuilder -ndm 2
set E 2e8
node 1 0 0; node 2 0 3 0
fix 1 1 1 1
mass 2 10 0 0  # a comment that Tcl takes for arguments
geomTransf LinearWithPDelta 1
element elasticBeamColumn 1 1 2 1 $E 1e-4 1
"""
LOAD = "pattern Plain 1 Linear {\n  load 2 0 -98.1 0 0 0 0\n}\n"
STATIC = """constraints Plain; numberer RCM; system BandGeneral; test NormDispIncr 1e-10 9
algorithm Newton; integrator LoadControl 0.5; analysis Static
analyze 2
"""
GRAVITY = LOAD + STATIC + "loadConst -time 0\n"
DAMP = "rayleigh [expr 0.1 * sqrt([lindex [eigen 1] 0])] 0 0 0\n"
MOTION = 'pattern UniformExcitation 2 1 -accel "Series -dt 0.01 -filePath absent.txt"\n'
SHAKE = "wipeAnalysis; integrator Newmark 0.5 0.25; analysis Transient\nanalyze 1000 0.01\n"
PUSH = "pattern Plain 3 Linear {load 2 1 0 0}\n"
TCL = COLUMN + GRAVITY + DAMP

PYTHON = """
E, mass_ = 2e8, 10.0
wipe(); model("basic", "-ndm", 2, "-ndf", 3)
node(1, 0, 0); node(2, 0, 3); fix(1, 1, 1, 1); mass(2, mass_, 0, 0)
geomTransf("PDelta", 1); element("elasticBeamColumn", 1, 1, 2, 1, E, 1e-4, 1)
timeSeries("Linear", 1); pattern("Plain", 1, 1); load(2, 0, -98.1, 0)
constraints("Plain"); numberer("RCM"); system("BandGeneral"); test("NormDispIncr", 1e-10, 9)
algorithm("Newton"); integrator("LoadControl", 0.5); analysis("Static"); analyze(2)
loadConst("-time", 0.0)
rayleigh(0.1 * eigen("-fullGenLapack", 1)[0] ** 0.5, 0, 0, 0)
"""
STAR = "from openseespy.opensees import *\n"


def period(modulus=2e8, weight=98.1):
    return 2 * np.pi * np.sqrt(10 / (STIFFNESS * modulus / 2e8 - weight / 3))


def in_child(function, *arguments, **options):
    return isolated(partial(function, *arguments, **options), timeout=60, expected=(InputError,))


def named(recording, name):
    return [command for command in recording.commands if command.name == name]


@pytest.fixture
def read(tmp_path):
    def read(code, script="model.tcl", files=(), table=(), optional=(), **medians):
        for name, content in {script: code, **dict(files)}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_own_model(script, tmp_path, medians, 600, ModelTable(**dict(table)), optional)

    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        yield read


def test_tcl_is_recorded_as_openseespy_spells_it(read):
    found = read(COLUMN + GRAVITY + MOTION + DAMP + f"while 1 {{catch {{{SHAKE}}}}}")
    recording = pickle.loads(pickle.dumps(found.recording))
    assert recording.commands[0].arguments == ("basic", "-ndm", 2, "-ndf", 3)
    assert named(recording, "geomTransf")[0].arguments == ("PDelta", 1)
    assert named(recording, "mass") == [("mass", (2, 10, 0, 0), "model.tcl, line 5")]
    assert named(recording, "load") == [("load", (2, 0, -98.1, 0), "model.tcl, line 9")]
    assert [len(named(recording, name)) for name in ("pattern", "timeSeries", "analyze")] == [1] * 3
    assert recording.displacements[2][1] == pytest.approx(-98.1 * 3 / 2e8)
    assert found.periods == pytest.approx([period()])
    assert found.model.table == ModelTable(floor_nodes=[1, 2], gravity=9.81, direction=1)


def test_all_three_kinds_of_script_respond_alike(read):
    function = STAR + "def build(parameters):" + PYTHON.replace("\n", "\n    ")
    surveys = [read(TCL), read(STAR + PYTHON, "plain.py"), read(function, "wrapped.py")]
    assert [found.model.function for found in surveys] == ["", "", "build"]
    drifts = [in_child(OwnEngine(one.model, {}).respond, PULSE, 1.0).max_drift for one in surveys]
    assert drifts == pytest.approx([drifts[0]] * 3, rel=1e-8)


def test_a_pushover_finds_the_strength_of_a_stick(read):
    stick = """model basic -ndm 1; node 0 0; fix 0 1
foreach n {1 2} {
    node $n 0 -mass 1
    uniaxialMaterial Hysteretic $n 5 .005 6 .01 1 .05 -5 -.005 -6 -.01 -1 -.05 1 1 0 0
    element zeroLength $n [expr $n - 1] $n -mat $n -dir 1
}
rayleigh 1 0 0 0"""
    with pytest.raises(InputError, match=r"\[0, 1, 2\] do not climb.*story_heights under"):
        read(stick)
    found = read(stick, table={"story_heights": [3, 3]})
    curve = in_child(replayed(found.recording.commands, found.recording.layout).pushover)
    assert (curve.max_base_shear, curve.weight) == pytest.approx((6, 2 * 9.81), rel=0.01)
    # Two equal masses and springs: ω² = 0.382 k/m, and C0 = 1.171.
    assert curve.effective_yield_roof_drift == pytest.approx(1.171 * 6 / 2 / 382 / 6, rel=0.01)


def test_a_python_script_may_plot_ask_record_and_exit(read):
    head = """from openseespywin.opensees import *
import matplotlib.pyplot as plt, opsvis, os, numpy as np
from sizes import E as modulus
os.mkdir("out"); input("Go?")
"""
    tail = """recorder("Node", "-file", "out/top.txt", "-node", 2, "-dof", 1, "disp")
figure, (left, right) = plt.subplots(1, 2); line, = left.plot([1]); opsvis.plot_model(); plt.show()
wipe(); exit()
"""
    body = PYTHON.replace("1, E, 1e-4", "np.int64(1), np.float32(modulus), 1e-4")
    found = read(head + body + tail, "model.py", {"sizes.py": "E = 2e8\nE = E / 2"}, E=2e8)
    assert found.periods == pytest.approx([period(1e8)])
    kinds = {type(value) for command in found.recording.commands for value in command.arguments}
    assert kinds == {int, float, str}


def test_a_folder_of_records_does_not_keep_a_script_from_traveling(read):
    tail = 'if False: open(f"records/{E}.txt")'
    records = {f"records/{n}.txt": b"0" * 11_000_000 for n in (1, 2)}
    with pytest.warns(InputWarning, match="data files are large"):
        assert list(read(STAR + PYTHON + tail, "model.py", records).model.files()) == ["model.py"]


def test_a_bare_except_cannot_swallow_the_stop(read):
    tail = """wipeAnalysis(); analysis("Transient")
while True:
    try:
        analyze(1, 0.01)
    except:
        pass
"""
    assert "transient analysis" in read(STAR + PYTHON + tail, "model.py").found[-1]


@pytest.mark.parametrize(
    ("script", "code"),
    [
        ("model.tcl", TCL.replace("set E 2e8", "set E 2e5; set E [expr $E * 1000]")),
        ("model.tcl", TCL.replace("set E 2e8", "set E [expr $E * 1000]")),
        ("model.tcl", TCL.replace("set E 2e8", "if ![info exists E] {set E 1}; set E ${E}e3")),
        ("model.py", STAR + PYTHON.replace("2e8, 10.0", "2e5, 10.0\nE = E * 1000")),
    ],
    ids=["set", "never set", "default", "python"],
)
def test_a_variable_takes_the_place_of_the_first_value(read, script, code):
    found = read(code, script, optional=["limit"], E=2e5, limit=1)
    assert in_child(OwnEngine(found.model, {"E": 3e5}).periods) == pytest.approx([period(3e8)])


@pytest.mark.parametrize(("script", "code"), [("m.tcl", TCL), ("m.py", STAR + PYTHON)], ids=[0, 1])
def test_a_sample_that_buckles_is_unstable_though_its_script_fails(read, script, code):
    with pytest.raises(UnstableError):
        in_child(record, read(code, script, E=2e8).model, {"E": 2e6})


def doubled(command):
    if command.name != "mass":
        return [command]
    return [command._replace(arguments=(2, 2 * command.arguments[1], 0, 0))]


def _edited(model):
    return [record(model, {}, edit) for edit in (None, doubled)]


def test_an_edit_reaches_the_scripts_own_damping(read):
    # A child cannot import this file, so it is sent as text.
    code = "\n".join(map(inspect.getsource, (doubled, _edited)))
    call = "(exec(code, globals()), _edited(model))[1]"
    pair = in_child(eval, call, {"code": code, "record": record, "model": read(TCL).model})
    before, after = (named(recording, "rayleigh")[0].arguments[0] for recording in pair)
    assert before / after == pytest.approx(2**0.5)


def test_tcl_files_travel_however_they_are_named_and_saved(read, tmp_path):
    files = {
        "Common/Frame.TCL": b"\xef\xbb\xbf" + COLUMN.replace("\n", "\r\n").encode(),
        "a/b/parts/loads.tcl": "# G\xf6\xdfe\n".encode("latin-1") + GRAVITY.encode(),
        "a/b/zeta.txt": "0.05\n",
        "a/b/unused.tcl": "",
    }
    code = r"""source {..\..\common\frame.tcl}
file mkdir $Output/drifts; set log [open $Output/log.txt w]
cd parts; source loads.tcl; cd ..
package require math::statistics
rayleigh [math::statistics::random-normal [gets [open zeta.txt]] 1e-12 1] 0 0 0
vup 0 1 0; display 1 2 3; gets stdin; puts $argc; wipe all; exit
"""
    found = read(code, "a/b/model.tcl", files)
    assert set(found.model.files()) == {"a/b/model.tcl", *files} - {"a/b/unused.tcl"}
    assert found.model.placeholders == ["Output"]
    assert found.periods == pytest.approx([period()])


@pytest.mark.parametrize(
    "beam",
    [
        "forceBeamColumn 1 1 2 4 7 1",
        'forceBeamColumn 1 1 2 1 "Lobatto 7 4"',
        "nonlinearBeamColumn 1 1 2 3 -sections 7 7 7 1",
        "dispBeamColumn 1 1 2 3 7 1 -integration Legendre",
        "beamWithHinges 1 1 2 7 0.1 7 0.1 2e8 1 1e-4 1",
    ],
)
def test_fiber_beams_in_each_of_tcls_orders(read, beam):
    section = "uniaxialMaterial Elastic 1 $E\n"
    section += "section Fiber 7 {\n foreach y {-0.01 0.01} {fiber $y 0 0.5 1}\n}\nelement "
    code = TCL.replace("element elasticBeamColumn 1 1 2 1 $E 1e-4 1", section + beam)
    assert read(code.replace("LinearWithPDelta", "Linear")).periods == pytest.approx(
        [period(weight=0)]
    )


@pytest.mark.parametrize(
    "lateral",
    [
        "pattern Plain 5 Linear {sp 2 1 0.1}\n" + STATIC,
        "pattern Plain 5 Linear {eleLoad -ele 1 -type -beamUniform 5}\n" + STATIC,
        PUSH + "integrator DisplacementControl 2 1 0.01; analyze 100",
        PUSH + "wipeAnalysis; " + STATIC.replace("BandGeneral", "SparseSPD"),
    ],
    ids=["imposed", "wind", "pushover", "unused solver"],
)
def test_a_lateral_analysis_is_left_out(read, lateral):
    assert read(TCL + lateral).recording.commands[-1].name in ("rayleigh", "constraints")


SPRING = """model basic -ndm 2 -ndf 3; node 1 0 0; node 2 0 0; node 3 0 3 -mass 1 0 0; fix 1 1 1 1
foreach {tag k} {1 100 2 300 3 700} {uniaxialMaterial Elastic $tag $k 0 [expr 2 * $k]}
uniaxialMaterial Steel01 4 1e3 500 0.1; section Aggregator 1 1 P 4 Vy 3 Mz
element ELEMENT
geomTransf Linear 1; element elasticBeamColumn 2 2 3 1 1e4 1 1; rayleigh 1 0 0 0
pattern Plain 1 Linear {load 2 0 -1 1}
"""


@pytest.mark.parametrize(
    ("element", "stiffnesses"),
    [
        ("zeroLength 1 1 2 -mat 1 4 4 -dir 1 2 3", [500, 200, 500]),
        ("zeroLength 1 1 2 -mat 4 2 3 -dir 1 2 6", [600, 500, 1400]),
        ("zeroLength 1 1 2 -mat 1 4 3 -dir 1 2 3", [500, 200, 1400]),
        ("zeroLengthSection 1 1 2 1", [500, 200, 1400]),
    ],
)
def test_a_spring_on_mirrored_axes_is_that_of_the_tcl_program(read, element, stiffnesses):
    """Its x is up and its y to the right, so that all three of its strains are negative here."""
    code = SPRING.replace("ELEMENT", f"{element} -orient 0 1 0 1 0 0").replace(
        "0 -1 1", "-.01 -1 1"
    )
    moved = read(code + STATIC).recording.displacements[2]
    assert np.multiply(moved, stiffnesses) == pytest.approx([-0.01, -1, 1])


def test_mirrored_axes_that_have_no_equal_are_warned_of(read):
    element = "zeroLength 1 1 2 -mat 1 2 3 -dir 1 2 3 -orient 0 1 0 1 0 0"
    with pytest.warns(InputWarning, match="line 4: the Tcl program takes this spring's y axis"):
        read(SPRING.replace("ELEMENT", element) + STATIC)


def test_the_file_of_a_gravity_series_travels(read):
    code = TCL.replace("1 Linear", '1 "Series -dt 1 -filePath ramp.txt"')
    with pytest.raises(InputError, match=r"line 8: there is no file 'ramp\.txt'"):
        read(code)
    assert read(code, files={"ramp.txt": "0 1 1 1"}).periods == pytest.approx([period()])


def test_a_script_that_reads_its_recorder_gets_its_output(read):
    code = "recorder Node -file top.out -node 2 -dof 2 disp\n" + GRAVITY
    code += "remove recorders; rayleigh [expr -1e6 * [lindex [read [open top.out]] end]] 0 0 0"
    found = read(COLUMN + code, files={"top.out": "-9"})
    assert named(found.recording, "rayleigh")[0].arguments[0] == pytest.approx(1.4715)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        (COLUMN + LOAD + DAMP + MOTION + SHAKE, "line 8: these gravity loads are never applied"),
        (COLUMN + LOAD + PUSH.replace("2 1", "2 9") + DAMP + STATIC, "are never applied"),
        (COLUMN + LOAD + PUSH + STATIC + DAMP, "taken for notional loads"),
        (TCL + MOTION + "source absent.tcl", "fails after defining its ground motion"),
        (COLUMN + GRAVITY + PUSH + STATIC + DAMP, "damping in model.tcl, line 19 is not reached"),
        (TCL + PUSH + STATIC + "mass 2 20 0 0", "the mass in model.tcl, line 20 is not part"),
        (TCL + MOTION + MOTION.replace("2 1", "4 2") + SHAKE, "more than one direction"),
        (TCL + "region 1 -node 2 -rayleigh 90 0 0 0", "line 16: .* 304% of critical damping"),
        (TCL + "region 1 -ele 1 rayleigh 0 0 0.1 0", "its `rayleigh` has no dash"),
        (TCL + "uniaxialMaterial IMKBilin 1 1e5 .02 .02 99 -99" + " 1" * 18, "Bilin's arguments"),
    ],
    ids=lambda value: value[:30] if "\n" not in value else "",
)
def test_what_may_not_be_the_authors_model_is_warned_of(read, code, message):
    with pytest.warns(InputWarning, match=message):
        assert read(code).periods == pytest.approx([period()])


FLOOR = """model basic -ndm 3; node 1 0 0 0; node 5 0 0 3; fix 1 1 1 1 1 1 1; set g 9.81
node TAG 1 1 3 -mass 1 1 0 0 0 1; fix TAG 0 0 1 1 1 0; rigidDiaphragm 3 TAG 5
geomTransf Linear 1 1 0 0; element elasticBeamColumn 1 1 5 1 1e3 1e3 1 2 1 1
constraints Transformation; eigen -fullGenLapack 3; modalDamping 0.1
"""


def test_modal_damping_that_opensees_misapplies_is_warned_of(read):
    def drift(code):
        model = read(code, table={"floor_nodes": [1, 5]}).model
        return in_child(OwnEngine(model, {}).respond, PULSE, 1.0).max_drift

    spared = drift(FLOOR.replace("TAG", "9"))
    with pytest.warns(InputWarning, match="line 4: .*misapplies modal damping"):
        assert drift(FLOOR.replace("TAG", "2")) != pytest.approx(spared, rel=0.02)
    mended = drift(FLOOR.replace("TAG", "2") + "constraints Penalty 1e9 1e9")
    assert mended == pytest.approx(spared, rel=1e-4)


def test_another_handler_stands_in_where_lagrange_would_exit(read):
    floor = FLOOR.replace("TAG", "9").replace("Transformation", "Lagrange")
    assert read(floor).recording.layout.constraints == ("Transformation",)
    tied = COLUMN + "node 3 0 3; fix 3 0 1 1; equalDOF 2 3 1\n"
    found = read(tied + GRAVITY.replace("constraints Plain", "constraints Lagrange") + DAMP)
    assert found.periods == pytest.approx([period()])
    with pytest.raises(InputError, match=r"line 4: .*node 5 is in two"):
        read(floor.replace("constraints", "node 6 0 0 3; equalDOF 5 6 1 2; constraints"))


def test_damping_that_reaches_no_spring_and_a_median_in_other_units_warn(read):
    stick = """model basic -ndm 1; node 0 0; node 1 3 -mass 1; fix 0 1; set k 100
uniaxialMaterial Elastic 1 $k; element truss 1 0 1 1 1 FLAG; rayleigh 0 0 0.01 0"""
    with pytest.warns(InputWarning, match="lack -doRayleigh"):
        read(stick.replace("FLAG", ""))
    with pytest.warns(InputWarning, match="sets k to 100, and the study's median is 1000"):
        read(stick.replace("FLAG", "-doRayleigh 1"), k=1000)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        (COLUMN + LOAD.replace("load 2", "load 7"), "line 9: OpenSees refuses `load 7"),
        (COLUMN + LOAD.replace("-98.1", "$P"), 'line 9: can\'t read "P"'),
        (COLUMN + "proc f {} {\n\nexpr 1/0\n}\nf", "line 10: divide by zero"),
        (COLUMN + "if {$kind == 1} {puts a}", "line 8: .*driver of two lines"),
        (COLUMN + "catch {open gm.at2}; expr $dt", "line 8: .*could not open 'gm.at2'"),
        (COLUMN + "source modle.tcl", "line 8: .*Did you mean 'model.tcl'"),
        (COLUMN + "mass 2 0 0 0", "no mass"),
        (COLUMN.replace("2 10 0", "2 0 0") + "wipe", "line 8: .*has no mass"),
        (COLUMN + "constraints Lagrange; node 3 0 3; equalDOF 2 3 1; eigen 1", "Lagrange size"),
        (COLUMN + "exit 3", "line 8: .*exit 3"),
        ("proc frame {bays} {\n node 1 0 0\n}", "source model.tcl\n  frame <bays>"),
        (COLUMN + GRAVITY.replace("2 0 -98.1", "2 30 -98.1"), "both gravity and lateral"),
        (COLUMN + GRAVITY.replace("1e-10 9", "1e-10 1") + DAMP, "line 13: .*did not converge"),
        (COLUMN + LOAD + DAMP + SHAKE, "vary with time"),
        (TCL + "mass 2 [expr 9 + rand()] 0 0", "built twice.*line 16"),
        (COLUMN + "node 3 0 3", "nothing holds node 3 in freedom 1"),
        (COLUMN.replace("fix 1 1 1 1", "fix 1 1 1 0"), "nothing holds node 2 in freedom 1"),
        (COLUMN.replace("0 3 0", "0 225"), r"gravity under \[model\]"),
    ],
    ids=lambda value: value[:30] if "\n" not in value else "",
)
def test_mistakes_in_tcl_are_placed(read, code, message):
    with pytest.raises(InputError, match=f"(?s)model.tcl.*{message}"):
        read(code)


def test_a_function_may_import_matplotlib_without_a_warning(read):
    function = "def build(parameters):" + PYTHON.replace("\n", "\n    ")
    read(f"import matplotlib.font_manager\n{STAR}{function}", "model.py")


def test_mistakes_in_python_are_placed(read):
    with pytest.raises(InputError, match=r"model\.py, line 2: .*pip install no_such_package"):
        read(STAR + "import no_such_package", "model.py")
    with pytest.raises(InputError, match=r"'mas' changes nothing.*Did you mean 'mass_'"):
        read(STAR + PYTHON, "model.py", mas=10)


FRAME = """model basic -ndm 2; geomTransf Linear 1
foreach floor {0 1 2} y {0 4000 7000} {
    foreach line {1 2} x {0 6000} {
        node $line$floor $x $y -mass 1e-9 1e-9 1e-9
        if {!$floor} {fix $line$floor 1 1 1; continue}
        mass $line$floor 10 0 0
        element elasticBeamColumn $line$floor $line[expr $floor - 1] $line$floor 1e4 2e5 1e8 1
    }
    if {$floor} {element elasticBeamColumn $floor 1$floor 2$floor 1e4 2e5 1e8 1}
}
rayleigh 1 0 0 0
"""


def test_floors_come_from_the_table_or_drift_recorders_or_mass(read):
    drifts = "recorder Drift -file d.out -iNode 20 21 -jNode 21 22 -dof 1 -perpDirn 2\n"
    roof = "recorder Drift -file r.out -iNode 20 -jNode 22 -dof 1 -perpDirn 2\n"
    layout = read(FRAME + roof).recording.layout
    assert (layout.floor_nodes, layout.heights, layout.gravity) == ([10, 11, 12], [4e3, 3e3], 9810)
    assert read(FRAME + roof + drifts).recording.layout.floor_nodes == [20, 21, 22]
    given = read(FRAME + drifts, table={"floor_nodes": [10, 21, 12]})
    assert given.recording.layout.floor_nodes == [10, 21, 12]
    with pytest.raises(InputError, match=r"beams at a height of 4000.*floor_nodes under \[model\]"):
        read(FRAME + "mass 11 0 0 0; mass 21 0 0 0")
    assert [floor_of([0, 4, 7], height) for height in (1, 4.3, 9)] == [0, 1, 2]


@pytest.mark.parametrize(
    ("story", "weighed", "constants", "expected"),
    [
        (3.0, 0, {}, 9.81),
        (156, 100, {"g": 386.4}, 386.4),
        (12, 32.2, {"G": 11200}, 32.17),
        (240, 981, {}, 981),
        (3000, 9800, {"g": 9.81}, 9810),
        (240, 0, {}, None),
        (13, 9.81, {}, None),
    ],
)
def test_gravity_is_found_only_where_the_evidence_agrees(story, weighed, constants, expected):
    if expected:
        assert find_gravity([story], weighed, constants)[0] == expected
    else:
        with pytest.raises(InputError, match="units cannot be told"):
            find_gravity([story], weighed, constants)


@pytest.mark.parametrize(
    ("code", "function"),
    [
        ("def build(p): ...\nif __name__ == '__main__': build({})", "build"),
        ("from frames import build", "build"),
        ("def build(): ...\nbuild()", ""),
        ("def build(bays): ...\nbuild(3)", ""),
        (STAR, ""),
    ],
)
def test_a_file_is_a_function_model_only_if_build_takes_parameters(tmp_path, code, function):
    (tmp_path / "model.py").write_text(code)
    assert default_function(tmp_path / "model.py") == function


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("set d [file join $out a]; recorder Node -file $d/b; # if $out", True),
        ("set d $out; if {$d == 1} {}", False),
        ("set n [expr $out + 1]", False),
        ("source $out/a.tcl", False),
        ("puts [element truss $out]", False),
    ],
)
def test_a_placeholder_serves_output_alone(code, expected):
    assert names_only_output("out", [code]) is expected


def test_a_function_model_is_stored_as_it_was_released():
    stored = {"script": "m.py", "function": "build", "texts": {"m.py": ""}, "binaries": {}}
    assert OwnModel(**stored).model_dump(mode="json") == stored


CLOUGH = """model basic -ndm 1; node 0 0; node 1 0 -mass 1; fix 0 1
uniaxialMaterial Clough 1 100 1 -1 0.05 0.01 -0.1 0.05 -0.05 50 0 0 50 1 1 1 1
element zeroLength 1 0 1 -mat 1 -dir 1; rayleigh 1 0 0 0"""


def test_clough_is_read_without_the_program_but_not_run(read, monkeypatch):
    found = read(CLOUGH, table={"story_heights": [3]})
    assert named(found.recording, "uniaxialMaterial")[0].arguments[0] == "Clough"
    assert found.periods == pytest.approx([0.2 * np.pi])
    monkeypatch.delenv("SIDESWAY_OPENSEES", raising=False)
    monkeypatch.setattr(shutil, "which", lambda name: None)
    with pytest.raises(MissingProgramError, match=r"line 2.*micromamba install"):
        replayed(found.recording.commands, found.recording.layout)


@pytest.mark.skipif(not find_program(), reason="the OpenSees Tcl program is not installed")
def test_the_program_agrees_with_openseespy_until_clough_yields(read):
    spring = "Clough 1 100 1 -1 0.05 0.01 -0.1 0.05 -0.05 50 0 0 50 1 1 1 1"
    codes = CLOUGH, CLOUGH.replace(spring, "Elastic 1 100")
    engines = [OwnEngine(read(code, table={"story_heights": [3]}).model, {}) for code in codes]
    clough, elastic = (in_child(engine.respond, PULSE, 0.01).max_drift for engine in engines)
    assert clough == pytest.approx(elastic, rel=1e-8)
    assert in_child(engines[0].periods) == pytest.approx([0.2 * np.pi])
    assert in_child(engines[0].pushover).max_base_shear == pytest.approx(1.2, rel=0.01)
