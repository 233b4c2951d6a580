"""Folders as IDA scripts keep them: bare records, with their steps in files beside them."""

import shutil
import warnings
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sidesway.tasks.errors import InputError, InputWarning
from sidesway.tasks.motions.read import read

pytestmark = pytest.mark.filterwarnings("ignore::sidesway.tasks.errors.InputWarning")

MOTION = "".join(f"{0.3 * np.sin(0.4 * point):.5f}\n" for point in range(150))
ABC, STEPS = ["a.th", "b.th", "c.th"], [0.01, 0.005, 0.02]
# The records, which have STEPS in this order, and the files beside them.
LAYOUTS = {
    "table": (ABC, {"GM Data.txt": "c.th\t0.02\na.th\t0.01\nb.th\t0.005"}),
    "table with a header": (
        ABC,
        {"set.csv": "id,file,PGA (g),dt (s)\n1,A,0.05,0.01\n2,B,0.04,0.005\n3,C,0.03,0.02\n"},
    ),
    "table with peaks": (ABC, {"set.txt": "a.th .0913 .01\nb.th .0442 .005\nc.th .0871 .02\n"}),
    "table with a title and units": (
        ABC,
        {"set.csv": "Set a\n\nfile,Δt,n\n-,(s),-\na.th,.01,150\nb.th,.005,150\nc.th,.02,150\n"},
    ),
    "decimal commas": (ABC, {"set.csv": "a.th;0,01\r\nb.th;0,005\r\nc.th;0,02\r\n"}),
    "spaces in names": (
        ["El Centro.txt", "Kobe 1.txt", "Taft.txt"],
        {"set.txt": "El Centro.txt 0.01\nKobe 1.txt 0.005\nTaft.txt 0.02\n"},
    ),
    "numbers as names": (
        ["120111.th", "120112.th", "120121.th"],
        {"set.csv": "record,dt\n120121,0.02\n120111,0.01\n120112,0.005\n"},
    ),
    "json": (ABC, {"GM_info.json": '{"a": 0.01, "b": 0.005, "c": 0.02}'}),
    "parallel lists": (
        ABC,
        {
            "GMR_H1_names.txt": "gone.th\nC:\\old\\c.th\n/old/a.th\n",
            "GMR_H2_names.txt": "gone2.th\nlost.th\nb2.th\n",
            "GMR_dts.txt": "0.0025\n0.02\n0.01\n",
            "GMR_durs.txt": "3\n2.98\n1.49\n",
            "other.txt": "b.th 0.005\n",
        },
    ),
    "two sets of lists": (
        ABC,
        {
            "near_names.txt": "a.th\nb.th\n",
            "near_dts.txt": "0.01\n0.005\n",
            "far_names.txt": "c.th\nb.th\n",
            "far_dts.txt": "0.02\n0.005\n",
        },
    ),
    "lists in another folder": (
        ["Histories/1.txt", "Histories/10.txt", "Histories/2.txt"],
        {
            "GroundMotionInfo/GMFileNames.txt": "1\n2\n10\n",
            "GroundMotionInfo/GMTimeSteps.txt": ".0100\n.0200\n.0050\n",
            "GroundMotionInfo/GMNumPoints.txt": "150\n150\n150\n",
        },
    ),
    "numbered": (
        ["gacc_1.txt", "gacc_2.txt", "gacc_3.txt"],
        {"DT.txt": "0.01\n0.005\n0.02\n", "PGA.txt": "0.3\n-0.3\n0.3\n", "gvel_1.txt": MOTION},
    ),
    "numbered from 0": (["gm0.txt", "gm1.txt", "gm2.txt"], {"dts.txt": "0.01 0.005 0.02"}),
    "a file each": (
        [f"SortedEQFile_({n}).txt" for n in (111, 112, 121)],
        {f"DtFile_({n}).txt": str(dt) for n, dt in zip((111, 112, 121), STEPS, strict=True)},
    ),
}


@pytest.fixture
def folder(save, tmp_path):
    def write(records, others):
        for name, text in (dict.fromkeys(records, MOTION) | others).items():
            save(text, f"set/{name}")
        return tmp_path / "set"

    return write


