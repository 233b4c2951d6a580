import csv
import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sidesway.tasks.errors import InputError, InputWarning
from sidesway.tasks.motions.file import read_file
from sidesway.tasks.motions.read import read

pytestmark = [
    pytest.mark.filterwarnings("ignore:.*uncorrected data"),
    pytest.mark.filterwarnings("error::RuntimeWarning"),
]

PERSIAN = str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹")
SAVED = {
    "as is": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "unmarked utf-16": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: f"ایستگاه تبريز\n{text}".replace("ی", "ي").encode("cp1256"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "empty rows": lambda text: text.replace("\n", "\n \n").encode(),
    "title": lambda text: f"My record of 2 January\n\n{text}".encode(),
    "lower case": lambda text: text.lower().encode(),
    "upper case": lambda text: text.upper().encode(),
    "stray spaces": lambda text: text.replace("\n", "  \n ").encode(),
    "tabs": lambda text: re.sub(" {2,}", "\t", text).encode(),
    "persian digits": lambda text: text.translate(PERSIAN).encode(),
    "fortran": lambda text: re.sub(r"(?<=\d)E(?=[-+])", "D", text).encode(),
    "decimal commas": lambda text: re.sub(r"\.(?=\d)", ",", text).encode(),
    "semicolons": lambda text: re.sub(
        r"(?<=\d) +(?=-?\d\S*( +-?\d\S*)*$)", ";", re.sub(r"\.(?=\d)", ",", text), flags=re.M
    ).encode(),
}


@pytest.mark.parametrize("how", SAVED)
def test_every_format_however_it_was_saved(sample, save, how):
    text, channels = sample
    records = read(save(SAVED[how](text)))
    for record, (values, vertical) in zip(records, channels, strict=True):
        assert (record.dt, record.vertical) == (0.02, vertical)
        np.testing.assert_allclose(record.acceleration, values, atol=2e-5)


def test_real_files_give_their_published_values(shared):
    folder = shared / "records"
    rows = list(csv.DictReader((folder / "expected.csv").read_text().splitlines()))
    for name in {row["file"] for row in rows}:
        expected = [row for row in rows if row["file"] == name]
        if expected[0]["pga_g"] == "refuse":
            with pytest.raises(InputError, match=r"line 3: this is velocity \(cm/s\)"):
                read(folder / name)
            continue
        for record, row in zip(read(folder / name), expected, strict=True):
            assert (record.npts, record.dt) == (int(row["npts"]), float(row["dt"]))
            assert record.pga == pytest.approx(float(row["pga_g"]), rel=1e-5)
            assert record.vertical == (row["vertical"] == "true")


@pytest.mark.parametrize(
    "name",
    "peer esm knet csmip smc bhrc afad geonet cosmos csmip-v1 usc-v1 usc-v2".split(),  # noqa: SIM905
)
def test_a_truncated_file_is_refused(texts, save, name):
    with pytest.raises(InputError, match="truncated"):
        read(save("".join(texts[name].splitlines(keepends=True)[:-4])))


@pytest.mark.parametrize("cut", [2, 5])
def test_a_file_cut_within_its_last_number_is_refused(at2, save, cut):
    with pytest.raises(InputError, match="cut short"):
        read(save(at2()[:-cut]))


def test_a_damaged_number_is_refused_by_line(at2, save):
    lines = at2().split("\n")
    lines[9] = lines[9][:15] + "*" * 15 + lines[9][30:]
    with pytest.raises(InputError, match=r"line 10: .* is not a number"):
        read(save("\n".join(lines)))


def test_more_values_than_stated_are_refused_unless_they_are_padding(at2, save):
    assert read(save(at2() + "  0.0  0.0\n*** End Data ***\n"))[0].npts == 150
    with pytest.raises(InputError, match="states 150 points, but 151"):
        read(save(at2() + "  1.0000000E-01\n"))


def test_the_peak_is_checked_against_the_header(texts, save):
    with pytest.warns(InputWarning, match="peak of 186"):
        read(save(texts["esm"].replace("S^2: 196", "S^2: 186")))
    with pytest.raises(InputError, match="peak of 96"):
        read(save(texts["esm"].replace("S^2: 196", "S^2: 96")))


def test_uncorrected_data_is_warned_of(texts, save):
    with pytest.warns(InputWarning, match="uncorrected"):
        read(save(texts["bhrc"]))


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("peer", "ACCELERATION TIME SERIES IN UNITS OF G", "VELOCITY TIME SERIES IN UNITS OF CM/S"),
        ("peer", "ACCELERATION TIME SERIES IN UNITS OF G", "Displacement in units of cm"),
        ("esm", "ACCELERATION", "VELOCITY"),
        ("cosmos", "acceleration pts", "velocity pts"),
        ("smc", "2 CORRECTED ACCELEROGRAM", "3 VELOCITY"),
        ("columns", "Acceleration (g)", "Velocity (cm/s)"),
        ("columns", "Acceleration (g)", "x (cm/s)"),
    ],
)
def test_other_quantities_are_refused_even_with_a_unit_given(texts, save, name, old, new):
    with pytest.raises(InputError, match=r"this is (velocity|displacement)"):
        read(save(texts[name].replace(old, new), "record.AT2"), units="g")


