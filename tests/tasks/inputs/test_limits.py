"""Each file is damaged at its end, which a reader that parsed it all would trip over first."""

import io
import zipfile

import openpyxl
import pytest

from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.table import read_table
from sidesway.tasks.motions.read import read

DAMAGE = b"\x01"
PEER = b"ACCELERATION TIME SERIES IN UNITS OF G\nNPTS= 400000, DT= .02\n"


@pytest.mark.parametrize(
    ("write", "dt", "limit"),
    [
        (lambda: b".1\n-.1\n" * 1_250_001, 0.001, "2,500,000 lines"),
        (lambda: b".1\r\n-.1\r\n" * 1_000_000 + b".1\r\n", 0.001, "2,000,000 points"),
        (lambda: b".1 -.1 .2 .1 -.2\n" * 400_001, 0.001, "2,000,000 points"),
        (lambda: b".1,-.1," * 1_000_001, 0.001, "2,000,000 points"),
        (lambda: b".1\n-.1\n" * 200_000, 0.02, "7,200 seconds"),
        (lambda: b"".join(b"%.1f -.1\n" % (n / 10) for n in range(100_000)), None, "7,200 seconds"),
        (lambda: PEER + b".1 -.1 .2 .1 -.2\n" * 80_000, None, "7,200 seconds"),
        (lambda: PEER.replace(b"400000", b"40") + b".1 -.1\n" * 200_000, None, "far more follow"),
        (lambda: b'{"accel_data": [' + b"1," * 2_000_000 + b"1]}", 0.001, "2,000,000 points"),
    ],
)
def test_a_record_over_a_limit_is_refused_unparsed(tmp_path, write, dt, limit):
    (tmp_path / "a").write_bytes(write() + DAMAGE)
    with pytest.raises(InputError, match=limit):
        read(tmp_path / "a", dt=dt, units="g")


def test_a_record_at_the_limit_is_parsed(tmp_path):
    (tmp_path / "a").write_bytes(b"Title 1\n" + b".1\r\n\r\n-.1\r\n" * 100_000 + b".1\n" + DAMAGE)
    with pytest.raises(InputError, match="is not text"):
        read(tmp_path / "a", dt=0.036, units="g")


@pytest.mark.parametrize(
    ("width", "length", "limit"),
    [(10, 1_000_000, "10,000,000 cells"), (1001, 600, "1,000 columns")],
)
def test_a_table_over_a_limit_is_refused_unparsed(tmp_path, width, length, limit):
    header = b",".join(b"x%d" % column for column in range(width))
    (tmp_path / "a").write_bytes(header + (b"\n" + b"1," * (width - 1) + b"1") * length + DAMAGE)
    with pytest.raises(InputError, match=limit):
        read_table(tmp_path / "a")


def test_a_workbook_is_sized_up_from_its_first_rows(tmp_path):
    book = openpyxl.Workbook()
    book.create_sheet("Notes").append(["Made in", 2020])
    book.active.append([-0.1])
    book.save(tmp_path / "small.xlsx")
    rows = b"".join(b"<row><c><v>-.%d</v></c></row>" % (n**3 % 99991) for n in range(40_000))
    with (
        zipfile.ZipFile(tmp_path / "small.xlsx") as small,
        zipfile.ZipFile(tmp_path / "a", "w") as a,
    ):
        for name in small.namelist():
            ending = (rows + DAMAGE) * name.endswith("sheet1.xml") + b"</sheetData>"
            a.writestr(name, small.read(name).replace(b"</sheetData>", ending))
    with pytest.raises(InputError, match="7,200 seconds"):
        read(tmp_path / "a", dt=0.2, units="g")


def test_zips_in_a_zip_are_counted_before_any_record_is_read(tmp_path):
    inner = io.BytesIO()
    with zipfile.ZipFile(inner, "w") as file:
        for name in range(1000):
            file.writestr(str(name), "")
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as file:
        for name in range(20):
            file.writestr(f"{name}.zip", inner.getvalue())
    with pytest.raises(InputError, match="20,000 files"):
        read(tmp_path / "a.zip")