def said(*arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        records = read(*arguments, **options)
    return records, "\n".join(str(each.message) for each in caught)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_record_gets_its_listed_step(folder, layout):
    names, others = LAYOUTS[layout]
    path = folder(names, others)
    for spec, dt in (path, None), (path, 0.01), (shutil.make_archive(path, "zip", path), None):
        records, text = said(spec, dt=dt, units="g")
        assert {r.name: r.dt for r in records} == dict(zip(names, STEPS, strict=True))
        assert all(name in text for name in others)
    assert [read(path / name, units="g")[0].dt for name in names] == STEPS


def test_numbered_records_are_matched_by_number_not_by_name(folder):
    steps = [(20 + n) / 2000 for n in range(12)]
    path = folder([f"gm{n + 1}.txt" for n in range(12)], {"DT.txt": "\n".join(map(str, steps))})
    assert {r.name: r.dt for r in read(path, units="g")}["gm10.txt"] == steps[9]
    assert [r.dt for r in read(f"{path}/gm1?.txt", units="g")] == steps[9:]


def test_sets_with_the_same_names_keep_their_own_steps(folder):
    path = folder(["x/a.th", "y/a.th"], {"x/set.txt": "a.th 0.01", "y/set.txt": "a.th 0.02"})
    assert [r.dt for r in read(path, units="g")] == [0.01, 0.02]


def test_a_list_is_not_for_another_sets_records(folder):
    path = folder(["x/a.th", "y/a.th"], {"x/set.txt": "a.th 0.01"})
    assert [r.dt for r in read(path, dt=0.02, units="g")] == [0.01, 0.02]


@pytest.mark.parametrize(
    ("others", "cause"),
    [
        ({"dts.txt": "0.01\n0.02\n0.01\n"}, "no row of dts.txt"),
        ({"names.txt": "a.th\nb.th\nc.th\n", "dts.txt": "0.01\n0.02\n"}, "no row of dts.txt"),
        ({"x.txt": "a.th 0.01", "y.txt": "a.th 0.02"}, r"0.01 s \(.*x.txt, line 1\) and as 0.02"),
        ({"x.txt": "a.th 0.01 0.02\nb.th 0.02 0.01"}, "columns 2 and 3"),
        ({"x.txt": "a.th\tn/a\nb.th\t0.01\nc.th\t0.01"}, "x.txt, line 1: 'n/a'"),
        ({"x.txt": "a.th\nb.th\t0.01\nc.th\t0.01"}, "x.txt, line 1: ''"),
        ({"x.csv": "file,dt\na.th,0.01\nb.th,?\nc.th,0.01"}, r"x.csv, line 3: '\?'"),
    ],
)
def test_steps_in_doubt_are_refused(folder, others, cause):
    with pytest.raises(InputError, match=cause):
        read(folder(ABC, others), units="g")


def test_a_list_that_cannot_be_matched_is_not_ignored_in_silence(folder):
    with pytest.warns(InputWarning, match="no row of dts.txt could be matched to a.th"):
        read(folder(ABC, {"dts.txt": "0.01\n0.02\n0.01\n"}), dt=0.01, units="g")


def test_what_is_no_motion_is_passed_over_by_name(folder):
    periods = np.arange(1, 200) / 100
    others = {
        "target.txt": "".join(f"{t} {1 / (1 + t):.4f}\n" for t in periods),
        "all.csv": "".join(f"{t},{1 / (1 + t):.4f},0.3,0.2\n" for t in periods),
        "values.txt": "0.31\n0.42\n0.28\n" * 15,
        "time.txt": "".join(f"{n / 100}\n" for n in range(150)),
        "GMR_sf_used.txt": "1.5\n2.1\n0.9\n",
        "peaks.csv": "".join(f"RSN{n},{0.3 * np.sin(n):.2f} g\n" for n in range(150)),
        "input.json": '{"tolerance": 0.001, "list": [\n1,\n-2,\n3\n]}',
        "notes.doc": b"\xd0\xcf\x11\xe0" + bytes(100),
    }
    records, text = said(folder(ABC, others), dt=0.01, units="g")
    assert [r.name for r in records] == ABC and all(name in text for name in others)
    assert "scale factors in GMR_sf_used.txt are not applied" in text


def test_a_motion_with_units_in_its_cells_is_not_passed_over(folder):
    with pytest.raises(InputError, match=r"typed.txt, line 1: the values have a unit"):
        read(folder(ABC, {"typed.txt": MOTION.replace("\n", " g\n")}), dt=0.01, units="g")


def test_notes_and_scripts_that_name_a_record_give_no_step(folder):
    others = {
        "DT.txt": "0.01\n0.005\n0.02\n",
        "readme.txt": "Run gm1.txt with 0.05 damping",
        "run.tcl": "set dt 0.002\nset file gm2.txt\nset zeta 0.05\n",
    }
    assert [
        r.dt for r in read(folder(["gm1.txt", "gm2.txt", "gm3.txt"], others), units="g")
    ] == STEPS


def test_the_uncorrected_copy_of_a_record_is_not_counted_too(folder, texts):
    records, text = said(folder([], {"a.V1": texts["csmip-v1"], "a.V2": texts["csmip"]}))
    assert {r.name[:4] for r in records} == {"a.V2"} and "a.V1" in text


PIECES = st.sampled_from(["a.th", "b", "dt", "0.01", "0", "-1", "1e999", " ", ",", "\n", '"', "{"])


@given(st.sampled_from(["set.txt", "dts.txt", "names.txt"]), st.lists(PIECES, max_size=12))
def test_any_side_file_gives_records_or_our_error(tmp_path_factory, name, pieces):
    path = tmp_path_factory.mktemp("set")
    for each, text in {"a.th": MOTION, "DT.txt": "0.01\n", name: "".join(pieces)}.items():
        (path / each).write_text(text)
    with suppress(InputError):
        assert read(path, dt=0.01, units="g")