@pytest.mark.parametrize(
    "size",
    [
        "150    0.0200    NPTS, DT",
        "npts=150,dt=.02",
        "NPTS=  150, DT= 2.0E-02 SEC, 0 POLE @ 30.00000 HZ,  -5 POLE @ .05000",
        "NPTS=  150, DT= .02000 SEC\nScaled by nobody in 2019\nand checked",
        "NPTS = 150\nDT = 0.02",
        "DT= 0.02 SEC, NPTS= 150",
    ],
)
def test_peer_headers_as_users_edit_them(at2, motions, save, size):
    (record,) = read(save("Notes\n" * 700 + re.sub("NPTS.*", size, at2())))
    assert record.dt == 0.02
    np.testing.assert_allclose(record.acceleration, motions[0], atol=1e-7)


def test_the_old_peer_header_goes_on_after_its_unit(at2, motions, save):
    quantity = "ACCELERATION TIME HISTORY IN UNITS OF G. FILTER POINTS: HP=0.2 Hz LP=15.0 Hz"
    (record,) = read(save(at2(quantity=quantity)))
    np.testing.assert_allclose(record.acceleration, motions[0], atol=1e-7)


def test_peer_numbers_may_touch(at2, motions, save):
    (record,) = read(save(re.sub(r"(?<=E.\d\d) +", "", at2())))
    np.testing.assert_allclose(record.acceleration, motions[0], atol=1e-7)


def test_a_peer_header_with_no_unit_needs_one(at2, save):
    with pytest.raises(InputError, match="--units"):
        read(save(at2(quantity="")))
    with pytest.warns(InputWarning, match="AT2 files are in g"):
        read(save(at2(quantity=""), "a.AT2"))
    with pytest.raises(InputError, match="velocity"):
        read(save(at2(quantity=""), "a.VT2"), units="g")


@pytest.mark.parametrize(
    ("component", "name", "vertical"),
    [
        *[(c, "a.AT2", True) for c in ("UP", "DWN", "V", "Vertical (CWB)", "UD", "HNZ", "V1")],
        *[(c, "a-UP.AT2", False) for c in ("090", "N76W", "EW (JMA)", "L1", "FN")],
        ("", "RSN1_GIL-UP.AT2", True),
        ("", "H-E01DWN.AT2", True),
        ("", "RSN9_MADEUP_ABCDUP.txt", True),
        ("", "RSN9_MADEUP.B_B-ABCDUP_SF_1.705.txt", True),
        ("", "RSN9_MADEUP_ABC090.txt", False),
        ("", "backup.AT2", False),
        ("", "motion_v2.AT2", False),
    ],
)
def test_vertical_components(at2, save, component, name, vertical):
    assert read(save(at2(component=component), name))[0].vertical is vertical


PIECES = [b"", b"\n", b"0", b"-", b",", b";", b'"', b"\x00", b"\xff", b"1e999", b"1e-320", b"nan"]
PIECES += [b"9" * 400, b"1e308 -1e308", b" ", b"#", b"\t", b"/&"]
EDITS = st.lists(
    st.tuples(
        st.floats(0, 1), st.integers(0, 300), st.sampled_from(PIECES) | st.binary(max_size=4)
    ),
    max_size=3,
)


@pytest.mark.filterwarnings("ignore::sidesway.tasks.errors.InputWarning")
@settings(max_examples=40)
@given(edits=EDITS, dt=st.sampled_from([None, 0.01]))
def test_damaged_files_give_a_record_or_our_error(sample, edits, dt):
    data = sample[0].encode()
    for place, length, piece in edits:
        start = int(len(data) * place**3)  # Mostly in the header.
        data = data[:start] + piece + data[start + length :]
    with suppress(InputError):
        for record in read_file(data, "a", "a", dt, "g"):
            assert np.isfinite(record.acceleration).all()
            assert record.dt > 0
            assert record.pga > 0
